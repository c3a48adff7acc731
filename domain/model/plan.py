"""A plan: where and when each operation runs."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

Key = tuple[str, int, str]  # order, batch, stage
Mode = Literal["initial", "remove", "left_shift", "right_shift", "partial", "complete"]


class Operation(NamedTuple):
    """One batch at one stage, over [start, end). `end − start` exceeds `work` when a stop interrupts it."""

    order: str
    batch: int
    stage: str
    machine: str
    quantity: int
    family: str
    start: int
    end: int
    work: int
    changeover: int = 0  # runs directly before `start`
    pinned: bool = False

    @property
    def key(self) -> Key:
        return self[:3]

    @property
    def name(self) -> str:
        return f"order {self.order} batch {self.batch} at {self.stage}"

    def at(self, start: int, changeover: int) -> "Operation":
        if (start, start + self.work, changeover) == (self.start, self.end, self.changeover):
            return self
        return Operation(*self[:6], start, start + self.work, self.work, changeover, self.pinned)

    def moved_from(self, other: "Operation") -> bool:
        return self.start != other.start or self.machine != other.machine


Plan = dict[Key, Operation]


def makespan(plan: Plan) -> int:
    return max((op.end for op in plan.values()), default=0)


def in_time(op: Operation) -> tuple[int, int, str, int]:
    """For sorting. Reports can leave operations with no length, which would otherwise tie."""
    return op.start, op.end, op.order, op.batch


def last_of(*operations: Operation | None) -> Operation | None:
    """The one that leaves its machine last."""
    last = None
    for op in operations:
        if last is None or (op and (op.end > last.end or (op.end == last.end and in_time(op) > in_time(last)))):
            last = op
    return last


def queues(operations: Iterable[Operation]) -> dict[str, list[Operation]]:
    """Each machine's operations in the order in which they run."""
    by_machine: dict[str, list[Operation]] = defaultdict(list)
    for op in operations:
        by_machine[op.machine].append(op)
    for queue in by_machine.values():
        queue.sort(key=in_time)
    return by_machine

"""A plan: where and when each operation runs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Literal, NamedTuple

from domain.model.master_data import Needs

Key = tuple[str, int, str]  # order, batch, step
Mode = Literal["initial", "remove", "left_shift", "right_shift", "partial", "complete"]


class Operation(NamedTuple):
    """One step of one batch, over [start, end). That is longer than `work` when breaks or stops interrupt it.

    Operations that start together on a machine with a capacity share a run, and each has the `work` of the longest.
    """

    order: str
    batch: int
    step: str
    stage: str
    machine: str
    quantity: float
    family: str
    start: int
    end: int
    work: int
    changeover: int  # its length in working time
    changeover_start: int  # the same as `start` where there is none
    needs: Needs = ()
    pinned: bool = False
    extra: int = 0  # of the `work` under way: waiting for the step before, or what a stop to come will undo

    @property
    def key(self) -> Key:
        return self[:3]

    @property
    def name(self) -> str:
        place = self.step if self.step == self.stage else f"step {self.step} ({self.stage})"
        return f"order {self.order} batch {self.batch} at {place}"

    def timed(self, start: int, end: int, changeover: int = 0, changeover_start: int | None = None) -> "Operation":
        """It is the same object if nothing differs, by which unchanged work is quickly told from the rest."""
        times = (start, end, self.work, changeover, start if changeover_start is None else changeover_start)
        return self if times == self[7:12] else Operation(*self[:7], *times, *self[12:])

    def not_before(self, start: int) -> "Operation":
        """Put at `start` for a repair to work out its true times."""
        return self.timed(start, start + self.work)

    def moved_from(self, other: "Operation") -> bool:
        return self.start != other.start or self.machine != other.machine


Plan = dict[Key, Operation]
Run = Sequence[Operation]  # what a machine does at one time: one operation, or several that share a run

# For sorting. Reports can leave operations with no length, which would otherwise tie.
in_time = attrgetter("start", "end", "order", "batch")


def makespan(plan: Plan) -> int:
    return max(map(attrgetter("end"), plan.values()), default=0)


def differences(before: Plan, after: Plan) -> list[tuple[Operation | None, Operation]]:
    """The operations of `after` that may have changed, each behind what it was. The rest are the same objects."""
    return [(old, op) for key, op in after.items() if (old := before.get(key)) is not op]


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


def runs(operations: Iterable[Operation], sharing: Iterable[str]) -> list[list[Operation]]:
    """The operations grouped into runs, each where its first member comes. `sharing` are the machines with capacity."""
    found: list[list[Operation]] = []
    shared: dict[tuple[str, int], list[Operation]] = {}
    for op in operations:
        if op.machine not in sharing or op.start == op.end:  # reports can leave work with no length just before a run
            found.append([op])
        elif (op.machine, op.start) in shared:
            shared[op.machine, op.start].append(op)
        else:
            found.append(shared.setdefault((op.machine, op.start), [op]))
    return found


def needs_of(run: Run) -> Needs:
    """A run holds the most that a member needs."""
    return run[0].needs if len(run) == 1 else tuple(dict(sorted(need for op in run for need in op.needs)).items())

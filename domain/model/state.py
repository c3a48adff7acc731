"""Everything that is known about one shop. A state is never changed: each step makes a new one."""

from dataclasses import dataclass, field
from enum import IntFlag
from typing import Literal

from domain.model.orders import BatchKey, Order
from domain.model.plan import Key, Operation, Plan
from domain.model.requests import Front, SolveRequest
from domain.model.shop import Shop, Stop
from domain.time.moments import Moment, spoken


class Report(IntFlag):
    """What the floor has said about an operation. With no report, it is taken to run as published."""

    NONE = 0
    START = 1  # its start was reported
    END = 2  # its end was reported
    DONE = 4  # it is finished: reported so, or implied by another report
    SETTLED = 8  # it began before the shop was rearranged, and is no longer open to doubt


Ending = Literal["finished", "cancelled"]


@dataclass(frozen=True)
class Retired:
    """What left the plan at the latest cycle ends, in case later news shows that it was not finished after all."""

    orders: dict[str, Order] = field(default_factory=dict)
    plan: Plan = field(default_factory=dict)
    reports: dict[Key, Report] = field(default_factory=dict)


@dataclass(frozen=True)
class State:
    shop: Shop
    orders: dict[str, Order] = field(default_factory=dict)
    plan: Plan = field(default_factory=dict)  # always feasible; holds every order but the backlog
    published: Plan = field(default_factory=dict)  # the same as `plan`, except while a decision is being made
    version: int = 0
    now: int = 0
    now_instant: int | None = None  # where the real time is known
    cycle_end: int | None = None  # None while the shop has no work
    load: float = 0.0  # the numerator of S: disturbances since the last rescheduling
    backlog: tuple[str, ...] = ()  # orders accepted and held
    expedited: tuple[BatchKey, ...] = ()  # planned batches whose earlier date has not been acted on
    outages: tuple[Stop, ...] = ()  # stops that came as events
    last_up: dict[str, int] = field(default_factory=dict)  # machine: the time of its latest machine.up
    reports: dict[Key, Report] = field(default_factory=dict)
    last_retired: dict[str, Operation] = field(default_factory=dict)  # machine: what it may still be set up for
    retired: Retired = field(default_factory=Retired)
    closed: dict[str, Ending] = field(default_factory=dict)  # ids of the latest orders to leave, oldest first
    front: Front | None = None
    request: SolveRequest | None = None

    def begun(self, op: Operation) -> bool:
        return op.start < self.now or (bool(self.reports) and op.key in self.reports)

    def done(self, op: Operation) -> bool:
        return op.end <= self.now or Report.DONE in self.reports.get(op.key, Report.NONE)

    def frozen(self, op: Operation) -> bool:
        return op.start < self.now + self.shop.policy.freeze

    @property
    def stops(self) -> tuple[Stop, ...]:
        return self.shop.downtime + self.outages

    def operations(self, order: Order) -> list[Operation]:
        keys = ((order.id, batch.number, stage) for batch in order.batches for stage in batch.route)
        return [self.plan[key] for key in keys if key in self.plan]

    def waiting(self) -> list[BatchKey]:
        """The disturbed batches that a partial rescheduling would place."""
        held = [(order, batch.number) for order in self.backlog for batch in self.orders[order].wanted]
        return held + list(self.expedited)

    def say(self, moment: Moment | int, *, starting: bool = False) -> str:
        return spoken(self.shop.calendar, moment, starting=starting)

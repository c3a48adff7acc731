"""Everything that is known about one shop. A state is never changed: each step makes a new one."""

from dataclasses import dataclass, field, replace
from enum import IntFlag
from functools import cached_property
from typing import Literal

from domain.model.availability import Availability
from domain.model.journal import Entry
from domain.model.master_data import Needs, Stop
from domain.model.orders import Batch, BatchKey, Order
from domain.model.plan import Key, Operation, Plan, last_of
from domain.model.requests import Alternatives, SolveRequest
from domain.model.routes import RouteStep
from domain.model.shop import Shop
from domain.time.moments import Moment, spoken


class Report(IntFlag):
    """What the floor has said about an operation. With no report, it is taken to run as published."""

    NONE = 0
    START = 1  # its start was reported
    END = 2  # its end was reported
    DONE = 4  # it is finished: reported so, or implied by another report
    SETTLED = 8  # that it has begun is not open to doubt: other reports imply it, or the shop was rearranged since
    PROGRESS = 16  # it was reported to be under way, with no word of its start
    OVERDUE = 32  # it has outlasted its time, so its end is a guess
    BEGUN = START | PROGRESS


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
    front: Alternatives | None = None
    request: SolveRequest | None = None
    journal: tuple[Entry, ...] = ()  # oldest first
    plan_before: Plan | None = None  # before the latest event that changed anything

    def begun(self, op: Operation) -> bool:
        return op.start < self.now or (bool(self.reports) and op[:3] in self.reports)

    def done(self, op: Operation) -> bool:
        if (report := self.reports.get(op[:3])) is None:
            return op.end <= self.now
        return Report.DONE in report or (op.end <= self.now and not self.awaits_completion(op))

    def awaits_completion(self, op: Operation) -> bool:
        """Whether only a report can finish the operation."""
        if self.shop.policy.completions == "assumed":
            return False
        report = self.reports.get(op[:3], Report.NONE)
        return bool(report & Report.BEGUN) and Report.DONE not in report and not self.batch(op).cancelled

    def frozen(self, op: Operation) -> bool:
        return op.start < self._frozen_until

    @cached_property
    def _frozen_until(self) -> int:
        hours, freeze = self.shop.hours, self.shop.policy.freeze
        return hours.next_open(hours.advance(self.now, freeze)) if freeze else self.now

    @property
    def instant(self) -> int | None:
        """Now, in milliseconds since 1970, in a shop with dates."""
        return self.shop.calendar.start + self.now if self.shop.calendar else None

    @property
    def stops(self) -> tuple[Stop, ...]:
        return self.shop.downtime + self.outages

    @cached_property
    def availability(self) -> Availability:
        return Availability(self.shop, self.stops)

    def with_retired(self) -> "State":
        """With the orders that have left the plan in it again, for looking at the past."""
        past = self.retired
        orders, plan, reports = past.orders | self.orders, past.plan | self.plan, past.reports | self.reports
        return replace(self, orders=orders, plan=plan, reports=reports)

    def operations(self, order: Order) -> list[Operation]:
        keys = ((order.id, batch.number, step) for batch in order.batches for step in batch.route)
        return [self.plan[key] for key in keys if key in self.plan]

    def operations_of(self, order: str, batch: Batch) -> list[Operation]:
        return [self.plan[key] for step in batch.route if (key := (order, batch.number, step)) in self.plan]

    def unstarted(self, order: str, batch: Batch) -> list[str]:
        planned = ((step, self.plan.get((order, batch.number, step))) for step in batch.route)
        return [step for step, op in planned if op is None or not self.begun(op)]

    def is_untouched(self, order: str, batch: Batch) -> bool:
        """No work has been done on the batch."""
        return not (batch.passed or batch.progress) and len(self.unstarted(order, batch)) == len(batch.route)

    def is_finished(self, order: Order) -> bool:
        keys = ((order.id, batch.number, step) for batch in order.batches for step in reversed(batch.route))
        return all(key in self.plan and self.done(self.plan[key]) for key in keys)

    def time_worked(self, machine: str, needs: Needs, start: int, end: int) -> int:
        """The work between two reports. One outside the hours shows that the floor came early or stayed on."""
        if end <= start:
            return 0
        hours, opening = self.availability.under_way(machine, needs), self.availability.hours(machine, needs)[1]
        early = min(opening.next_open(start), end) - start
        late = max(end - max(opening.time_at(opening.worked(end)), start + early), 0)
        return early + hours.between(start, end) + late

    def batch(self, key: Key | BatchKey | Operation) -> Batch:
        return self.orders[key[0]].batches[key[1] - 1]

    def step(self, op: Operation) -> RouteStep:
        """Work that has begun may be at a step that its product no longer has. Its stage's transfer still holds."""
        found = self.shop.route(self.orders[op.order].product).get(op.step)
        if found is None:
            stage = self.shop.stage.get(op.stage)
            return RouteStep(op.step, op.family, {}, stage.transfer if stage else 0)
        return found

    def standard_work(self, key: Key) -> dict[str, int]:
        """The work of an operation that has not begun, on each machine that can do it."""
        step = self.shop.route(self.orders[key[0]].product).get(key[2])
        quantity, share = self.batch(key).workload(key[2])
        return {m: step.duration(m, quantity, share) for m in self.shop.eligible(step, quantity)} if step else {}

    def new_operation(self, key: Key, machine: str, start: int) -> Operation:
        """An operation as the master data has it, alone on its machine and with no changeover."""
        shop, order = self.shop, self.orders[key[0]]
        step, (quantity, share) = shop.route(order.product)[key[2]], order.batches[key[1] - 1].workload(key[2])
        work, needs = step.duration(machine, quantity, share), shop.needs(step, machine)
        end = self.availability.hours(machine, needs)[1].advance(start, work)
        stage = shop.stage_of[machine].id
        return Operation(*key, stage, machine, quantity, step.family, start, end, work, 0, start, needs)

    def family_after(self, machine: str, last: Operation | None) -> str | None:
        """What a machine is set up for after `last`. Work that has left the plan, or was broken off, may be later."""
        last = last_of(last, self.last_retired[machine]) if machine in self.last_retired else last
        if (broken_off := self._last_segments.get(machine)) and (last is None or broken_off[0] >= last.end):
            return broken_off[1]
        return last.family if last else self.shop.machine[machine].set_up_for

    @cached_property
    def _last_segments(self) -> dict[str, tuple[int, str]]:
        """The end and the family of the last work that was broken off on each machine."""
        found: dict[str, tuple[int, str]] = {}
        for order in (*self.orders.values(), *self.retired.orders.values()) if self.shop.changeover_families else ():
            for entry in (entry for batch in order.batches for entry in batch.progress):
                step = self.shop.route(order.product).get(entry.step)
                for segment in entry.segments:
                    if step and segment.start < segment.end > found.get(segment.machine, (0, ""))[0]:
                        found[segment.machine] = (segment.end, step.family)
        return found

    def waiting(self) -> list[BatchKey]:
        """The disturbed batches that a partial rescheduling would place."""
        held = [(order, batch.number) for order in self.backlog for batch in self.orders[order].wanted]
        return held + list(self.expedited)

    def say(self, moment: Moment | int, *, due: bool = False) -> str:
        return spoken(self.shop.calendar, moment.time if isinstance(moment, Moment) else moment, due=due)

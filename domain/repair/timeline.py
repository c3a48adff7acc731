"""The timeline: the one place outside the solver that answers "when can this start, here?".

It knows routes, waits, calendars, stops, changeovers and resources. The repairs that use it decide only what goes
where, and in which order.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from domain.model.master_data import Needs
from domain.model.plan import Key, Operation, Plan, Run, needs_of, runs
from domain.model.routes import RouteStep
from domain.model.state import State
from domain.repair.usage import Usage
from domain.time.spans import Span, first_overlap
from domain.time.units import FOREVER, SECOND


class UnplannableError(RuntimeError):
    """An operation fits nowhere. Such input is refused when it comes, so this is a fault of ours."""


class Arrival(NamedTuple):
    """When a batch reaches an operation."""

    first: int  # the operation may start
    last: int = -FOREVER  # with an overlap, the last pieces come over, and then `lot` pieces are still to be made
    lot: float = 0
    deadline: int = FOREVER  # the latest start that the waiting limit allows


def arrival_after(state: State, step: RouteStep, left: int) -> int:
    """When pieces that leave a step at `left` are ready for the next: after the transfer, and after the wait."""
    return max(state.shop.hours.advance(left, step.transfer), left + step.min_wait)


def lead(step: RouteStep, machine: str, quantity: float, work: int) -> int:
    """The work after which the first pieces go on to the next step; 0 if the steps do not overlap."""
    lot = step.transfer_lot(quantity)
    return min(step.duration(machine, lot), work) if lot and machine in step.rates else 0


def tail(step: RouteStep, machine: str, lot: float) -> int:
    """The work that is left when the last pieces have come over from an overlapping step."""
    return round(lot * step.rates[machine][1] * SECOND) if machine in step.rates else 0


class Timeline:
    """`plan` is read for each operation's predecessors, so a repair writes its results there as it goes."""

    def __init__(self, state: State, plan: Plan, holding: Iterable[Operation] = ()) -> None:
        """The operations in `holding` have their resources from the outset."""
        self.state, self.shop, self.plan, self.availability = state, state.shop, plan, state.availability
        self.usage = Usage(state.shop)
        for run in runs(holding, state.shop.capacity) if state.shop.resources else ():
            self.hold(run, changeover=not state.begun(run[0]))

    def predecessor(self, key: Key | Operation) -> Operation | None:
        route = self.state.orders[key[0]].batches[key[1] - 1].route
        position = route.index(key[2])
        return self.plan[key[0], key[1], route[position - 1]] if position else None

    def inputs(self, key: Key | Operation) -> list[Operation]:
        """The last operations of the orders that a batch waits for before its first step."""
        orders = self.state.orders
        after = () if self.state.batch(key).passed else orders[key[0]].after
        batches = [(name, batch) for name in after if name in orders for batch in orders[name].wanted if batch.route]
        return [op for name, batch in batches if (op := self.plan.get((name, batch.number, batch.route[-1])))]

    def arrival(self, key: Key | Operation) -> Arrival:
        state, order, before = self.state, self.state.orders[key[0]], self.predecessor(key)
        release = order.release.time
        if before is None:
            return Arrival(max([release, *(op.end for op in self.inputs(key))]) if order.after else release)
        step = state.step(before)
        last, deadline = arrival_after(state, step, before.end), FOREVER
        if state.batch(key).sequence and before.key in state.reports:
            return self._arrival_out_of_turn(key, max(last, release))
        if step.max_wait is not None and not state.batch(key).progress_at(key[2]).segments:
            deadline = before.end + step.max_wait
        if step.overlap and (work := lead(step, before.machine, before.quantity, before.work)):
            made = min(
                self.availability.under_way(before.machine, before.needs).advance(before.start, work), before.end
            )
            return Arrival(max(arrival_after(state, step, made), release), last, step.overlap, deadline)
        return Arrival(max(last, release), -FOREVER, 0, deadline)

    def _arrival_out_of_turn(self, key: Key | Operation, first: int) -> Arrival:
        """The floor has left the route's order. The rest waits for each reported step that one of its own follows."""
        state, batch, deadline = self.state, self.state.batch(key), FOREVER
        for earlier, later in pairwise((key[0], key[1], step) for step in batch.steps):
            if earlier in state.reports and later not in state.reports:
                step, end = state.step(self.plan[earlier]), self.plan[earlier].end
                first = max(first, arrival_after(state, step, end))
                if later == key[:3] and step.max_wait is not None and not batch.progress_at(key[2]).segments:
                    deadline = end + step.max_wait
        return Arrival(first, deadline=deadline)

    def ready(self, run: Run) -> int:
        """The earliest start that the run's batches allow, however free the machine is."""
        ready = -FOREVER
        for op in run:
            first, last, lot, _ = self.arrival(op)
            if lot:  # it must not overtake the step before
                working = self.availability.hours(op.machine, needs_of(run))[1]
                end = working.advance(last, tail(self.state.step(op), op.machine, lot))
                first = max(first, working.start_to_end_from(end, op.work))
            ready = max(ready, first)
        return ready

    def earliest(self, run: Run, start: int, free: int, was: str | None) -> list[Operation]:
        """The run at the first time from `start` on at which its machine and its resources can take it.

        The machine is set up for the family `was`, and is free, for the changeover too, from `free` on.
        """
        op, needs = run[0], needs_of(run)
        starting, working = self.availability.hours(op.machine, needs)
        stops, stage = self.availability.stops(op.machine), self.shop.stage_of[op.machine]
        changeover = stage.changeover[was].get(op.family, 0) if was in stage.changeover else 0
        crew = stage.changeover_needs if changeover else ()
        setting = self.availability.hours(op.machine, crew)[0] if changeover else starting
        start = max(start, self._first_changeover(op, changeover, crew, free) if crew else free)
        while start < FOREVER:
            start = begin = starting.next_open(start)
            if changeover and not crew:  # it lies directly before the work, with no stop between them
                start = starting.next_open(max(start, setting.advance(free, changeover)))
                begin = setting.retreat(start, changeover)
            end = working.advance(start, op.work)
            if stops and (stop := first_overlap(stops, begin, end)):
                start, free = max(start, stop[1]), free if crew else stop[1]
            elif needs and (shortage := self.usage.shortage(needs, start, end)):
                start = shortage[1]
            else:
                begin = self._last_changeover(op, changeover, crew, free, start) if crew else begin
                return [each.timed(start, end, changeover, begin) for each in run]
        raise UnplannableError(f"{op.name} needs more than the shop will ever have")

    def hold(self, run: Run, sign: int = 1, *, work: bool = True, changeover: bool = True) -> None:
        """Take the resources of a run and of its changeover, or with a `sign` of -1 give them back."""
        if self.shop.resources:
            op = run[0]
            if work:
                self.usage.hold(needs_of(run), op.start, op.end, sign)
            if changeover and op.changeover and (crew := self.shop.stage_of[op.machine].changeover_needs):
                self.usage.hold(crew, op.changeover_start, self.changeover_end(op), sign)

    def changeover_end(self, op: Operation) -> int:
        crew = self.shop.stage_of[op.machine].changeover_needs
        return self.availability.hours(op.machine, crew)[0].advance(op.changeover_start, op.changeover)

    def start_to_end_from(self, op: Operation, end: int) -> int:
        """How late an operation must start if it is not to end before `end`."""
        return self.availability.hours(op.machine, op.needs)[1].start_to_end_from(end, op.work)

    def _obstacle(self, machine: str, crew: Needs, start: int, end: int) -> Span | None:
        return first_overlap(self.availability.stops(machine), start, end) or self.usage.shortage(crew, start, end)

    def _first_changeover(self, op: Operation, length: int, crew: Needs, start: int) -> int:
        """The earliest end of a changeover that needs a crew."""
        hours = self.availability.hours(op.machine, crew)[0]
        while start < FOREVER:
            start = hours.next_open(start)
            end = hours.advance(start, length)
            if not (obstacle := self._obstacle(op.machine, crew, start, end)):
                return end
            start = obstacle[1]
        return FOREVER

    def _last_changeover(self, op: Operation, length: int, crew: Needs, free: int, limit: int) -> int:
        """The start of a changeover that is known to fit: where it was if the work stays, or else as late as it can."""
        hours = self.availability.hours(op.machine, crew)[0]
        if (op.start, op.changeover) == (limit, length) and free <= (start := op.changeover_start):
            end = hours.advance(start, length)
            if hours.next_open(start) == start and end <= limit and not self._obstacle(op.machine, crew, start, end):
                return start
        while True:
            start = hours.retreat(limit, length)
            if not (obstacle := self._obstacle(op.machine, crew, start, hours.advance(start, length))):
                return start
            limit = obstacle[0]

"""Carrying a state over to master data with other working hours. `mend` then makes its plan feasible."""

from dataclasses import replace
from operator import attrgetter
from typing import TypeVar

from domain.model.master_data import Overtime, ResourceChange, Stop
from domain.model.orders import Order
from domain.model.plan import Operation, Plan
from domain.model.shop import Shop
from domain.model.state import State
from domain.time.calendar import Calendar
from domain.time.moments import Moment

Period = TypeVar("Period", Stop, Overtime, ResourceChange)


def with_shop(state: State, shop: Shop) -> State:
    """Dates and pins keep their instants, numbers their working time, and running work what it has left to do."""
    old, new, after = state.shop.calendar, shop.calendar, replace(state, shop=shop)
    if new and new != old:
        after = _on_calendar(after, state, new)
        if old is None:
            return after
    running = [op for op in state.plan.values() if state.begun(op) and not state.done(op)]
    return replace(after, plan=after.plan | {op.key: _with_work_left(op, state, after) for op in running})


def _with_work_left(op: Operation, before: State, after: State) -> Operation:
    """Its `work` is what the new hours would have got done by now, and what was still to do."""
    old, new = (state.availability.under_way(op.machine, op.needs) for state in (before, after))
    since = max(before.now, op.start)
    work = new.between(op.start, since) + old.between(since, op.end)
    # A stop that the new master data puts in the past does delay the work.
    same_hours = before.availability.hours(op.machine, op.needs) == after.availability.hours(op.machine, op.needs)
    return op if same_hours or work == op.work else op._replace(work=work)


def _on_calendar(state: State, before: State, new: Calendar) -> State:
    old = before.shop.calendar

    def by_working_time(time: int, starting: bool = False) -> int:
        return Moment(time, before.shop.hours.worked(time)).on(old, new, starting=starting).time

    def period(each: Period) -> Period:
        return replace(each, start=each.start.on(old, new, starting=True), end=each.end and each.end.on(old, new))

    def orders(given: dict[str, Order]) -> dict[str, Order]:
        return {
            name: replace(
                order,
                release=order.release.on(old, new),
                batches=tuple(batch._replace(due=batch.due and batch.due.on(old, new)) for batch in order.batches),
            )
            for name, order in given.items()
        }

    def retimed(op: Operation) -> Operation:
        start = by_working_time(op.start, op.start < op.end)
        begin = by_working_time(op.changeover_start, True) if op.changeover else start
        return op.timed(start, by_working_time(op.end), op.changeover, begin)

    def all_retimed(plan: Plan) -> Plan:
        return {key: retimed(op) for key, op in plan.items()}

    overtime = tuple(period(each) if each.from_event else each for each in state.shop.overtime)
    state = replace(
        state,
        shop=replace(state.shop, overtime=overtime, resource_changes=tuple(map(period, state.shop.resource_changes))),
        orders=orders(state.orders),
        retired=replace(state.retired, orders=orders(state.retired.orders)),
        outages=tuple(map(period, state.outages)),
        cycle_end=state.cycle_end and by_working_time(state.cycle_end),
    )
    if old is None:  # the shop has only now been given dates, so its past is laid on the calendar too
        return replace(
            state,
            now=by_working_time(state.now),
            plan=all_retimed(state.plan),
            published=all_retimed(state.published),
            last_up={machine: by_working_time(time) for machine, time in state.last_up.items()},
            last_retired={machine: retimed(op) for machine, op in state.last_retired.items()},
            retired=replace(state.retired, plan=all_retimed(state.retired.plan)),
        )
    now, plan = max(state.now + old.start - new.start, 0) if state.now else 0, dict(state.plan)
    for key, op in state.plan.items():
        if before.begun(op):
            continue
        if op.pinned:
            plan[key] = op.not_before(max(op.start + old.start - new.start, now))
        elif old.start != new.start:
            moved = retimed(op)
            plan[key] = moved if moved.changeover_start >= now else op.not_before(max(moved.start, now))
        elif before.availability.hours(op.machine, op.needs)[0] is before.shop.hours:
            # More hours bring work forward. With fewer it keeps its date, and the repair delays only what it must.
            plan[key] = min(op, retimed(op), key=attrgetter("start"))
    return replace(state, now=now, plan=plan)

"""Reports from the floor. A report beats the assumption that the plan ran as published."""

from dataclasses import replace

from domain.faults import refusal
from domain.handlers.lookup import find_machine, find_operation
from domain.handlers.machines import with_stops_ended
from domain.model.changes import Reported
from domain.model.objectives import deliveries, tardiness
from domain.model.orders import inputs_first
from domain.model.plan import Operation
from domain.model.state import Report, State
from domain.policy.cycle import reopen, retire
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.append import append
from domain.repair.history import rewrite
from domain.repair.left_shift import left_shift
from domain.repair.mend import mend
from domain.time.moments import Moment
from domain.wording import span


def progress(state: State, change: Reported, when: Moment) -> Applied:
    name, time = change.operation.order, max(when.time, 0)
    if name in state.closed and name not in state.retired.orders:
        return Applied(state, f"order {name} is {state.closed[name]} and has left the plan")
    before = state
    state, reopened = reopen(state, state.now, name) if name in state.retired.orders else (state, [])
    if held := name in state.backlog:
        state = _planned(state, name)
    op = find_operation(state, change.operation)
    if when.working is not None and not change.completed:  # a start between two shifts is that of the second
        time = state.shop.hours.next_open(time)
    if change.machine and change.machine != op.machine:
        stage = state.shop.stage_of[find_machine(state, change.machine)].id
        if stage != op.stage and change.machine not in state.step(op).rates:
            raise refusal("machine", f"{change.machine} belongs to stage '{stage}', not to '{op.stage}'")
    if _is_known(state, op, change, time):
        return Applied(before, f"{op.name} was already reported")
    if _matches(state, op, change, time) and not held:
        return Applied(retire(_record(state, op, change), reopened), f"{op.name} {_verb(change)} as planned")
    return _off_plan(state, op, change, Moment(time))


def _off_plan(state: State, op: Operation, change: Reported, when: Moment) -> Applied:
    off, machine = when.time - (op.end if change.completed else op.start), change.machine or op.machine
    note = f"{op.name} {_verb(change)}" + (f" {span(abs(off))} {'late' if off > 0 else 'early'}" if off else "")
    if machine != op.machine:
        note += f" on {machine} instead of {op.machine}"
    if not change.completed and (working := with_stops_ended(state, machine, when)).stops != state.stops:
        state, note = working, f"{note}, so {machine} is taken to be up"
    # Orders that have left the plan were taken to be finished on the same assumption that has just failed.
    state, reopened = reopen(state, min(when.time, op.start))
    history = rewrite(_record(state, op, change), op, change, when.time, state.reports.get(op.key, Report.NONE))
    state, pins = mend(history.state, history.changed, history.since, history.ranks)
    state = retire(state, reopened)
    return Applied(_use_time_gained(state) if off < 0 else state, note + lifted(pins), Effect.REPAIRED)


def _planned(state: State, name: str) -> State:
    """Take a held order into the plan, with the held orders that it comes after."""
    names = {name}
    for order in reversed(inputs_first(state.orders, state.backlog)):
        names.update(order.after if order.id in names else ())
    plan = append(state, [each for each in state.backlog if each in names])
    return replace(state, plan=plan, backlog=tuple(each for each in state.backlog if each not in names))


def _verb(change: Reported) -> str:
    return "ended" if change.completed else "started"


def _is_known(state: State, op: Operation, change: Reported, time: int) -> bool:
    """The first report of a start or an end stands, unless the work has since been moved to another machine."""
    report = state.reports.get(op.key, Report.NONE)
    if change.completed:
        return Report.END in report
    if Report.DONE in report:
        return Report.START in report or time >= op.end
    return Report.START in report and (change.machine in (None, op.machine) or time <= op.start)


def _matches(state: State, op: Operation, change: Reported, time: int) -> bool:
    on_time = abs(time - (op.end if change.completed else op.start)) <= state.shop.policy.report_tolerance
    return on_time and change.machine in (None, op.machine)


def _record(state: State, op: Operation, change: Reported) -> State:
    """Note the report, and that the batch must have finished its earlier steps."""
    order, batch, step = op.key
    route = state.orders[order].batches[batch - 1].route
    news = {(order, batch, earlier): Report.DONE for earlier in route[: route.index(step)]}
    news[op.key] = Report.END | Report.DONE if change.completed else Report.START
    known = state.reports
    return replace(state, reports=known | {key: known.get(key, Report.NONE) | new for key, new in news.items()})


def _use_time_gained(state: State) -> State:
    """Work that runs ahead of the plan pulls the rest forward only if that saves lateness."""
    if late := tardiness(deliveries(state.shop, state.orders.values(), state.plan)):
        plan = left_shift(state)
        if tardiness(deliveries(state.shop, state.orders.values(), plan)) < late:
            return replace(state, plan=plan)
    return state

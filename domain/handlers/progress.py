"""Reports from the floor. A report beats the assumption that the plan ran as published."""

from dataclasses import replace

from domain.changes import Progress
from domain.cycle import reopen
from domain.faults import refusal
from domain.handlers.effects import Applied, Effect, lifted
from domain.handlers.lookup import find_machine, find_operation
from domain.history import rewrite
from domain.objectives import deliveries, tardiness
from domain.plan import Operation
from domain.repair import append, mend
from domain.shifts import left_shift
from domain.state import Report, State
from domain.times import Moment
from domain.wording import span


def progress(state: State, change: Progress, when: Moment) -> Applied:
    name, time = change.key[0], max(when.time, 0)
    verb = "ended" if change.completed else "started"
    if name not in state.orders and name in state.closed:
        if name not in state.retired.orders or not _can_reopen(state, name):
            return Applied(state, f"order {name} is {state.closed[name]} and has left the plan")
        reopened = reopen(state, name)
        if _is_known(reopened, change, time) or _matches(reopened, find_operation(reopened, change.key), change, time):
            return Applied(state, f"order {name} {verb} as planned, and has left the plan")
        state = reopened
    if held := name in state.backlog:
        backlog = tuple(other for other in state.backlog if other != name)
        state = replace(state, plan=append(state, [name]), backlog=backlog)
    op = find_operation(state, change.key)
    if change.machine and change.machine != op.machine:
        stage = state.shop.stage_of[find_machine(state, change.machine)]
        if stage != op.stage:
            raise refusal("machine", f"{change.machine} belongs to stage '{stage}', not to '{op.stage}'")
    if _is_known(state, change, time):
        return Applied(state, f"{op.name} was already reported")
    if _matches(state, op, change, time) and not held:
        return Applied(_record(state, change), f"{op.name} {verb} as planned")

    history = rewrite(_record(state, change), op, change, time, state.reports.get(op.key, Report.NONE))
    after, pins = mend(history.state, history.changed, history.since, history.ranks)
    off = time - (op.end if change.completed else op.start)
    note = f"{op.name} {verb}" + (f" {span(abs(off))} {'late' if off > 0 else 'early'}" if off else "")
    if change.machine and change.machine != op.machine:
        note += f" on {change.machine} instead of {op.machine}"
    return Applied(_use_time_gained(after) if off < 0 else after, note + lifted(pins), Effect.REPAIRED)


def _can_reopen(state: State, name: str) -> bool:
    """Not if the shop has since lost what the order was made with."""
    shop = state.shop
    work = [op for op in state.retired.plan.values() if op.order == name]
    return state.retired.orders[name].product in shop.products and all(
        shop.stage_of.get(op.machine) == op.stage for op in work
    )


def _is_known(state: State, change: Progress, time: int) -> bool:
    """The first report of a start or an end stands, and a start after the end adds nothing."""
    report = state.reports.get(change.key, Report.NONE)
    if change.completed:
        return Report.END in report
    return Report.START in report or (Report.DONE in report and time >= state.plan[change.key].end)


def _matches(state: State, op: Operation, change: Progress, time: int) -> bool:
    on_time = abs(time - (op.end if change.completed else op.start)) <= state.shop.policy.report_tolerance
    return on_time and change.machine in (None, op.machine)


def _record(state: State, change: Progress) -> State:
    """Note the report, and that the batch must have finished its earlier stages."""
    order, batch, stage = change.key
    route = state.orders[order].batches[batch - 1].route
    news = {(order, batch, earlier): Report.DONE for earlier in route[: route.index(stage)]}
    news[change.key] = Report.END | Report.DONE if change.completed else Report.START
    known = state.reports
    return replace(state, reports=known | {key: known.get(key, Report.NONE) | new for key, new in news.items()})


def _use_time_gained(state: State) -> State:
    """Work that runs ahead of the plan pulls the rest forward only if that saves lateness."""
    if late := tardiness(deliveries(state.orders.values(), state.plan)):
        plan = left_shift(state)
        if tardiness(deliveries(state.orders.values(), plan)) < late:
            return replace(state, plan=plan)
    return state

"""Reports from the floor: an operation has started, got so far, been paused, or ended."""

from dataclasses import replace

from domain.faults import refusal
from domain.handlers.lookup import find_machine, find_operation, find_order
from domain.handlers.machines import with_stops_ended
from domain.model.changes import Reported
from domain.model.objectives import deliveries, first_start, tardiness
from domain.model.plan import Operation
from domain.model.state import Report, State
from domain.policy.cycle import reopen, retire
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.append import planned
from domain.repair.history import reports
from domain.repair.history.draft import Draft
from domain.repair.history.pieces import count
from domain.repair.left_shift import left_shift
from domain.time.moments import Moment
from domain.wording import counted, listing, span

SURPRISINGLY_FAST = 0.25  # of the standard time
VERBS = {"started": "started", "progressed": "is under way", "paused": "is paused", "completed": "ended"}


def progress(state: State, change: Reported, when: Moment) -> Applied:
    name, time = change.operation.order, when.time
    if time < 0:
        raise refusal("at", f"is before the shop's start, {state.say(0)}; give earlier work as the order's `progress`")
    if name in state.closed and name not in state.retired.orders:
        return Applied(state, f"order {name} is {state.closed[name]} and has left the plan")
    before = state
    state, reopened = reopen(state, state.now, name) if name in state.retired.orders else (state, [])
    if step := _passed(state, change):
        return Applied(before, f"order {name} batch {change.operation.batch} is already past {step}")
    state = planned(state, [name])
    op = find_operation(state, change.operation)
    if when.working is not None and change.kind == "started":  # a start between two shifts is that of the second
        time = state.shop.hours.next_open(time)
    _check(state, op, change, time)
    machine = change.machine or op.machine
    working = state if change.kind == "paused" else _with_machine_up(state, machine, change, time)
    up = f", so {machine} is taken to be up" if working.stops != state.stops else ""
    known = _is_known(state, op, change, time)
    if known and not up:
        return Applied(before, f"{op.name} was already reported")
    if not (up or name in before.backlog) and (noted := _as_planned(state, op, change, time)):
        return Applied(retire(noted, reopened), f"{op.name} {VERBS[change.kind]} as planned")

    # Orders that have left the plan were taken to be finished on the same assumption that has just failed.
    state, reopened = reopen(working, min(time, op.start))
    draft = Draft(state)
    note = f"{op.name} is taken up again" if known else _record(draft, op, change, time)
    state, pins = draft.mended(before)
    state = retire(state, reopened)
    if up or (op.key in state.plan and state.plan[op.key].end < op.end):
        state = _use_time_gained(state)
    return Applied(state, "; ".join([note + up + lifted(pins), *draft.remarks]), Effect.REPAIRED)


def _passed(state: State, change: Reported) -> str | None:
    order, number, step, stage = change.operation
    batches = find_order(state, order).batches[number - 1 : number]
    return next((step or stage for batch in batches if (step or stage) in batch.passed), None)


def _check(state: State, op: Operation, change: Reported, time: int) -> None:
    if change.machine and change.machine != op.machine:
        stage = state.shop.stage_of[find_machine(state, change.machine)].id
        if stage != op.stage and change.machine not in state.step(op).rates:
            raise refusal("machine", f"{change.machine} belongs to stage '{stage}', not to '{op.stage}'")
    starts = [segment.start for segment in state.batch(op).progress_at(op.step).segments if segment.start_reported]
    starts += [op.start] * (Report.START in state.reports.get(op.key, Report.NONE))
    # A start that was reported within the tolerance is kept at its planned time.
    if change.kind != "started" and starts and time < starts[0] - state.shop.policy.report_tolerance:
        advice = "correct the time, or retract that report"
        raise refusal("at", f"is before the reported start of {op.name}, {state.say(starts[0])}; {advice}")


def _with_machine_up(state: State, machine: str, change: Reported, time: int) -> State:
    """A start ends any stop. Other work ends a breakdown, but may well be booked a little into planned downtime."""
    if change.kind == "started":
        return with_stops_ended(state, machine, Moment(time))
    if not any(stop.machine == machine and stop.start.time < time < stop.end.time for stop in state.outages):
        return state
    return replace(state, outages=with_stops_ended(state, machine, Moment(time)).outages)


def _is_known(state: State, op: Operation, change: Reported, time: int) -> bool:
    """The first report of a start or an end stands, unless the work has since been paused or moved."""
    report, known, counts = state.reports.get(op.key, Report.NONE), state.batch(op).progress_at(op.step), change.counts
    same_counts = counts.done in (None, known.done) and counts.scrapped in (None, known.scrapped)
    if change.kind == "started":
        if known.segments and time < known.segments[-1].end and known.segments[-1].end_reported:
            return known.segments[0].start_reported or time >= known.segments[0].end
        if known.segments and time <= known.segments[-1].start:
            return True
        if Report.END in report:
            return Report.START in report or time >= op.end
        if Report.START in report and Report.DONE in report:
            return time <= op.start
        return bool(report & Report.BEGUN) and (
            (change.machine in (None, op.machine) and (Report.START in report or time >= known.counted_at))
            or (Report.START in report and time <= op.start)
        )
    if Report.END in report:
        return change.kind != "completed" or same_counts
    if change.kind == "progressed":
        stale = time < known.counted_at or (
            known.segments and time < known.segments[-1].end and op.key in state.reports
        )
        return bool(
            stale or (time == known.counted_at and same_counts and counts and counts.remaining is None and report)
        )
    repeated = any(segment.end_reported and segment.end == time for segment in known.segments)
    begun_since = Report.START in report and op.start <= time
    return change.kind == "paused" and repeated and same_counts and counts.remaining is None and not begun_since


def _as_planned(state: State, op: Operation, change: Reported, time: int) -> State | None:
    """The state with the report noted, if it changes nothing else."""
    completed, tolerance = change.kind == "completed", state.shop.policy.report_tolerance
    if not (completed or change.kind == "started") or change.machine not in (None, op.machine):
        return None
    batch, report = state.batch(op), state.reports.get(op.key, Report.NONE)
    if abs(time - (op.end if completed else op.start)) > tolerance or batch.sequence or Report.OVERDUE in report:
        return None
    counts, known = change.counts, batch.progress_at(op.step)
    if counts.done not in (None, op.quantity) or counts.scrapped or known.segments or known.done is not None:
        return None
    news = {op.key: Report.END | Report.DONE if completed else Report.START}
    run = [op]
    if op.machine in state.shop.capacity and not state.begun(op):  # the rest of its run has begun with it
        run = [each for each in state.plan.values() if (each.machine, each.start) == (op.machine, op.start)]
    for member in run:
        news.setdefault(member.key, Report.SETTLED)
        own = state.batch(member)
        for step in own.route[: own.route.index(member.step)]:
            before = state.plan[member.order, member.batch, step]
            if state.awaits_completion(before) or (before.key not in state.reports and own.progress_at(step).segments):
                return None
            news[before.key] = Report.DONE if completed or before.end <= op.start else Report.SETTLED
    noted = {key: state.reports.get(key, Report.NONE) | new for key, new in news.items()}
    state = replace(state, reports=state.reports | noted)
    if counts.done is None:
        return state
    order = state.orders[op.order].with_batch(batch.with_progress(known._replace(done=counts.done, counted_at=time)))
    return replace(state, orders=state.orders | {op.order: order})


def _record(draft: Draft, op: Operation, change: Reported, time: int) -> str:
    """Write the report into the draft, and say what it was."""
    machine, counts, segments = change.machine or op.machine, change.counts, draft.progress(op).segments
    if draft.is_paused(op) and change.machine is None and change.kind != "started" and op.start >= time:
        machine = segments[-1].machine if segments[-1].machine in draft.state.shop.stage_of else machine
    note, off = f"{op.name} {VERBS[change.kind]}", 0
    if change.kind == "started" and segments and time < segments[0].end and not segments[0].start_reported:
        draft.note_progress(op, segments=(segments[0]._replace(start=time, start_reported=True), *segments[1:]))
    elif change.kind == "started":
        note = f"{op.name} is taken up again" if draft.is_paused(op) else note
        off = 0 if draft.report(op) & Report.BEGUN else time - op.start
        if segments and time < segments[-1].end:  # the pause was inferred, and must have come sooner
            draft.note_progress(op, segments=(*segments[:-1], segments[-1]._replace(end=time)))
        reports.start(draft, op, machine, time)
    elif Report.END in draft.report(op):
        note = f"the count of {op.name} is corrected"
        count(draft, op.key, counts, time, final=True)
    elif change.kind == "completed":
        off = time - op.end
        _remark_on_speed(draft, reports.complete(draft, op, machine, time, counts))
    elif segments and _is_about_a_segment(draft, op, change, time):
        reports.correct_pause(draft, op, time, counts)
    else:
        (reports.pause if change.kind == "paused" else reports.progress)(draft, op, machine, time, counts)
    note += f" {span(abs(off))} {'late' if off > 0 else 'early'}" if off else ""
    note += f" on {machine} instead of {op.machine}" if machine != op.machine else ""
    totals = [
        f"{counted(n, 'piece')} {what}" for n, what in ((counts.done, "done"), (counts.scrapped, "scrapped")) if n
    ]
    totals += [f"{span(counts.remaining)} to go"] if counts.remaining is not None else []
    return f"{note}, with {listing(totals)}" if totals else note


def _is_about_a_segment(draft: Draft, op: Operation, change: Reported, time: int) -> bool:
    """Whether a report is about work that was broken off, rather than about the stretch that the plan has."""
    last = draft.progress(op).segments[-1]
    if change.kind == "progressed":
        return time <= last.end and last.end_reported and op.key not in draft.reports
    return (
        time < op.start
        or (time == op.start and op.key not in draft.reports)
        or (op.key not in draft.reports and not last.end_reported)
    )


def _remark_on_speed(draft: Draft, op: Operation) -> None:
    took, standard = op.end - first_start(draft.state.batch(op), op), draft.standard(op.key, op.machine)
    tolerance = draft.state.shop.policy.report_tolerance
    if draft.progress(op).share == 1 and took + tolerance < standard * SURPRISINGLY_FAST:
        draft.remarks.insert(0, f"that is believed, though it leaves {span(took)} for work of {span(standard)}")


def _use_time_gained(state: State) -> State:
    """Work that runs ahead of the plan pulls the rest forward only if that saves lateness."""
    if late := tardiness(deliveries(state.shop, state.orders.values(), state.plan)):
        plan = left_shift(state)
        if tardiness(deliveries(state.shop, state.orders.values(), plan)) < late:
            return replace(state, plan=plan)
    return state

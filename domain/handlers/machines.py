"""Breakdowns and repairs."""

from dataclasses import replace

from domain import limits
from domain.faults import refusal
from domain.handlers.lookup import find_machine
from domain.model.changes import MachineDown, MachineUp
from domain.model.master_data import Stop
from domain.model.plan import Operation
from domain.model.state import Report, State
from domain.policy.cycle import reopen, retire
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.left_shift import left_shift
from domain.repair.mend import mend
from domain.time.moments import Moment, TimeReader
from domain.time.spans import union
from domain.wording import listing, machine_named, span


def machine_down(state: State, change: MachineDown, when: Moment) -> Applied:
    machine = find_machine(state, change.machine)
    reader = TimeReader(state.shop.calendar)
    given, until = reader.read("from", change.start, starting=True), reader.read("until", change.until)
    start, began = given or _effective(state, when), given or when
    if until and until.time <= began.time:
        reader.fault("until", f"must be after the start of the stop, {state.say(began)}")
    if len(state.outages) >= limits.STOPS:
        reader.fault("machine", f"a shop takes at most {limits.STOPS:,} stops")
    reader.finish()
    if until is None and began.time < state.last_up.get(machine, began.time):
        until = Moment(state.last_up[machine])  # its machine.up has overtaken it
    if until and start != began and until.time <= start.time:
        return Applied(
            state, f"{machine_named(machine)} was down until {state.say(until)}, which is past, so the plan stands"
        )

    ahead = start.time > state.now  # it may yet be called off, so the work that it would undo is kept for now
    guess = Moment(state.shop.hours.advance(max(start.time, state.now), state.shop.policy.repair))
    stop = Stop(machine, start, until or guess, until is None, pause=change.pause, restart=change.restart and ahead)
    state, reopened = reopen(_with_stop(state, stop), start.time)
    interrupted = _running(state, stop)
    redone = interrupted if change.restart and not ahead else []
    if redone:
        state = replace(
            state,
            plan=state.plan | {op.key: op._replace(pinned=False).not_before(start.time) for op in redone},
            reports={key: report for key, report in state.reports.items() if key not in [op.key for op in redone]},
        )
    state, pins = mend(state, [op.order for op in redone], start.time)
    fate = "is done again" if change.restart else "resumes"
    note = _describe(state, stop) + "".join(f", and {op.name} {fate} afterwards" for op in interrupted)
    return Applied(retire(state, reopened), note + lifted(pins), Effect.REPAIRED)


def machine_up(state: State, change: MachineUp, when: Moment) -> Applied:
    machine, up = find_machine(state, change.machine), _effective(state, when)
    reader = TimeReader(state.shop.calendar)
    planned = reader.read("from", change.start, starting=True)
    reader.finish()
    if planned and planned.time > state.now:
        after, note = (
            with_stops_ended(state, machine, planned),
            f"{machine_named(machine)} is available from {state.say(planned)}",
        )
        if after.stops == state.stops:
            raise refusal("from", f"{machine} has no stop at {state.say(planned)} to call off")
    else:
        state = replace(state, last_up=state.last_up | {machine: max(when.time, state.last_up.get(machine, when.time))})
        after, note = with_stops_ended(state, machine, up), f"{machine_named(machine)} is up again"
        if after.stops == state.stops:
            return Applied(state, f"{machine_named(machine)} is up at {state.say(when)}, as the plan already has it")
    after, pins = mend(after)
    return Applied(replace(after, plan=left_shift(after)), note + lifted(pins), Effect.REPAIRED | Effect.FREED)


def with_stops_ended(state: State, machine: str, up: Moment) -> State:
    """Cut short the machine's stops that have begun by `up` and are not over."""

    def ended(stops: tuple[Stop, ...]) -> tuple[Stop, ...]:
        return tuple(
            replace(stop, end=up, open=False, planned_end=stop.planned_end or stop.end)
            if stop.machine == machine
            and stop.start.time <= up.time
            and (stop.open or max(up.time, state.now) < stop.end.time)
            else stop
            for stop in stops
        )

    downtime = ended(state.shop.downtime)
    shop = state.shop if downtime == state.shop.downtime else replace(state.shop, downtime=downtime)
    return replace(state, outages=ended(state.outages), shop=shop)


def still_down(state: State, time: int) -> Applied:
    """Extend, past `time`, the guess for each machine that should have been up by now and is not."""
    repair, hours = state.shop.policy.repair, state.shop.hours
    overdue = [stop for stop in state.outages if stop.open and stop.end.time <= state.now]
    renewed = {
        stop: replace(stop, end=Moment(hours.advance(end, repair * (hours.between(end, time) // repair + 1))))
        for stop, end in ((stop, stop.end.time) for stop in overdue)
    }
    state = replace(state, outages=tuple(renewed.get(stop, stop) for stop in state.outages))
    state, pins = mend(state, since=min(stop.end.time for stop in overdue))
    note = listing(
        f"{machine_named(stop.machine)} is still down, so {_guess(state, stop)}" for stop in renewed.values()
    )
    return Applied(state, note + lifted(pins), Effect.REPAIRED)


def _with_stop(state: State, new: Stop) -> State:
    """News of a machine that is down for an unknown time replaces the guess. A stop in the future or past does not."""
    current = new.start.time <= state.now < new.end.time
    outages = tuple(
        replace(stop, end=Moment(max(new.start.time, stop.start.time)), open=False)
        if current and stop.open and stop.machine == new.machine and stop.start.time <= state.now
        else stop
        for stop in state.outages
    )
    return replace(state, outages=(*outages, new))


def _running(state: State, stop: Stop) -> list[Operation]:
    """What is on the machine when it stops."""
    return [
        op
        for op in state.plan.values()
        if op.machine == stop.machine and state.begun(op) and op.start <= stop.start.time < op.end
        if Report.DONE not in state.reports.get(op.key, Report.NONE)
    ]


def _describe(state: State, stop: Stop) -> str:
    note = f"{machine_named(stop.machine)} is down from {state.say(stop.start)}"
    if stop.open:
        return f"{note} with no end given, so {_guess(state, stop)}"
    note += f" until {state.say(stop.end)}"
    for begin, end in union((each.start.time, each.end.time) for each in state.stops if each.machine == stop.machine):
        if begin <= stop.end.time < end:
            note += f" (another stop lasts until {state.say(end)}; machine.up cuts that short)"
    return note


def _effective(state: State, when: Moment) -> Moment:
    """On a wall clock the machine stopped or started when the event says; an event clock cannot go back."""
    return when if state.shop.clock == "wall" or when.time == state.now else Moment(state.now)


def _guess(state: State, stop: Stop) -> str:
    return (
        f"the plan assumes a repair by {state.say(stop.end)} and extends that "
        f"by {span(state.shop.policy.repair)} (repair_hours) at a time until machine.up"
    )

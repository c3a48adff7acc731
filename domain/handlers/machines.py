"""Breakdowns and repairs."""

from dataclasses import replace

from domain import limits
from domain.changes import MachineDown, MachineUp
from domain.handlers.effects import Applied, Effect, lifted
from domain.handlers.lookup import find_machine
from domain.repair import mend
from domain.shifts import left_shift
from domain.shop import Stop
from domain.state import Report, State
from domain.times import Moment, TimeReader
from domain.wording import listing, span


def machine_down(state: State, change: MachineDown, when: Moment) -> Applied:
    machine, repair = find_machine(state, change.machine), state.shop.policy.repair
    reader = TimeReader(state.shop.calendar)
    start = reader.read("from", change.start) or _effective(state, when)
    until = reader.read("until", change.until)
    if until and change.start is None and when.time < until.time <= start.time:
        return Applied(state, f"{machine} was down until {state.say(until)}, which is past, so the plan stands")
    if until and (fault := ends_before_start(start, until)):
        reader.fault("until", f"{fault}, {state.say(start, starting=True)}")
    if len(state.outages) >= limits.STOPS:
        reader.fault("machine", f"a shop takes at most {limits.STOPS:,} stops")
    reader.finish()
    # News of a machine that is down for an unknown time replaces the guess.
    outages = tuple(
        replace(stop, end=Moment(max(start.time, stop.start.time)), open=False)
        if stop.open and stop.machine == machine and start.time <= stop.end.time and stop.start.time <= state.now
        else stop
        for stop in state.outages
    )
    stop = Stop(machine, start, until or Moment(max(start.time, state.now) + repair), open=until is None)
    state, since = replace(state, outages=(*outages, stop)), min(start.time, state.now)
    note = f"{machine} is down from {state.say(start, starting=True)} "
    note += f"until {state.say(until)}" if until else f"with no end given, so {_guess(state, stop)}"
    redone = []
    for op in state.plan.values():
        finished = Report.DONE in state.reports.get(op.key, Report.NONE)
        if op.machine == machine and state.begun(op) and op.start <= start.time < op.end and not finished:
            note += f", and {op.name} {'is done again' if change.restart else 'resumes'} afterwards"
            redone += [op] * change.restart
    for op in redone:
        state = replace(
            state,
            plan={**state.plan, op.key: op._replace(pinned=False).at(start.time, 0)},
            reports={key: report for key, report in state.reports.items() if key != op.key},
        )
    state, pins = mend(state, [op.order for op in redone], since)
    return Applied(state, note + lifted(pins), Effect.REPAIRED)


def machine_up(state: State, change: MachineUp, when: Moment) -> Applied:
    machine, up = find_machine(state, change.machine), _effective(state, when)

    def ended(stops: tuple[Stop, ...]) -> tuple[Stop, ...]:
        return tuple(
            replace(stop, end=up if up.time >= stop.start.time else stop.start, open=False)
            if stop.machine == machine and stop.start.time <= state.now and (stop.open or state.now < stop.end.time)
            else stop
            for stop in stops
        )

    after = replace(state, outages=ended(state.outages), shop=replace(state.shop, downtime=ended(state.shop.downtime)))
    if after.stops == state.stops:
        return Applied(state, f"{machine} is up, as the plan already has it")
    after, pins = mend(after)
    after = replace(after, plan=left_shift(after))
    return Applied(after, f"{machine} is up again{lifted(pins)}", Effect.REPAIRED | Effect.FREED)


def still_down(state: State, time: int) -> Applied:
    """Extend, past `time`, the guess for each machine that should have been up by now and is not."""
    repair = state.shop.policy.repair
    overdue = [stop for stop in state.outages if stop.open and stop.end.time <= state.now]
    renewed = {
        stop: replace(stop, end=Moment(stop.end.time + repair * ((time - stop.end.time) // repair + 1)))
        for stop in overdue
    }
    state = replace(state, outages=tuple(renewed.get(stop, stop) for stop in state.outages))
    state, pins = mend(state, since=min(stop.end.time for stop in overdue))
    note = listing(f"{stop.machine} is still down, so {_guess(state, stop)}" for stop in renewed.values())
    return Applied(state, note + lifted(pins), Effect.REPAIRED)


def ends_before_start(start: Moment, end: Moment) -> str | None:
    """A stop between two dates may fall outside the shifts, and so take no working time."""
    dated = start.instant is not None and end.instant is not None
    valid = start < end if dated else start.time < end.time
    return None if valid else "must be after the start of the stop"


def _effective(state: State, when: Moment) -> Moment:
    """On a wall clock the machine stopped or started when the event says; an event clock cannot go back."""
    return when if state.shop.clock == "wall" or when.time == state.now else Moment(state.now)


def _guess(state: State, stop: Stop) -> str:
    return (
        f"the plan assumes a repair by {state.say(stop.end)} and extends that "
        f"by {span(state.shop.policy.repair)} (repair_hours) at a time until machine.up"
    )

"""A shop's sense of time, and what happens when time alone passes."""

from dataclasses import replace

from domain import limits
from domain.faults import refusal
from domain.handlers.machines import still_down
from domain.handlers.overdue import keep_open, next_check
from domain.model.changes import Change, EndCycle, Event, MachineDown, MachineUp, Reported, Tick
from domain.model.plan import makespan
from domain.model.state import State
from domain.policy.effects import Applied, Effect
from domain.repair.backlog import with_backlog
from domain.time.moments import Moment, TimeReader
from domain.time.units import MINUTE
from domain.wording import listing


def on_wall(state: State, instant: int) -> State:
    """Before the shop's start the clock stands at 0. It never goes back, whatever a host's clock does."""
    assert state.shop.calendar
    return replace(state, now=max(instant - state.shop.calendar.start, state.now))


def moved_to(state: State, moment: Moment) -> State:
    return replace(state, now=moment.time) if moment.time > state.now else state


def time_of(state: State, event: Event) -> Moment:
    """When an event happened: at its `at`, else at its `time` in a shop with dates, else now."""
    reader, now = TimeReader(state.shop.calendar), Moment(state.now)
    field, given = ("at", event.at) if event.at is not None or not state.shop.calendar else ("time", event.time)
    moment = reader.read(field, given) or now
    reader.finish()
    if moment.working == state.shop.hours.worked(state.now):  # a number cannot tell the hours of a night apart
        moment = Moment(state.now, moment.working)
    if state.shop.clock == "event":
        if (cycles := _cycles_until(state, moment.time)) > limits.CYCLES_PER_EVENT:
            raise refusal(field, f"is {cycles:,} cycles ahead, and the limit is {limits.CYCLES_PER_EVENT:,} at a time")
        return moment
    if moment.time - state.now > limits.MINUTES_AHEAD_OF_WALL_CLOCK * MINUTE:
        raise refusal(field, f"is in the future: this shop runs on the wall clock, and it is now {state.say(now)}")
    return now if moment.time > state.now else moment


def next_timer(state: State) -> int | None:
    """The next time at which something happens with no event: the cycle ends, or a repair or a report is overdue."""
    times = [state.cycle_end, next_check(state), *(stop.end.time for stop in state.outages if stop.open)]
    return min((time for time in times if time is not None), default=None)


def wake_instant(state: State) -> int | None:
    """The real time at which a shop on the wall clock needs a step even if no event comes."""
    time, calendar = next_timer(state), state.shop.calendar
    return calendar.start + time if state.shop.clock == "wall" and calendar and time is not None else None


def fire(state: State, until: int, change: Change | None = None) -> Applied | None:
    """The first timer that is due by `until`, on the way to `change`."""
    timer = _fire(state, until, change)
    if timer is None and state.shop.clock == "wall" and (check := next_check(state)) is not None and check <= until:
        return applied if (applied := keep_open(state)).effect else None
    return timer and _keeping_open(timer, until)


def _keeping_open(applied: Applied, until: int) -> Applied:
    kept = keep_open(applied.state, until=until)
    return Applied(kept.state, "; ".join(filter(None, [applied.note, kept.note])), applied.effect | kept.effect)


def _fire(state: State, until: int, change: Change | None) -> Applied | None:
    # News of a machine that comes just as its repair falls due needs no further guess.
    news = change.machine if isinstance(change, MachineUp | MachineDown) else None
    overdue = [s.end.time for s in state.outages if s.open and s.end.time + (s.machine == news) <= until]
    cycle_end = state.cycle_end
    # A report goes ahead of the cycle's end, which would take the work that it speaks of as finished.
    if cycle_end is None or cycle_end + isinstance(change, EndCycle) > until or isinstance(change, Reported):
        cycle_end = None
    if overdue and (cycle_end is None or min(overdue) <= cycle_end):
        return still_down(moved_to(state, Moment(min(overdue))), until)
    if cycle_end is not None:
        return Applied(
            moved_to(state, Moment(cycle_end)), f"the cycle has ended{_still_down(state)}", Effect.CYCLE_ENDED
        )
    return None


def overdue_repairs(state: State) -> Applied:
    """On a wall clock, ahead of the events that wait."""
    overdue = any(stop.open and stop.end.time <= state.now for stop in state.outages)
    return still_down(state, state.now) if overdue else Applied(state, "")


def cycle_ended(state: State, change: EndCycle, when: Moment) -> Applied:
    return Applied(state, "the cycle is ended", Effect.CYCLE_ENDED)


def tick(state: State, change: Tick, when: Moment) -> Applied:
    stands = ", and the plan stands" if state.plan == state.published else ""
    return Applied(state, f"it is {state.say(state.now)}{stands}{_still_down(state)}")


def _still_down(state: State) -> str:
    down = [stop.machine for stop in state.outages if stop.open and stop.start.time <= state.now]
    return f", with {listing(down)} still down and planned around until machine.up" if down else ""


def _cycles_until(state: State, time: int) -> int:
    """How many cycles would end on the way. They stop when the work does, unless a machine may stay down."""
    cycle = state.shop.policy.cycle
    if cycle is None or state.cycle_end is None or time <= state.cycle_end:
        return 0
    cycles = state.shop.hours.between(state.now, time) // cycle
    if not any(stop.open for stop in state.outages) and cycles < 1000 * limits.CYCLES_PER_EVENT:
        return min(cycles, state.shop.hours.between(state.now, makespan(with_backlog(state))) // cycle)
    return cycles

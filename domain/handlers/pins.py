"""Pins: operations that the planner has fixed to a machine and a time."""

from dataclasses import replace

from domain.faults import refusal
from domain.handlers.lookup import find_machine, find_operation
from domain.model.changes import Pin, Unpin
from domain.model.plan import Operation
from domain.model.shop import Stop
from domain.model.state import State
from domain.policy.effects import Applied, Effect
from domain.repair.mend import mend
from domain.repair.shifts import arrival
from domain.repair.stops import first_gap, stop_windows
from domain.time.moments import Moment, TimeReader
from domain.wording import listing


def pin(state: State, change: Pin, when: Moment) -> Applied:
    old = find_operation(state, change.key)
    machine = find_machine(state, change.machine or old.machine)
    reader = TimeReader(state.shop.calendar)
    start = reader.read("start", change.start)
    reader.finish()
    if state.begun(old):
        if machine == old.machine and (start is None or _same(start.time, old.start)):
            return Applied(state, f"{old.name} has begun, so it stays where it is without a pin")
        raise refusal("stage", f"{old.name} has already begun, and cannot be moved")
    eligible = state.shop.durations(state.orders[old.order].product, old.stage, old.quantity)
    if machine not in eligible:
        raise refusal("machine", f"{machine} cannot do {old.name}; {listing(eligible, 12)} can")
    op = old._replace(machine=machine, work=eligible[machine], pinned=True)
    changeover = old.changeover if machine == old.machine else 0
    if start is None:
        op = op.at(old.start if machine == old.machine else _first_free(state, op), changeover)
    else:
        op = op.at(old.start, changeover) if _same(start.time, old.start) else op.at(start.time, 0)
    _check(state, op)
    after, broken = mend(replace(state, plan={**state.plan, op.key: op}))
    if others := [f"{other.name} on {other.machine}" for other in broken if other.key != op.key]:
        raise refusal("start", f"this conflicts with the pin on {listing(others)}; unpin that first")
    if broken:
        soonest = state.say(after.plan[op.key].start, starting=True)
        raise refusal("start", f"this leaves no room for the changeover on {machine}, which allows {soonest}")
    return Applied(after, f"{op.name} is pinned to {machine} at {state.say(op.start, starting=True)}", Effect.REPAIRED)


def unpin(state: State, change: Unpin, when: Moment) -> Applied:
    op = find_operation(state, change.key)
    if not op.pinned:
        return Applied(state, f"{op.name} has no pin")
    state = replace(state, plan={**state.plan, op.key: op._replace(pinned=False)})
    return Applied(state, f"{op.name} is unpinned", Effect.REPAIRED | Effect.FREED)


def _same(time: int, planned: int) -> bool:
    """A start copied from a message has been rounded to six decimals of an hour."""
    return abs(time - planned) <= 2


def _obstacles(state: State, op: Operation) -> dict[Stop, str]:
    """What cannot give way on the operation's machine, each with its description."""
    found = {stop: f"downtime of {op.machine}" for stop in state.stops if stop.machine == op.machine}
    for other in state.plan.values():
        if other.machine == op.machine and other.key != op.key and (other.pinned or state.begun(other)):
            kind = "running" if state.begun(other) else "pinned"
            found[Stop(op.machine, Moment(other.start), Moment(other.end))] = f"{other.name}, {kind} on {op.machine}"
    return found


def _first_free(state: State, op: Operation) -> int:
    """From the operation's own start on, the first time with room for it and for any changeover to it."""
    table = state.shop.stage[op.stage].changeover
    longest = max((row.get(op.family, 0) for row in table.values()), default=0)
    windows = stop_windows(_obstacles(state, op))[op.machine]
    return first_gap(windows, max(op.start - longest, state.now), longest + op.work) + longest


def _check(state: State, op: Operation) -> None:
    if op.start < state.now:
        raise refusal("start", f"is in the past; it is now {state.say(state.now)}")
    if op.start < (ready := arrival(state, state.plan, op.key)):
        raise refusal("start", f"the batch does not reach {op.stage} until {state.say(ready)}")
    for stop, description in _obstacles(state, op).items():
        if max(stop.start.time, op.start) < min(stop.end.time, op.end):
            period = f"from {state.say(stop.start, starting=True)} to {state.say(stop.end)}"
            raise refusal("start", f"{op.name} would overlap {description} {period}")

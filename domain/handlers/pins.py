"""Pins: operations that the planner has fixed to a machine and a time."""

from dataclasses import replace

from domain.faults import refusal
from domain.handlers.lookup import find_machine, find_operation
from domain.model.changes import Pin, Unpin
from domain.model.plan import Operation
from domain.model.state import State
from domain.policy.effects import Applied, Effect
from domain.repair.mend import mend
from domain.repair.timeline import Timeline
from domain.time.moments import Moment, TimeReader
from domain.time.spans import Span, first_overlap, union
from domain.wording import listing


def pin(state: State, change: Pin, when: Moment) -> Applied:
    old = find_operation(state, change.operation)
    machine = find_machine(state, change.machine or old.machine)
    reader = TimeReader(state.shop.calendar)
    start = reader.read("start", change.start, starting=True)
    reader.finish()
    stays = machine == old.machine and (start is None or _is_start_of(state, start, old))
    if state.begun(old):
        if stays:
            return Applied(state, f"{old.name} has begun, so it stays where it is without a pin")
        raise refusal(
            "step" if change.operation.step else "stage", f"{old.name} has already begun, and cannot be moved"
        )
    if machine not in (eligible := state.standard_work(old.key)):
        raise refusal("machine", f"{machine} cannot do {old.name}; {listing(eligible, 12)} can")
    op = old
    if not stays:
        op = state.new_operation(old.key, machine, start.time if start else old.start)
        op = _checked(state, op) if start else _first_free(state, op)
    after, broken = mend(replace(state, plan={**state.plan, op.key: op._replace(pinned=True)}))
    if others := [f"{other.name} on {other.machine}" for other in broken if other.key != op.key]:
        raise refusal("start", f"this conflicts with the pin on {listing(others)}; unpin that first")
    if broken:
        lacking = f"the changeover on {machine}" + (f", or for the {listing(dict(op.needs))}" if op.needs else "")
        raise refusal("start", f"this leaves no room for {lacking}, which allows {state.say(after.plan[op.key].start)}")
    return Applied(after, f"{op.name} is pinned to {machine} at {state.say(op.start)}", Effect.REPAIRED)


def unpin(state: State, change: Unpin, when: Moment) -> Applied:
    op = find_operation(state, change.operation)
    if not op.pinned:
        return Applied(state, f"{op.name} has no pin")
    state = replace(state, plan={**state.plan, op.key: op._replace(pinned=False)})
    return Applied(state, f"{op.name} is unpinned", Effect.REPAIRED | Effect.FREED)


def _is_start_of(state: State, start: Moment, op: Operation) -> bool:
    """A start copied from a message as a number has been rounded to six decimals of an hour."""
    planned = op.start if start.working is None else state.shop.hours.worked(op.start)
    return abs((start.time if start.working is None else start.working) - planned) <= 2


def _obstacles(state: State, op: Operation) -> dict[Span, str]:
    """What cannot give way on the operation's machine, each with its description."""
    found = dict.fromkeys(state.availability.stops(op.machine), f"downtime of {op.machine}")
    for other in state.plan.values():
        if other.machine == op.machine and other.key != op.key and (other.pinned or state.begun(other)):
            shares_run = op.machine in state.shop.capacity and (other.start, other.family) == (op.start, op.family)
            if state.begun(other) or not shares_run:
                kind = "running" if state.begun(other) else "pinned"
                found[other.start, other.end] = f"{other.name}, {kind} on {op.machine}"
    return found


def _first_free(state: State, op: Operation) -> Operation:
    """From the operation's own start on, the first time with room for it and for the longest changeover to it."""
    table = state.shop.stage[op.stage].changeover
    was = max(table, key=lambda family: table[family].get(op.family, 0), default=None)
    fixed = (other for other in state.plan.values() if other.key != op.key and (other.pinned or state.begun(other)))
    timeline, busy, free = Timeline(state, state.plan, fixed), union(_obstacles(state, op)), state.now
    while True:
        [placed] = timeline.earliest([op], max(op.start, timeline.ready([op])), free, was)
        if not (obstacle := first_overlap(busy, placed.changeover_start, placed.end)):
            return placed
        free = obstacle[1]


def _checked(state: State, op: Operation) -> Operation:
    """A start outside the machine's hours is the start of its next shift."""
    op = state.new_operation(op.key, op.machine, state.availability.hours(op.machine, op.needs)[0].next_open(op.start))
    if op.start < state.now:
        raise refusal("start", f"is in the past; it is now {state.say(state.now)}")
    if op.start < (ready := Timeline(state, state.plan).ready([op])):
        raise refusal("start", f"the batch does not reach {op.stage} until {state.say(ready)}")
    for (start, end), description in _obstacles(state, op).items():
        if max(start, op.start) < min(end, op.end):
            raise refusal("start", f"{op.name} would overlap {description} from {state.say(start)} to {state.say(end)}")
    return op

"""What a reason says about the plan that is published: what it moved, and what a planner should look at."""

from collections.abc import Iterator, Sequence

from domain.model.objectives import Breach, deliveries
from domain.model.plan import Operation, Plan, differences, makespan, queues
from domain.model.state import State
from domain.policy.prices import PriceList, far_moves
from domain.repair.timeline import Timeline
from domain.time.units import DAY
from domain.wording import counted, listing, orders_named, span

LONG_DELAY = 2 * DAY


def remarks(state: State, before: Plan, breaches: Sequence[Breach]) -> Iterator[str]:
    if breaches:
        missed = listing(f"{breach.operation.name} by {span(breach.excess)}" for breach in breaches)
        yield f"the waiting limit is missed for {missed}"
    if held := list(_held_up_by_stops(state, before)):
        machines = listing(op.machine for op in held)
        yield (
            f"{listing(op.name for op in held)} would end days sooner if it could pause over the stops of {machines}, "
            "across which nothing is planned (a stop's `pause` allows it)"
        )


def what_it_cost(state: State) -> str:
    """The operations that the state's plan moves, the orders that it makes late, and how much later it ends."""
    far = sum(1 for _ in far_moves(state))
    pairs = differences(state.published, state.plan)
    moved = sum(op.moved_from(old) for old, op in pairs if old and not state.begun(op))
    parts = [f"moves {counted(moved, 'operation')}" if moved else "moves no other work"]
    if far != moved:
        parts[0] += f" ({f'{far:,}' if far else 'none'} by over an hour or to another machine)"
    if late := PriceList(state).newly_late(deliveries(state.shop, state.orders.values(), state.plan)):
        parts.append(f"makes {orders_named(late)} late")
    if state.published and (later := state.shop.hours.between(makespan(state.published), makespan(state.plan))) > 0:
        parts.append(f"ends {span(later)} later")
    return f"the new plan {listing(parts)}"


def _held_up_by_stops(state: State, before: Plan) -> Iterator[Operation]:
    """Newly placed operations that are too long for the time between their machine's stops."""
    availability = state.availability
    stopped = {stop.machine for stop in state.stops if stop.end.time > state.now and not stop.pause}
    timeline = Timeline(state, state.plan)
    for machine, queue in queues(op for op in state.plan.values() if op.machine in stopped).items() if stopped else ():
        free = state.now
        for op in queue:
            if op.start - free > LONG_DELAY and not state.begun(op) and op != before.get(op.key):
                ready = max(free, timeline.arrival(op).first)
                unbroken = timeline.earliest([op._replace(needs=())], ready, free, None)[0].end
                if unbroken - availability.under_way(machine).advance(ready, op.work) >= LONG_DELAY:
                    yield op
            free = max(free, op.end)


def moves(state: State) -> str:
    """What a repair did to the work that has not begun."""
    pairs = differences(state.published, state.plan)
    moved = [(old.start, op.start) for old, op in pairs if old and op.start != old.start and not state.begun(op)]
    # In working hours; but a move from one time outside the shifts to another is still a move.
    shifts = [state.shop.hours.between(old, new) or new - old for old, new in moved]
    if not shifts:
        return "no other work has to move"
    way = "later" if min(shifts) > 0 else "earlier" if max(shifts) < 0 else "earlier or later"
    subject = "1 operation starts" if len(shifts) == 1 else f"{len(shifts):,} operations start up to"
    return f"{subject} {span(max(map(abs, shifts)))} {way}"

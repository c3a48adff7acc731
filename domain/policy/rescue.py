"""When a repaired plan is not good enough to publish before the solver has looked for a better one."""

from domain.model.objectives import Delivery, breaches, deliveries
from domain.model.plan import Operation
from domain.model.state import State
from domain.policy.effects import Effect
from domain.policy.prices import far_moves, is_large, is_priced
from domain.time.units import DAY, HOUR
from domain.wording import counted, orders_named, span

MANY_MOVES = 50  # operations shifted by over an hour
LONG_WAIT, LONG_WORKING_WAIT = 2 * DAY, 8 * HOUR


def needs_rescue(state: State, effect: Effect, urgent: bool) -> str | None:
    """The harm that a repair has done, or the lateness that new room on the floor might save."""
    orders = state.orders.values()
    missed = {
        breach.operation.key: breach.excess for breach in breaches(state.shop, orders, state.published, state.now)
    }
    if worse := [
        op for op, excess in breaches(state.shop, orders, state.plan, state.now) if excess > missed.get(op.key, 0)
    ]:
        return f"shifting alone leaves {orders_named(op.order for op in worse)} waiting too long"
    if late := _late(state):
        was = {(d.order.id, d.due): d.completion for d in deliveries(state.shop, orders, state.published)}
        if later := [d for d in late if d.completion > was.get((d.order.id, d.due), 0)]:
            return f"shifting alone makes {orders_named(d.order.id for d in later)} late or later"
        if urgent or Effect.FREED in effect:
            return f"{orders_named(d.order.id for d in late)} would be late"
    return _upheaval(state) if is_priced(state, "rescue") else None


def room_for_late_orders(state: State) -> str | None:
    """For a plan from which work has been taken out. The paper's rules leave such room unused."""
    late = _late(state) if is_priced(state, "rescue") else []
    return f"the time set free may help {orders_named(d.order.id for d in late)}, which would be late" if late else None


def _late(state: State) -> list[Delivery]:
    due = deliveries(state.shop, state.orders.values(), state.plan)
    return [delivery for delivery in due if delivery.late_elapsed and delivery.completion > state.now]


def _upheaval(state: State) -> str | None:
    """Shifts that make no order late, but that other machines or another sequence may spare."""
    delayed = [(old, op) for old, op in far_moves(state) if op.start > old.start]
    if len(delayed) >= MANY_MOVES and is_large(state):
        return f"shifting alone delays {counted(len(delayed), 'operation')} by over an hour"
    for old, op in delayed:
        if _waits_long_for_its_machine(state, old, op) and len(state.standard_work(op.key)) > 1:
            return f"shifting alone leaves {op.name} waiting {span(op.start - old.start)} for {op.machine}"
    return None


def _waits_long_for_its_machine(state: State, old: Operation, op: Operation) -> bool:
    """For the end of a stop. A weekend that a short stop happens to cross is no such wait."""
    if op.start - old.start < LONG_WAIT or state.shop.hours.between(old.start, op.start) < LONG_WORKING_WAIT:
        return False
    return any(stop.machine == op.machine and old.start < stop.end.time <= op.start for stop in state.stops)

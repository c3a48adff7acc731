"""Where the held orders would go if they were left until the cycle ends.

Every answer needs this and few events change it, so the last result is remembered with the shop.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import dropwhile, zip_longest
from operator import attrgetter

from domain.model.objectives import deliveries
from domain.model.plan import Plan
from domain.model.state import State
from domain.repair.append import append, append_order
from domain.repair.lean import when_needed


@dataclass(frozen=True)
class _Forecast:
    state: State
    plan: Plan

    @cached_property
    def completions(self) -> dict[str, int]:
        shop, orders = self.state.shop, self.state.orders
        held = deliveries(shop, map(orders.__getitem__, self.state.backlog), self.plan)
        likely = sorted((when_needed(shop, delivery) for delivery in held), key=attrgetter("completion"))
        return {delivery.order.id: delivery.completion for delivery in likely}


def with_backlog(state: State) -> Plan:
    """The plan as it would stand, at worst, if the backlog were left until the cycle ends."""
    return _forecast(state).plan if state.backlog else state.plan


def expected_completions(state: State) -> dict[str, int]:
    """When each held order is likely to be complete."""
    return _forecast(state).completions if state.backlog else {}


def _forecast(state: State) -> _Forecast:
    last: _Forecast | None = state.shop.remembered.get("backlog")
    begun = state
    if last and _surroundings(last.state) == _surroundings(state):
        if (last.state.backlog, last.state.orders) == (state.backlog, state.orders):
            return last
        if all(state.orders.get(name) == order for name, order in last.state.orders.items()):
            begun = replace(state, plan=_ahead_of_new_orders(last, state))
    state.shop.remembered["backlog"] = found = _Forecast(state, append(begun, state.backlog, _earliest(state)))
    return found


def _earliest(state: State) -> int:
    return max(state.now, state.cycle_end or 0)


def _surroundings(state: State) -> tuple[object, ...]:
    """All but the shop and the orders that the forecast depends on."""
    return _earliest(state), state.outages, state.last_retired, state.plan


def _ahead_of_new_orders(last: _Forecast, state: State) -> Plan:
    """The part of the last forecast that still holds: a batch goes where it did, unless a new one comes before it."""
    pairs = zip_longest(append_order(last.state, last.state.backlog), append_order(state, state.backlog))
    behind = {(old[0].id, old[1].number) for old, _ in dropwhile(lambda pair: pair[0] == pair[1], pairs) if old}
    return {key: op for key, op in last.plan.items() if key in state.plan or key[:2] not in behind}

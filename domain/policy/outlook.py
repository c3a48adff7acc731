"""Whether a shop should expect more orders before its plan has run."""

from domain.model.plan import makespan
from domain.model.requests import RequestKind
from domain.model.state import State

ARRIVALS = 3  # so many earlier moments with new orders make a shop busy


def looks_ahead(state: State, kind: RequestKind) -> bool:
    """Whether a replanning is to leave room for orders to come, rather than to move as little as it can."""
    policy = state.shop.policy
    suited = policy.preset == "guarded" and policy.prefer == "due_dates" and state.shop.solver.algorithm == "imogwo"
    return suited and kind in ("partial", "rescue") and is_busy(state)


def is_busy(state: State) -> bool:
    """Orders have kept arriving over a past as long as the plan has still to run."""
    hours = state.shop.hours
    since = hours.retreat(state.now, hours.between(state.now, makespan(state.plan)))
    orders = (*state.orders.values(), *state.retired.orders.values())
    return len({order.received for order in orders if max(since, 0) < order.received < state.now}) >= ARRIVALS

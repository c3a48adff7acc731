"""Where `prefer: lean` changes the policy: which orders may be held, and which plan is picked."""

from collections.abc import Sequence

from domain.model.objectives import deliveries
from domain.model.requests import Candidate
from domain.model.state import State
from domain.repair.backlog import with_backlog
from domain.repair.lean import target_of
from domain.wording import orders_named


def harm_of_holding(state: State) -> str | None:
    """A lean plan lasts until its last date and has idle time, so its end is not worth waiting for at any cost."""
    shop = state.shop
    if shop.policy.prefer != "lean" or shop.policy.preset != "guarded" or not state.backlog:
        return None
    held = deliveries(shop, map(state.orders.__getitem__, state.backlog), with_backlog(state))
    if tight := [each.order.id for each in held if each.due and each.completion > target_of(shop, each.due.time)]:
        return f"waiting for the cycle to end would cut into the buffer of {orders_named(tight)}"
    undated = [each.order.id for each in held if not each.due] if shop.policy.cycle is None else []
    return f"a lean plan does not hold {orders_named(undated)} back without a date" if undated else None


def leanest(candidates: Sequence[Candidate]) -> Candidate:
    """Of the islands' plans: the least late, and then the one with the least time on the floor."""

    def rank(candidate: Candidate) -> list[float]:
        figures = candidate.objectives
        dates = candidate.breach, candidate.expedited_lateness, figures.tardiness, figures.late_orders
        return [round(figure, 6) for figure in (*dates, figures.flow_hours, figures.changeover_hours)]

    return min(candidates, key=rank)

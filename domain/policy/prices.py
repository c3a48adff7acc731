"""What it costs to depart from the published plan, under `guarded`."""

from collections.abc import Iterable, Iterator
from functools import cache

from domain.model.objectives import Delivery, deliveries, tardiness
from domain.model.plan import Key, Operation, differences, makespan
from domain.model.requests import RequestKind
from domain.model.state import State
from domain.policy.choice import LARGE, goal
from domain.solver.prices import LATER_END_A_MOVE, SLIGHT_SHIFT, move_size, nearness

# By default a move must save so many hours of tardiness, and this share of the published plan's. In a shop that is far
# behind, almost any move saves an hour somewhere, and a flat price would keep it in constant motion.
BASE_PRICE, SHARE_OF_TARDINESS = 0.01, 0.0005
NEWLY_LATE = 300  # moves, at the base price, are worth making to keep one order on time
LEAST_PRICE = 1e-6


def is_priced(state: State, kind: RequestKind) -> bool:
    """Whether a request answers a disturbance, in a shop where moves are weighed against lateness."""
    policy = state.shop.policy
    return policy.preset == "guarded" and kind in ("partial", "rescue") and goal(policy, kind)[0] == "tardiness"


def is_large(state: State) -> bool:
    planned = sum(not state.begun(op) for op in state.plan.values())
    return planned + sum(len(batch.route) for name in state.backlog for batch in state.orders[name].wanted) > LARGE


class PriceList:
    """Prices are in weighted hours of tardiness."""

    def __init__(self, state: State) -> None:
        self._state, self._worked = state, cache(state.shop.hours.worked)
        due = deliveries(state.shop, state.orders.values(), state.published)
        self.late_already = {delivery.order.id for delivery in due if delivery.late_elapsed}
        chosen = state.shop.policy.move_price
        base = BASE_PRICE if chosen is None else max(chosen, LEAST_PRICE)
        self.tardiness = tardiness(delivery for delivery in due if not delivery.expedited)
        self.move = base + (SHARE_OF_TARDINESS * self.tardiness if chosen is None else 0.0)
        self.late_fee = NEWLY_LATE * base
        self._end = makespan(state.published)

    def cost(self, places: Iterable[tuple[Key, str, int]], end: int, newly_late: int) -> float:
        """Of a plan that gives these operations a machine and a start, ends at `end`, and makes so many orders late."""
        published, worked = self._state.published, self._worked
        moves, now = max(0, worked(end) - worked(self._end)) / LATER_END_A_MOVE, worked(self._state.now)
        for key, machine, start in places:
            if (old := published.get(key)) and (old.machine != machine or old.start != start):
                # A move from one night to the next takes no working time, but is still a move.
                shift = abs(worked(start) - worked(old.start)) or int(start != old.start)
                moves += nearness(worked(old.start) - now) * move_size(shift, old.machine != machine)
        return self.move * moves + self.late_fee * newly_late

    def newly_late(self, due: Iterable[Delivery]) -> list[str]:
        """The orders that are late by these deliveries, and are not in the published plan."""
        late = dict.fromkeys(delivery.order.id for delivery in due if delivery.late_elapsed)
        return [name for name in late if name not in self.late_already]


def far_moves(state: State) -> Iterator[tuple[Operation, Operation]]:
    """As published and as planned, the work ahead that has changed its machine or shifted more than slightly."""
    between = state.shop.hours.between
    for old, op in differences(state.published, state.plan):
        if old is None or (old.machine == op.machine and abs(op.start - old.start) <= SLIGHT_SHIFT):
            continue
        if not state.begun(op) and (old.machine != op.machine or abs(between(old.start, op.start)) > SLIGHT_SHIFT):
            yield old, op

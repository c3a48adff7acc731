"""Deliveries, and the figures by which plans are judged (the paper's equations 1, 2 and 12 to 14)."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from domain.model.orders import Batch, Order
from domain.model.plan import Plan, makespan
from domain.time.moments import Moment
from domain.time.units import HOUR, to_hours


class Delivery(NamedTuple):
    """The batches of one order that share a due date."""

    order: Order
    batches: list[Batch]
    due: Moment | None
    completion: int

    @property
    def late(self) -> int:
        return max(self.completion - self.due.time, 0) if self.due else 0

    @property
    def expedited(self) -> bool:
        return any(batch.expedited for batch in self.batches)


class Objectives(NamedTuple):
    """In hours, but for the count."""

    makespan: float
    delivery_deviation: float
    scheme_deviation: float
    tardiness: float
    late_orders: int

    def rounded(self) -> "Objectives":
        """As messages give them. Makespan goes by the rule for times, so that it equals the last operation's end."""
        return Objectives(
            to_hours(round(self.makespan * HOUR)),
            round(self.delivery_deviation, 6),
            round(self.scheme_deviation, 6),
            round(self.tardiness, 6),
            self.late_orders,
        )


def batches_by_due(order: Order) -> list[list[Batch]]:
    groups: dict[float, list[Batch]] = {}
    for batch in order.wanted:
        groups.setdefault(batch.due.time if batch.due else math.inf, []).append(batch)
    return [groups[due] for due in sorted(groups)]


def deliveries(orders: Iterable[Order], plan: Plan) -> list[Delivery]:
    """Those of the orders that are in the plan."""
    found = []
    for order in orders:
        for batches in batches_by_due(order):
            last = [plan.get((order.id, batch.number, batch.route[-1])) for batch in batches]
            if all(last):
                found.append(Delivery(order, batches, batches[0].due, max(op.end for op in last if op)))
    return found


def delivery_deviation(differences: Sequence[float]) -> float:
    """Equation 2: the root mean square of due date less completion, so early counts as much as late."""
    return math.sqrt(sum(difference**2 for difference in differences) / max(len(differences), 1))


def scheme_deviation(before: Plan, after: Plan) -> float:
    """Equations 12 to 14: hours by which starts moved, plus 1 for each operation that a machine gains or loses."""
    shift, changes = 0, len(before.keys() ^ after.keys())
    for key, op in after.items():
        if (old := before.get(key)) and old is not op:
            shift += abs(op.start - old.start)
            changes += 2 * (op.machine != old.machine)
    return shift / HOUR + changes


def tardiness(due: Iterable[Delivery]) -> float:
    return sum(delivery.order.weight * delivery.late for delivery in due) / HOUR


def objectives(due: Sequence[Delivery], plan: Plan, before: Plan | None) -> Objectives:
    """`before` is None for a shop's first plan."""
    return Objectives(
        makespan(plan) / HOUR,
        delivery_deviation([(delivery.due.time - delivery.completion) / HOUR for delivery in due if delivery.due]),
        0.0 if before is None else scheme_deviation(before, plan),
        tardiness(due),
        len({delivery.order.id for delivery in due if delivery.late}),
    )

"""Deliveries, and the figures by which plans are judged (the paper's equations 1, 2 and 12 to 14).

The figures are in the shop's working hours.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from domain.model.orders import Batch, Order
from domain.model.plan import Operation, Plan, makespan, runs
from domain.model.shop import Shop
from domain.time.moments import Moment
from domain.time.units import HOUR, to_hours


class Delivery(NamedTuple):
    """The batches of one order that share a due date."""

    order: Order
    batches: list[Batch]
    due: Moment | None
    completion: int
    slack: int  # working time from the completion to the due date; below 0 if it is late

    @property
    def late(self) -> int:
        return max(-self.slack, 0)

    @property
    def late_elapsed(self) -> int:
        """In real time. Work outside the shop's shifts can be late by this alone."""
        return max(self.completion - self.due.time, 0) if self.due else 0

    @property
    def expedited(self) -> bool:
        return any(batch.expedited for batch in self.batches)


class Objectives(NamedTuple):
    """In hours, but for the count and for `end`, which is the makespan as a real time."""

    makespan: float
    delivery_deviation: float
    scheme_deviation: float
    tardiness: float
    late_orders: int
    changeover_hours: float
    flow_hours: float
    end: int

    def rounded(self) -> "Objectives":
        """As messages give them. Makespan goes by the rule for times, so that it equals the last operation's end."""
        return Objectives._make([to_hours(round(self.makespan * HOUR)), *(round(figure, 6) for figure in self[1:])])


class Breach(NamedTuple):
    """An operation starts later than the waiting limit of the step before allows, by this much real time."""

    operation: Operation
    excess: int


def batches_by_due(order: Order) -> list[list[Batch]]:
    if len(order.batches) == 1:
        return [] if order.batches[0].cancelled else [[order.batches[0]]]
    groups: dict[float, list[Batch]] = {}
    for batch in order.wanted:
        groups.setdefault(batch.due.time if batch.due else math.inf, []).append(batch)
    return [groups[due] for due in sorted(groups)]


def deliveries(shop: Shop, orders: Iterable[Order], plan: Plan) -> list[Delivery]:
    """Those of the orders that are in the plan."""
    found = []
    for order in orders:
        for batches in batches_by_due(order):
            last = [plan.get((order.id, batch.number, batch.route[-1])) for batch in batches if batch.route]
            if last and all(last):
                due, completion = batches[0].due, max([op.end for op in last if op])
                slack = shop.hours.between(completion, due.time) if due else 0
                found.append(Delivery(order, batches, due, completion, slack))
    return found


def breaches(shop: Shop, orders: Iterable[Order], plan: Plan, now: int) -> Iterator[Breach]:
    """The waiting limits that are missed by work which is not over yet."""
    for order in orders if shop.limits_waits else ():
        route = shop.route(order.product)
        for batch in order.batches:
            for first, then in pairwise(batch.steps):
                limit = route[first].max_wait if first in route else None
                before, op = plan.get((order.id, batch.number, first)), plan.get((order.id, batch.number, then))
                if limit is not None and before and op and op.end > now:
                    segments = batch.progress_at(then).segments
                    if (excess := (segments[0] if segments else op).start - before.end - limit) > 0:
                        yield Breach(op, excess)


def delivery_deviation(differences: Sequence[float]) -> float:
    """Equation 2: the root mean square of due date less completion, so early counts as much as late."""
    return math.sqrt(sum(difference**2 for difference in differences) / max(len(differences), 1))


def scheme_deviation(shop: Shop, before: Plan, after: Plan) -> float:
    """Equations 12 to 14: hours by which starts moved, plus 1 for each operation that a machine gains or loses."""
    shift, changes, between = 0, len(before.keys() ^ after.keys()), shop.hours.between
    for key, op in after.items():
        if (old := before.get(key)) and old is not op:
            shift += abs(between(old.start, op.start))
            changes += 2 * (op.machine != old.machine)
    return shift / HOUR + changes


def tardiness(due: Iterable[Delivery]) -> float:
    return sum(delivery.order.weight * delivery.late for delivery in due) / HOUR


def changeover_hours(shop: Shop, operations: Iterable[Operation]) -> float:
    return sum(run[0].changeover for run in runs((op for op in operations if op.changeover), shop.capacity)) / HOUR


def first_start(batch: Batch, op: Operation) -> int:
    """Of an operation that may have been paused and taken up again."""
    segments = batch.progress and batch.progress_at(op.step).segments
    return segments[0].start if segments else op.start


def flow_hours(shop: Shop, due: Iterable[Delivery], plan: Plan) -> float:
    """A batch's mean time from its first start to its last end."""
    times = []
    for delivery in due:
        for batch in delivery.batches:
            if work := [plan[delivery.order.id, batch.number, step] for step in batch.route]:
                starts = [first_start(batch, op) if batch.progress else op.start for op in work]
                times.append(shop.hours.between(min(starts), max([op.end for op in work])))
    return sum(times) / max(len(times), 1) / HOUR


def objectives(shop: Shop, due: Sequence[Delivery], plan: Plan, before: Plan | None) -> Objectives:
    """`before` is None for a shop's first plan."""
    end = makespan(plan)
    return Objectives(
        shop.hours.worked(end) / HOUR,
        delivery_deviation([delivery.slack / HOUR for delivery in due if delivery.due]),
        0.0 if before is None else scheme_deviation(shop, before, plan),
        tardiness(due),
        len({delivery.order.id for delivery in due if delivery.late_elapsed}),
        changeover_hours(shop, plan.values()),
        flow_hours(shop, due, plan),
        end,
    )

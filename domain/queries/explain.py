"""Why a delivery is finished when it is: the story of its last batch, from time 0."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from domain.model.objectives import Delivery, deliveries
from domain.model.orders import Order
from domain.model.plan import Operation, queues
from domain.model.state import State
from domain.repair.stops import Windows, stop_windows

Kind = Literal["release", "processing", "changeover", "transfer", "downtime", "waiting"]


class Part(NamedTuple):
    """A stretch of a batch's time. `release` is the time before the order was received or released.

    A wait is `behind` the operation that has the machine, or behind none where the plan leaves the machine idle.
    """

    kind: Kind
    start: int
    end: int
    stage: str | None = None
    machine: str | None = None
    behind: Operation | None = None


class Explanation(NamedTuple):
    """The parts follow one another without a gap, so they add up to the completion time."""

    delivery: Delivery
    batch: int
    parts: list[Part]


def explain(state: State, orders: Iterable[Order]) -> list[Explanation]:
    plan = state.published
    by_machine, windows = queues(plan.values()), stop_windows(state.stops)
    found = []
    for delivery in deliveries(orders, plan):
        order = delivery.order
        batch = max(delivery.batches, key=lambda batch: plan[order.id, batch.number, batch.route[-1]].end)
        parts: list[Part] = []
        time, before = 0, None
        for op in (plan[order.id, batch.number, stage] for stage in batch.route):
            if before is None:
                lead = Part("release", 0, min(max(order.release.time, order.received), op.start))
            else:
                lead = Part("transfer", time, min(time + state.shop.transfer(before.stage), op.start), before.stage)
            time = max(time, lead.end)
            parts += [lead, *_on_machine(op, time, by_machine[op.machine], windows[op.machine])]
            time, before = max(time, op.end), op
        found.append(Explanation(delivery, batch.number, _joined(parts, delivery.completion)))
    return found


def _on_machine(op: Operation, arrival: int, queue: list[Operation], stops: Windows) -> Iterator[Part]:
    """From the batch's arrival at a machine until it leaves."""
    others = [
        other for other in queue if other.end > arrival and other.start - other.changeover < op.start and other != op
    ]
    stops = [stop for stop in stops if stop[1] > arrival and stop[0] < op.end]
    edges = {arrival, *(time for stop in stops for time in stop)}
    edges.update(time for each in (op, *others) for time in (each.start - each.changeover, each.start, each.end))
    upcoming = iter(others)
    other = next(upcoming, None)
    for start, end in pairwise(sorted(time for time in edges if arrival <= time <= op.end)):
        while other and other.end <= start:
            other = next(upcoming, None)
        kind: Kind = "waiting"
        if any(begin <= start < until for begin, until in stops):
            kind = "downtime"
        elif start >= op.start - op.changeover:
            kind = "processing" if start >= op.start else "changeover"
        behind = other if kind == "waiting" and other and other.start - other.changeover <= start else None
        yield Part(kind, start, end, op.stage, op.machine, behind)


def _joined(parts: list[Part], completion: int) -> list[Part]:
    """Reports that contradict one another can put an earlier stage's end past the last one's."""
    joined: list[Part] = []
    for part in (part._replace(end=min(part.end, completion)) for part in parts):
        if joined and (joined[-1].kind, *joined[-1][3:]) == (part.kind, *part[3:]):
            joined[-1] = joined[-1]._replace(end=max(part.end, joined[-1].end))
        elif part.start < part.end:
            joined.append(part)
    return joined

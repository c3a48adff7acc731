"""Why a delivery is finished when it is: the story of its last batch, from time 0."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from domain.model.objectives import Delivery, deliveries
from domain.model.orders import Order
from domain.model.plan import Operation, queues
from domain.model.state import State
from domain.queries.causes import Kind, Visit
from domain.repair.lean import behind_target
from domain.repair.timeline import Timeline, arrival_after


class Part(NamedTuple):
    """A stretch of a batch's time. A wait may be `behind` another operation, or for a `resource`."""

    kind: Kind
    start: int
    end: int
    step: str | None = None
    stage: str | None = None
    machine: str | None = None
    behind: Operation | None = None
    resource: str | None = None


class Explanation(NamedTuple):
    """The parts follow one another with no working time between them, so they add up to the completion time."""

    delivery: Delivery
    batch: int
    parts: list[Part]


def explain(state: State, orders: Iterable[Order]) -> list[Explanation]:
    plan = {key: op for key, op in state.published.items() if op.order in state.orders}
    timeline, by_machine, found = Timeline(state, plan, plan.values()), queues(plan.values()), []
    for delivery in deliveries(state.shop, orders, plan):
        order, batches = delivery.order, [batch for batch in delivery.batches if batch.route]
        batch = max(batches, key=lambda batch: plan[order.id, batch.number, batch.route[-1]].end)
        parts: list[Part] = []
        needed = _needed_from(state, delivery, plan[order.id, batch.number, batch.route[0]])
        for op in (plan[order.id, batch.number, step] for step in batch.route):
            segments = batch.progress_at(op.step).segments
            parts += _on_the_way(timeline, op, segments[0].start if segments else op.start, needed)
            for machine, start, end, *_ in segments:
                parts += [Part("waiting", 0, start, op.step, op.stage, machine)]
                parts += [Part("processing", start, end, op.step, op.stage, machine)]
            visit = Visit(timeline, op, max(part.end for part in parts), by_machine[op.machine])
            for start, end, (kind, behind, resource) in visit.causes():
                parts.append(Part(kind, start, end, op.step, op.stage, op.machine, behind, resource))
        found.append(Explanation(delivery, batch.number, _joined(state, parts, delivery.completion)))
    return found


def _needed_from(state: State, delivery: Delivery, first: Operation) -> int:
    """When the batch had to begin for a lean plan to meet its target; 0 if it was not kept back for one."""
    if state.shop.policy.prefer != "lean" or not delivery.due or first.pinned:
        return 0
    return state.shop.hours.retreat(
        first.changeover_start, behind_target(state.shop, delivery.due, delivery.completion)
    )


def _on_the_way(timeline: Timeline, op: Operation, start: int, needed: int) -> Iterator[Part]:
    """Until the batch reaches the operation."""
    state, order = timeline.state, timeline.state.orders[op.order]
    if before := timeline.predecessor(op):
        step = state.step(before)
        carried = min(state.shop.hours.advance(before.end, step.transfer), start)
        yield Part("transfer", before.end, carried, before.step, before.stage)
        yield Part("cooling", carried, min(arrival_after(state, step, before.end), start), before.step, before.stage)
    yield Part("release", 0, min(max(order.release.time, 0 if before else order.received), start))
    yield Part("lean", 0, min(needed, start))
    if not before and (inputs := timeline.inputs(op)):
        last = max(inputs, key=lambda each: each.end)
        yield Part("part", 0, min(last.end, start), behind=last)


def _joined(state: State, parts: list[Part], completion: int) -> list[Part]:
    """Steps that overlap, and reports that contradict one another, leave each stretch to the part that came first."""
    joined: list[Part] = []
    time, hours = 0, state.shop.hours
    for part in parts:
        start, end = time, min(part.end, completion)
        if start >= end:
            continue
        time = end
        if not hours.between(start, end) and part.kind not in ("processing", "cooling"):
            continue  # the whole shop is closed
        if joined and (joined[-1].kind, *joined[-1][3:]) == (part.kind, *part[3:]):
            joined[-1] = joined[-1]._replace(end=end)
        else:
            joined.append(part._replace(start=start, end=end))
    return joined

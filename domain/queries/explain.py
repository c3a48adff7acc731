"""Why a delivery is finished when it is: the story of its last batch, from time 0."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from domain.model.objectives import Delivery, deliveries
from domain.model.orders import Order
from domain.model.plan import Operation, queues
from domain.model.state import State
from domain.repair.timeline import Timeline, arrival_after
from domain.time.spans import first_overlap

Kind = Literal[
    "release",  # before the order was received or released
    "processing",
    "changeover",
    "transfer",
    "downtime",
    "waiting",  # for the machine
    "cooling",  # the least wait after a step
    "crew",  # for an operator or a tool
    "load",  # for the other batches of a shared run
    "shift",  # for the machine's own hours
    "part",  # for an order that this one comes after
    "pin",  # for the time at which the planner has pinned it
]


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
        for op in (plan[order.id, batch.number, step] for step in batch.route):
            segments = batch.progress_at(op.step).segments
            parts += _on_the_way(timeline, op, segments[0].start if segments else op.start)
            for machine, start, end in segments:
                parts += [Part("waiting", 0, start, op.step, op.stage, machine)]
                parts += [Part("processing", start, end, op.step, op.stage, machine)]
            parts += _at_machine(timeline, op, max(part.end for part in parts), by_machine[op.machine])
        found.append(Explanation(delivery, batch.number, _joined(state, parts, delivery.completion)))
    return found


def _on_the_way(timeline: Timeline, op: Operation, start: int) -> Iterator[Part]:
    """Until the batch reaches the operation."""
    state, order = timeline.state, timeline.state.orders[op.order]
    if before := timeline.predecessor(op):
        step = state.step(before)
        carried = min(state.shop.hours.advance(before.end, step.transfer), start)
        yield Part("transfer", before.end, carried, before.step, before.stage)
        yield Part("cooling", carried, min(arrival_after(state, step, before.end), start), before.step, before.stage)
    yield Part("release", 0, min(max(order.release.time, 0 if before else order.received), start))
    if not before and (inputs := timeline.inputs(op)):
        last = max(inputs, key=lambda each: each.end)
        yield Part("part", 0, min(last.end, start), behind=last)


def _at_machine(timeline: Timeline, op: Operation, arrival: int, queue: list[Operation]) -> Iterator[Part]:
    """From the batch's arrival at a machine until it leaves."""
    state, usage = timeline.state, timeline.usage
    others = [each for each in queue if each.end > arrival and each.changeover_start < op.start and each != op]
    others = [each for each in others if each.start != op.start]
    mates = [each for each in queue if each.start == op.start and each != op and op.machine in state.shop.capacity]
    last_mate = max(mates, key=lambda each: timeline.arrival(each).first, default=None)
    loaded = timeline.arrival(last_mate).first if last_mate else 0
    stage = state.shop.stage_of.get(op.machine)
    crew = stage.changeover_needs if stage and op.changeover else ()
    set_up = min(timeline.changeover_end(op), op.start) if crew else op.start
    stops = sorted((s.start.time, s.end.time) for s in state.stops if s.machine == op.machine and s.end.time > arrival)
    own, with_crew = (state.availability.hours(op.machine, needs) for needs in ((), op.needs))

    edges = {arrival, loaded, set_up, *(time for stop in stops for time in stop)}
    edges.update(time for each in (op, *others) for time in (each.changeover_start, each.start, each.end))
    for hours in {*own, *with_crew} - {state.shop.hours}:
        edges.update(time for span in hours.spans(arrival, op.end) for time in span)

    def cause(start: int, end: int) -> tuple[Kind, Operation | None, str | None]:
        working = start >= op.start
        if any(begin <= start < until for begin, until in stops):
            return "downtime", None, None
        if op.changeover_start <= start < set_up:
            return "changeover", None, None
        if op.pinned and not working:
            return "pin", None, None
        if ahead := next((each for each in others if each.changeover_start <= start < each.end and not working), None):
            return "waiting", ahead, None
        if not first_overlap(own[working].spans(start, end), start, end):
            return "shift", None, None
        if not first_overlap(with_crew[working].spans(start, end), start, end):
            closed = (
                n for n, a in op.needs if not state.availability.hours(op.machine, ((n, a),))[0].between(start, end)
            )
            return "crew", None, next(closed, op.needs[0][0])
        if working:
            return "processing", None, None
        if start < loaded:
            return "load", last_mate, None
        for need in crew if start < op.changeover_start else op.needs:
            absent = not state.availability.hours(op.machine, (need,))[0].between(start, end)
            if absent or usage.shortage((need,), start, end):
                return "crew", None, need[0]
        return "waiting", None, None

    for start, end in pairwise(sorted(time for time in edges if arrival <= time <= op.end)):
        kind, behind, resource = cause(start, end)
        yield Part(kind, start, end, op.step, op.stage, op.machine, behind, resource)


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

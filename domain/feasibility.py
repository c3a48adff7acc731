"""The check that every plan passes before it is published. It shares no code with the solver or the repairs."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from domain import limits
from domain.model.plan import Operation, Plan
from domain.model.state import State
from domain.time.units import HOUR

FARTHEST = 10 * limits.HORIZON_HOURS * HOUR


def violations(state: State, plan: Plan) -> list[str]:
    """Everything that makes `plan` impossible. What the floor reported is taken as true, even where it conflicts."""
    if missing := _routes(state, plan):
        return missing
    return [*_batches(state, plan), *_machines(state, plan)]


def forbidden_moves(state: State, plan: Plan) -> Iterator[str]:
    """Where `plan`, as a replacement for the state's own, moves work that may not be replanned."""
    for key, op in plan.items():
        old = state.plan.get(key)
        if old and (old.machine, old.start, old.end) == (op.machine, op.start, op.end):
            if op.changeover != old.changeover and op.start - op.changeover < state.now:
                yield f"the changeover for {op.name} would have had to begin already"
        elif old and (state.begun(old) or state.frozen(old) or old.pinned):
            yield f"{op.name} is {'under way or done' if state.begun(old) else 'pinned' if old.pinned else 'frozen'}"
        elif op.start - op.changeover < state.now:
            yield f"{op.name} would have had to begin already"


def _routes(state: State, plan: Plan) -> list[str]:
    held = set(state.backlog)
    orders = [order for order in state.orders.values() if order.id not in held]
    expected = {(order.id, batch.number, stage) for order in orders for batch in order.batches for stage in batch.route}
    return [f"{key} is {'missing' if key in expected else 'not wanted'}" for key in sorted(expected ^ plan.keys())]


def _batches(state: State, plan: Plan) -> Iterator[str]:
    shop, held = state.shop, set(state.backlog)
    for order in state.orders.values():
        for batch in () if order.id in held else order.batches:
            before, rates = None, shop.rates(order.product) if order.product in shop.products else {}
            for stage in batch.route:
                op = plan[order.id, batch.number, stage]
                if not state.begun(op):
                    rate = rates[stage].get(op.machine) if stage in rates else None
                    if batch.cancelled:
                        yield f"{op.name} is cancelled"
                    elif rate is None:
                        yield f"{op.name} is on {op.machine}, which cannot do it"
                    elif abs(op.end - op.start - 1000 * (rate[0] + batch.quantity * rate[1])) > 1:
                        yield f"{op.name} has the wrong length"
                    if op.end > FARTHEST:
                        yield f"{op.name} is far beyond the horizon"
                    if op.start < order.release.time:
                        yield f"{op.name} starts before its release"
                    if before and op.start < before.end + shop.transfer(before.stage):
                        yield f"{op.name} starts before the batch arrives"
                elif before and op.start < before.end and op.key not in state.reports:
                    yield f"{op.name} began before its previous stage ended"
                before = op


def _machines(state: State, plan: Plan) -> Iterator[str]:
    work: dict[str, list[Operation]] = defaultdict(list)
    stops: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for op in plan.values():
        work[op.machine].append(op)
    for stop in state.stops:
        if stop.start.time < stop.end.time:
            stops[stop.machine].append((stop.start.time, stop.end.time))
    for machine, queue in work.items():
        queue.sort(key=attrgetter("start", "end", "order", "batch"))
        yield from _sequence(state, machine, queue)
        yield from _stops(state, queue, sorted(stops[machine], reverse=True))


def _sequence(state: State, machine: str, queue: list[Operation]) -> Iterator[str]:
    retired = state.last_retired.get(machine)
    last = None
    for op in queue:
        needed = 0
        if not state.begun(op):
            before = max(last, retired, key=attrgetter("end", "start", "key")) if last and retired else last or retired
            needed = state.shop.changeover(op.stage, before.family if before else None, op.family)
            if op.changeover != needed:
                yield f"{op.name} has the wrong changeover"
        if last and op.start - needed < last.end and op.start < op.end:  # noqa: SIM102
            if op.key not in state.reports or last.key not in state.reports:
                yield f"{op.name} clashes with {last.name} on {machine}"
        if last is None or op.end >= last.end:
            last = op


def _stops(state: State, queue: list[Operation], stops: list[tuple[int, int]]) -> Iterator[str]:
    """`stops` is sorted latest first."""
    last_reported = max((op.start for op in queue if op.key in state.reports), default=0)
    for op in queue:
        if not stops and op.end - op.start == op.work:
            continue
        if state.done(op) or (state.begun(op) and op.end <= last_reported):
            continue
        begin = op.start if state.begun(op) else op.start - op.changeover
        while stops and stops[-1][1] <= begin:
            stops.pop()
        paused, counted = 0, begin
        for start, end in reversed(stops):
            if start >= op.end:
                break
            paused += max(min(end, op.end) - max(start, counted), 0)
            counted = max(counted, end)
        if paused and not state.begun(op):
            yield f"{op.name} is planned while {op.machine} is down"
        elif op.end - op.start - paused != op.work:
            yield f"{op.name} does not get its processing time"

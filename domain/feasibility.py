"""The check that every plan passes before it is published. It shares no code with the solver or the repairs.

Work that has begun is history: what the floor reported is taken as true, even where it conflicts. All that is still to
do keeps every rule but one. A waiting limit can become impossible to meet, so a miss is published, and not refused.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from domain import limits
from domain.model.master_data import Needs
from domain.model.orders import Batch, Order
from domain.model.plan import Key, Operation, Plan
from domain.model.state import Report, State
from domain.time.units import HOUR, SECOND

FARTHEST = 10 * limits.HORIZON_HOURS * HOUR
_start = attrgetter("start")

Holdings = dict[str, list[tuple[int, int, int, str]]]  # resource: time, change of amount, of work to do, and whose


def violations(state: State, plan: Plan, feasible: State | None = None) -> list[str]:
    """Everything that makes `plan` impossible. What is just as it was in a `feasible` state is not checked again."""
    if missing := _routes(state, plan):
        return missing
    held = set(state.backlog)
    orders = [order for order in state.orders.values() if order.id not in held]
    known = _unchanged(state, plan, feasible) if feasible else set()
    found = [fault for order in orders for batch in order.batches for fault in _batch(state, plan, order, batch, known)]
    return [*found, *_machines(state, plan, known)]


def forbidden_moves(state: State, plan: Plan) -> Iterator[str]:
    """Where `plan`, as a replacement for the state's own, moves work that may not be replanned."""
    for key, op in plan.items():
        old = state.plan.get(key)
        if old and (old.machine, old.start) == (op.machine, op.start):
            if op.changeover_start != old.changeover_start and op.changeover_start < state.now:
                yield f"the changeover for {op.name} would have had to begin already"
        elif old and (state.begun(old) or state.frozen(old) or old.pinned):
            yield f"{op.name} is {'under way or done' if state.begun(old) else 'pinned' if old.pinned else 'frozen'}"
        elif op.changeover_start < state.now:
            yield f"{op.name} would have had to begin already"


def _unchanged(state: State, plan: Plan, feasible: State) -> set[Key]:
    """Work still to do, which is known to keep the rules that concern it alone."""
    if feasible.shop is not state.shop or feasible.outages != state.outages:
        return set()
    orders = {name for name, order in state.orders.items() if order is feasible.orders.get(name)}
    old, now = feasible.plan, max(state.now, feasible.now)
    same = {key for key, op in plan.items() if op is old.get(key) and op.start >= now and op.order in orders}
    return same.difference(state.reports, feasible.reports)


def _routes(state: State, plan: Plan) -> list[str]:
    held = set(state.backlog)
    orders = [order for order in state.orders.values() if order.id not in held]
    expected = {(order.id, batch.number, step) for order in orders for batch in order.batches for step in batch.route}
    if expected == plan.keys():
        return []
    return [f"{key} is {'missing' if key in expected else 'not wanted'}" for key in sorted(expected ^ plan.keys())]


def _batch(state: State, plan: Plan, order: Order, batch: Batch, known: set[Key]) -> Iterator[str]:
    shop, route, before, follows_known = state.shop, state.shop.route(order.product), None, not order.after
    for name in batch.route:
        op = plan[key := (order.id, batch.number, name)]
        if follows_known and key in known:
            before = op
            continue
        step, follows_known = route.get(name), key in known
        if state.begun(op):
            if before and op.start < before.end and key not in state.reports:  # noqa: SIM102
                if not state.step(before).overlap and Report.DONE not in state.reports.get(before.key, Report.NONE):
                    yield f"{op.name} began before its previous step ended"
        elif batch.cancelled:
            yield f"{op.name} is cancelled"
        elif step is None or op.machine not in step.rates:
            yield f"{op.name} is on {op.machine}, which cannot do it"
        else:
            if op.machine not in shop.capacity and abs(op.work - _standard_work(state, op)) > 1:
                yield f"{op.name} has the wrong length"
            if op.family != step.family or op.needs != shop.needs(step, op.machine):
                yield f"{op.name} is out of step with its product"
            if op.end > FARTHEST:
                yield f"{op.name} is far beyond the horizon"
            if op.start < order.release.time:
                yield f"{op.name} starts before its release"
            if before:
                yield from _handover(state, before, op)
            elif order.after and not batch.passed:
                yield from _inputs(state, plan, order, op)
        before = op


def _standard_work(state: State, op: Operation) -> float:
    (quantity, share), (fixed, each) = state.batch(op).workload(op.step), state.step(op).rates.get(op.machine, (0, 0))
    return SECOND * (fixed + quantity * each) * share


def _handover(state: State, before: Operation, op: Operation) -> Iterator[str]:
    step, hours = state.step(before), state.shop.hours
    first_left = before.end
    if step.overlap and step.overlap < before.quantity and before.machine in step.rates:
        fixed, each = step.rates[before.machine]
        making = state.availability.under_way(before.machine, before.needs)
        first_lot = min(int(SECOND * (fixed + step.overlap * each)), before.work)
        first_left = min(making.advance(before.start, first_lot), before.end)
        last_arrives = max(hours.advance(before.end, step.transfer), before.end + step.min_wait)
        rest = min(int(SECOND * step.overlap * state.step(op).rates[op.machine][1]), op.work)  # less, if partly done
        if op.end < state.availability.hours(op.machine, op.needs)[1].advance(last_arrives, rest):
            yield f"{op.name} overtakes the step before"
    if op.start < first_left + step.min_wait or (step.transfer and hours.between(first_left, op.start) < step.transfer):
        yield f"{op.name} starts before the batch arrives"


def _inputs(state: State, plan: Plan, order: Order, op: Operation) -> Iterator[str]:
    for name in order.after:
        for batch in state.orders[name].wanted if name in state.orders else ():
            last = plan.get((name, batch.number, batch.route[-1])) if batch.route else op
            if last is None or (last is not op and last.end > op.start):
                yield f"{op.name} starts before order {name} is complete"


def _machines(state: State, plan: Plan, known: set[Key]) -> Iterator[str]:
    work: dict[str, list[Operation]] = defaultdict(list)
    for op in plan.values():
        work[op.machine].append(op)
    holdings: Holdings = defaultdict(list)
    last_reported = {op.machine: op.start for op in sorted(filter(None, map(plan.get, state.reports)), key=_start)}
    for machine, queue in work.items():
        queue.sort(key=attrgetter("start", "end", "order", "batch"))
        if machine in state.shop.capacity:
            runs = [list(run) for _, run in groupby(queue, key=lambda op: (op.start, op.start == op.end))]
        else:
            runs = [[op] for op in queue]
        yield from _sequence(state, machine, runs, holdings, known, last_reported.get(machine, 0))
    yield from _resources(state, holdings)


def _sequence(
    state: State, machine: str, runs: list[list[Operation]], holdings: Holdings, known: set[Key], last_reported: int
) -> Iterator[str]:
    shop, last = state.shop, None
    for run in runs:
        op, needs = run[-1], run[-1].needs
        if len(run) > 1:
            needs = tuple(dict(sorted(need for each in run for need in each.needs)).items())
        is_known = op[:3] in known
        if ahead := is_known or not state.begun(op):
            if machine in shop.capacity or not is_known:
                yield from _planned_run(state, run, needs)
            if last and op.changeover_start < last.end:
                yield f"{op.name} clashes with {last.name} on {machine}"
            if op.changeover != shop.changeover(machine, state.family_after(machine, last), op.family):
                yield f"{op.name} has the wrong changeover"
            if op.changeover and (crew := shop.stage_of[machine].changeover_needs):
                end = state.availability.hours(machine, crew)[0].advance(op.changeover_start, op.changeover)
                _hold(holdings, crew, op.changeover_start, end, f"the changeover for {op.name}")
        else:
            if last and op.start < min(last.end, op.end) and not {op.key, last.key} <= state.reports.keys():
                yield f"{op.name} clashes with {last.name} on {machine}"
            running = not state.done(op) and op.end > last_reported
            if running and state.availability.under_way(machine, op.needs).between(op.start, op.end) != op.work:
                yield f"{op.name} does not get its processing time"
        if needs:
            _hold(holdings, needs, op.start, op.end, op.name if ahead else "")
        if last is None or op.end >= last.end:
            last = op


def _planned_run(state: State, run: list[Operation], needs: Needs) -> Iterator[str]:
    shop, op, machine = state.shop, run[-1], run[-1].machine
    starting, working = state.availability.hours(machine, needs)
    if starting.next_open(op.start) != op.start:
        yield f"{op.name} starts outside its hours"
    if working.advance(op.start, op.work) != op.end:
        yield f"{op.name} has the wrong length"
    if machine in shop.capacity:
        if any((each.family, each.end) != (op.family, op.end) for each in run):
            yield f"{op.name} shares a run with work of another family or length"
        if abs(op.work - max(_standard_work(state, each) for each in run)) > 1:
            yield f"{op.name} has the wrong length"
        if sum(state.step(each).load(each.quantity) for each in run) > shop.capacity[machine]:
            yield f"the run of {op.name} is too large for {machine}"
    busy = [(op.start, op.end)]
    if op.changeover:
        hours = state.availability.hours(machine, shop.stage_of[machine].changeover_needs)[0]
        busy.append((op.changeover_start, hours.advance(op.changeover_start, op.changeover)))
        if busy[-1][1] > op.start:
            yield f"the changeover for {op.name} is not over in time"
    stops = state.availability.stops(machine)
    if stops and any(stop[0] < end and start < stop[1] for stop in stops for start, end in busy):
        yield f"{op.name} is planned while {machine} is down"


def _hold(holdings: Holdings, needs: Needs, start: int, end: int, planned: str) -> None:
    """`planned` names the work if it is still to do."""
    for resource, amount in needs if start < end else ():
        holdings[resource] += [(start, amount, bool(planned), planned), (end, -amount, -bool(planned), "")]


def _resources(state: State, holdings: Holdings) -> Iterator[str]:
    for resource in holdings.keys() & state.shop.resources.keys():
        changes, before = holdings[resource], 0
        for time, count in state.shop.counts(resource):
            changes.append((time, before - count, 0, ""))
            before = count
        overdrawn, planned, name = 0, 0, ""
        for _, together in groupby(sorted(changes), key=lambda change: change[0]):
            for _, amount, ahead, whose in together:
                overdrawn, planned, name = overdrawn + amount, planned + ahead, whose or name
            if overdrawn > 0 and planned:
                yield f"there are not enough {resource} for {name}"
                break

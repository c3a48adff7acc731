"""Making a plan feasible again, without the solver, after the orders, the shop or the facts have changed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from domain.model.orders import Batch, Order
from domain.model.plan import Key, Operation, Plan, last_of, queues
from domain.model.state import State
from domain.repair.shifts import arrival, family_after, right_shift
from domain.repair.stops import first_gap, stop_windows


def mend(
    state: State, changed: Iterable[str] = (), since: int | None = None, ranks: Mapping[Key, float] | None = None
) -> tuple[State, list[Operation]]:
    """Bring the `changed` orders' operations in line with them, then shift right. Also returns the pins it lifted.

    `since` and `ranks` are those of `right_shift`.
    """
    changed = list(changed)
    before = state.plan
    state = _conform(state, changed)
    unpinned = [op for key, op in before.items() if op.pinned and key not in state.plan and _wanted(state, key)]
    plan, lifted = right_shift(state, state.now if since is None else min(since, state.now), ranks or {})
    state = replace(state, plan=plan)
    # Work pushed out of the past has not begun after all, so changes that passed it by now apply to it.
    reopened = [op.order for key, op in plan.items() if before[key].start < state.now <= op.start]
    if changed:
        state = replace(state, plan=append(state, [order for order in changed if order not in state.backlog]))
    if reopened:
        state, more = mend(state, dict.fromkeys(reopened))
        lifted += more
    return state, unpinned + lifted


def append(state: State, orders: Iterable[str], earliest: int = 0) -> Plan:
    """Add the orders' missing operations after all other work: by due date, each on the machine that ends it first."""
    shop, plan, windows = state.shop, dict(state.plan), stop_windows(state.stops)
    last = {machine: last_of(*queue) for machine, queue in queues(plan.values()).items()}
    batches = [(state.orders[order], batch) for order in orders for batch in state.orders[order].wanted]
    batches.sort(key=lambda pair: (not pair[1].expedited, pair[1].due.time if pair[1].due else math.inf))
    for order, batch in batches:
        for stage in batch.route:
            if (key := (order.id, batch.number, stage)) in plan:
                continue
            family, ready, options = shop.products[order.product].family, arrival(state, plan, key), []
            for machine, work in shop.durations(order.product, stage, batch.quantity).items():
                previous = last.get(machine)
                changeover = shop.changeover(stage, family_after(state, machine, previous), family)
                begin = max(state.now, earliest, previous.end if previous else 0, ready - changeover)
                start = first_gap(windows[machine], begin, changeover + work) + changeover
                options.append(Operation(*key, machine, batch.quantity, family, start, start + work, work, changeover))
            op = min(options, key=lambda option: option.end)
            plan[key] = last[op.machine] = op
    return plan


def with_backlog(state: State) -> Plan:
    """The plan as it would stand, at worst, if the backlog were left until the cycle ends."""
    return append(state, state.backlog, state.cycle_end or 0) if state.backlog else state.plan


def _wanted(state: State, key: Key) -> bool:
    return not state.orders[key[0]].batches[key[1] - 1].cancelled


def _conform(state: State, changed: list[str]) -> State:
    if not changed:
        return state
    plan, orders = dict(state.plan), dict(state.orders)
    for order in map(state.orders.__getitem__, changed):
        orders[order.id] = replace(order, batches=tuple(_conform_batch(state, plan, order, b) for b in order.batches))
    return replace(state, plan=plan, orders=orders)


def _conform_batch(state: State, plan: Plan, order: Order, batch: Batch) -> Batch:
    """Retime the batch's unstarted operations in `plan`, and drop them from the first one that cannot stay."""
    shop = state.shop
    planned = {stage: plan[key] for stage in batch.route if (key := (order.id, batch.number, stage)) in plan}
    if len(planned) == len(batch.route) and all(map(state.done, planned.values())):
        return batch
    begun = [stage for stage, op in planned.items() if state.begun(op)]
    position = {stage.id: index for index, stage in enumerate(shop.stages)}
    reached = max((position.get(stage, -1) for stage in begun), default=-1)
    # A stage that is new to the route is added only if the batch has not passed its place.
    route = () if batch.cancelled else shop.route(order.product)
    ahead = [stage for stage in route if stage not in begun and (stage in batch.route or position[stage] > reached)]
    for stage in planned.keys() - begun:
        del plan[planned[stage].key]
    for stage in ahead:
        op = planned.get(stage)
        work = op and shop.durations(order.product, stage, batch.quantity).get(op.machine)
        if not op or not work:
            break
        family = shop.products[order.product].family
        plan[op.key] = op._replace(quantity=batch.quantity, family=family, work=work, end=op.start + work)
    return batch._replace(route=(*begun, *ahead))

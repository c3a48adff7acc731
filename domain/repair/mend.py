"""Making a plan feasible again, without the solver, after the orders, the shop or the facts have changed."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from domain.model.orders import Batch, Order
from domain.model.plan import Key, Operation, Plan
from domain.model.state import State
from domain.repair.append import append
from domain.repair.right_shift import right_shift


def mend(
    state: State,
    changed: Iterable[str] = (),
    since: int | None = None,
    ranks: Mapping[Key, float] | None = None,
    feasible: State | None = None,
) -> tuple[State, list[Operation]]:
    """Bring the `changed` orders' operations in line with them, then shift right. Also returns the pins it lifted.

    `since`, `ranks` and `feasible` are those of `right_shift`.
    """
    changed = list(changed)
    before = state.plan
    state = _conform(state, changed)
    dropped = [op for key, op in before.items() if op.pinned and key not in state.plan] if changed else []
    unpinned = [op for op in dropped if not state.batch(op).cancelled]
    plan, lifted = right_shift(state, state.now if since is None else min(since, state.now), ranks or {}, feasible)
    state = replace(state, plan=plan)
    # Work pushed out of the past has not begun after all, so changes that passed it by now apply to it.
    reopened = list(dict.fromkeys(op.order for key, op in plan.items() if before[key].start < state.now <= op.start))
    if changed:
        state = replace(state, plan=append(state, [order for order in changed if order not in state.backlog]))
    # Work that was added at the end can hold up an order that waits for it, or leave the step before waiting too long.
    linked = len(state.plan) > len(plan) and (state.shop.limits_waits or any(o.after for o in state.orders.values()))
    if linked or _conform(state, reopened) != state:
        state, more = mend(state, reopened)
        lifted += more
    return state, unpinned + lifted


def _conform(state: State, changed: list[str]) -> State:
    if not changed:
        return state
    plan, orders = dict(state.plan), dict(state.orders)
    for order in map(state.orders.__getitem__, changed):
        orders[order.id] = replace(order, batches=tuple(_conform_batch(state, plan, order, b) for b in order.batches))
    return replace(state, plan=plan, orders=orders)


def _conform_batch(state: State, plan: Plan, order: Order, batch: Batch) -> Batch:
    """Retime the batch's unstarted operations in `plan`, and drop them from the first one that cannot stay."""
    planned = {step: plan[key] for step in batch.route if (key := (order.id, batch.number, step)) in plan}
    if len(planned) == len(batch.route) and all(map(state.done, planned.values())):
        return batch
    begun = [step for step, op in planned.items() if state.begun(op)]
    route = () if batch.cancelled else state.shop.route(order.product)
    product = state.shop.products.get(order.product)
    position = {step: index for index, step in enumerate(route if product and product.steps else state.shop.stage)}
    reached = max((position.get(step, -1) for step in (*batch.passed, *begun)), default=-1)
    # A step that is new to the route is added only if the batch has not passed its place.
    ahead = [step for step in route if step not in begun and (step in batch.route or position[step] > reached)]
    ahead = [step for step in ahead if batch.workload(step)[0]]  # it may have lost all its pieces
    for step in planned.keys() - begun:
        del plan[planned[step].key]
    for step in ahead:
        op = planned.get(step)
        if not op or op.machine not in state.standard_work(op.key):
            break
        new = state.new_operation(op.key, op.machine, op.start)
        new = new._replace(changeover=op.changeover, changeover_start=op.changeover_start, pinned=op.pinned)
        plan[op.key] = op if new == op else new
    steps = kept = (*begun, *ahead)
    if batch.sequence:
        steps = (*(step for step in batch.steps if step in kept), *(step for step in ahead if step not in batch.steps))
    return batch.routed(kept, steps)


def respecting_work_begun(state: State, running: Plan) -> State:
    """For a plan made a while ago. What has begun since, under the `running` one, stays, and the rest gives way."""
    plan = dict(state.plan)
    for key, op in state.plan.items():
        old = running.get(key)
        if old and state.begun(old):
            plan[key] = old
        elif op != old and op.changeover_start < state.now:
            plan[key] = op.not_before(max(op.start, state.now))
    return mend(replace(state, plan=plan))[0]

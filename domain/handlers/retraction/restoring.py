"""Putting back what an event replaced: first the facts, and then as much of the plan as time allows."""

from dataclasses import replace
from typing import TypeVar

from domain.feasibility import violations
from domain.handlers.retraction import topics
from domain.model.journal import Entry, StopsChanged, Undo
from domain.model.master_data import Stop
from domain.model.orders import Batch, Order
from domain.model.plan import Operation, Plan
from domain.model.state import Report, State
from domain.policy.cycle import remember
from domain.repair.append import planned
from domain.repair.mend import mend
from domain.repair.new_hours import with_shop

T = TypeVar("T")


def with_old_hours(state: State, undo: Undo) -> State:
    """With the stops, the overtime and the counts of resources as they would be without the event."""
    shop = state.shop
    if undo.downtime or undo.overtime or undo.resource_changes:
        overtime, counts = (
            _without(shop.overtime, undo.overtime),
            _without(shop.resource_changes, undo.resource_changes),
        )
        downtime = _old_stops(shop.downtime, undo.downtime)
        state = with_shop(state, replace(shop, downtime=downtime, overtime=overtime, resource_changes=counts))
    last_up = {machine: time for machine, time in (state.last_up | undo.last_up).items() if time is not None}
    return replace(state, outages=_old_stops(state.outages, undo.outages), last_up=last_up)


def _without(items: tuple[T, ...], gone: tuple[T, ...]) -> tuple[T, ...]:
    left = list(reversed(items))
    for item in gone:
        if item in left:
            left.remove(item)
    return tuple(reversed(left))


def _old_stops(stops: tuple[Stop, ...], changed: StopsChanged | None) -> tuple[Stop, ...]:
    """A stop is known by its machine and its start, since the guess of its end may have been renewed."""
    if changed is None:
        return stops
    names, old, found = set(map(topics.of_stop, changed.after)), list(changed.before), []
    for stop in stops:
        if (name := topics.of_stop(stop)) not in names:
            found.append(stop)
        elif was := next((each for each in old if topics.of_stop(each) == name), None):
            found.append(was)
            old.remove(was)
    return (*found, *old)


def with_old_orders(state: State, entry: Entry, undo: Undo) -> State:
    """With the orders and reports as they would be without the event. The plan does not fit them yet."""
    changed, inserted = set(entry.changes), set(undo.inserted)
    orders = {name: order for name, order in state.orders.items() if name not in inserted}
    for name, old in undo.orders.items():
        orders[name] = _old_order(old, orders[name], changed) if name in orders else old
    reports = {
        key: report
        for key, report in state.reports.items()
        if key[0] in orders and topics.of_batch(*key[:2]) not in changed
    }
    closed = {name: ending for name, ending in state.closed.items() if name not in orders and name not in inserted}
    used = {order.product for order in (*orders.values(), *state.retired.orders.values())}
    if unused := set(undo.products) - used:
        products = {name: product for name, product in state.shop.products.items() if name not in unused}
        state = replace(state, shop=replace(state.shop, products=products))
    return replace(
        state,
        orders=orders,
        reports=reports | {key: Report(report) for key, report in undo.reports.items()},
        closed=remember(closed, dict.fromkeys(undo.closed, "cancelled")),
    )


def _old_order(old: Order, order: Order, changed: set[str]) -> Order:
    batches, redated = [], topics.of_order("dates", old.id) in changed
    for number in range(1, max(len(old.batches), len(order.batches)) + 1):
        was, now = (each.batches[number - 1] if number <= len(each.batches) else None for each in (old, order))
        if batch := was if topics.of_batch(old.id, number) in changed else now:
            batches.append(topics.with_dates(batch, (was if redated else now) or batch))
    fields = {field: getattr(old, field) for field in topics.ORDER_FIELDS if topics.of_order(field, old.id) in changed}
    return replace(order, batches=tuple(batches), **fields)


def with_old_plan(
    state: State, present: State, entry: Entry, saved: Plan, held: set[str]
) -> tuple[State, list[Operation]]:
    """`state` has the old facts and `present` the new. The `held` orders go back to the backlog, unless begun.

    Also returns the pins that could not be kept.
    """
    plan: Plan = {}
    backlog = dict.fromkeys(name for name in state.backlog if name in state.orders)
    for name, order in state.orders.items():
        work = [op for batch in order.batches for op in _old_work(state, present, entry, saved, order, batch)]
        if name in backlog or (name in held and not any(map(state.begun, work))):
            backlog[name] = None
        else:
            plan.update((op.key, op) for op in work)
    place = {name: index for index, name in enumerate(entry.undo.backlog if entry.undo else ())}
    state = replace(state, plan=plan, backlog=tuple(sorted(backlog, key=lambda name: place.get(name, len(place)))))
    inputs = [each for name, order in state.orders.items() if name not in backlog for each in order.after]
    if backlog.keys().isdisjoint(inputs) and entry.time == state.now and not violations(state, plan):
        return state, []
    # Work that was assumed to have begun gives way only as far back as it must.
    names = [name for name in state.orders if name not in backlog]
    earliest = min((op.start for key, op in plan.items() if op != present.plan.get(key)), default=entry.time)
    for since in dict.fromkeys([state.now, entry.time, min(earliest, entry.time)]):
        mended, pins = mend(state, names, since)
        if (whole := planned(mended, inputs)) is not mended:
            mended = mend(whole)[0]
        if not violations(mended, mended.plan):
            break
    return mended, pins


def _old_work(state: State, present: State, entry: Entry, saved: Plan, order: Order, batch: Batch) -> list[Operation]:
    """What began before the event is put back. What has begun since stays, and nothing else can start before now."""
    work: list[Operation] = []
    restored = (
        order.id in (entry.undo.orders if entry.undo else ())
        and topics.of_batch(order.id, batch.number) in entry.changes
    )
    for step in batch.route:
        key = (order.id, batch.number, step)
        old, now = saved.get(key), present.plan.get(key)
        if restored and key in present.reports and key not in state.reports:
            now = None  # it is where the report put it
        if now and old and not restored and not _is_same_stretch(state, batch, old, now):
            old = None
        if old and (key in state.reports or old.start < entry.time or (now and not now.moved_from(old))):
            op = old
        elif now and (old is None or now.start < state.now):
            quantity = batch.workload(step)[0]
            resized = restored and now.quantity != quantity and now.machine in state.standard_work(key)
            op = state.new_operation(key, now.machine, now.start) if resized else now
        elif old:
            op = old if old.start >= state.now else old.not_before(state.now)
        else:
            continue
        follows_work_to_do = len(work) < batch.route.index(step) or (work and not state.begun(work[-1]))
        work.append(op.not_before(state.now) if follows_work_to_do and state.begun(op) else op)
    return work


def _is_same_stretch(state: State, batch: Batch, old: Operation, now: Operation) -> bool:
    """Whether an operation that the event only moved has not been reported on or broken off since."""
    segments = batch.progress_at(old.step).segments
    if old.key in state.reports and (now.moved_from(old) or Report.DONE in state.reports[old.key]):
        return False
    return old.quantity == now.quantity and not (segments and old.start < segments[-1].end)

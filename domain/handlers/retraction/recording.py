"""Keeping the journal. What an event changed is found by comparing the states before and after it."""

from collections.abc import Iterator
from dataclasses import replace

from domain import limits
from domain.handlers.retraction import topics
from domain.model import changes
from domain.model.journal import Entry, StopsChanged, Undo
from domain.model.master_data import Stop
from domain.model.orders import BatchKey
from domain.model.shop import Shop
from domain.model.state import State
from domain.policy.effects import Applied

MOVES_KEPT = 4_000  # in the latest entries together, so that their plans can return one after another
SUMMARY_LENGTH = 300


def recorded(before: State, applied: Applied, event: changes.Event) -> State:
    """The state after an event, with the event in its journal."""
    after, change = applied.state, event.change
    inner = change.events if isinstance(change, changes.ApplyChanges) else ()
    if isinstance(change, changes.Tick | changes.Retract):
        return after
    if inner and all(isinstance(each.change, changes.Retract) for each in inner):
        return after
    types, summary = (event.type, *(each.type for each in inner)), applied.note[:SUMMARY_LENGTH]
    number = after.journal[-1].number + 1 if after.journal else 1
    entry = Entry(number, event.id, event.source, types, summary, before.now)
    if isinstance(change, changes.EndCycle | changes.Configure):
        after = replace(after, plan_before=None)
        return _with_entry(after, replace(entry, changes=(topics.MASTER_DATA,))) if _reshaped(before, after) else after
    entry = _with_undo(entry, before, after)
    if entry.undo is None:
        return _with_entry(after, entry)
    entries = list(after.journal)
    last = next((index for index in reversed(range(len(entries))) if entries[index].undo), None)
    if last is not None and (earlier := after.plan_before) is not None:
        moved = {} if earlier is before.plan else {k: op for k, op in earlier.items() if before.plan.get(k) != op}
        entries[last] = replace(entries[last], moved=moved)
    return _with_entry(replace(after, journal=tuple(entries), plan_before=before.plan), entry)


def _reshaped(before: State, after: State) -> bool:
    """Whether the times, machines and routes in the earlier entries may no longer mean what they did."""

    def shape(shop: Shop) -> tuple[object, ...]:
        products = [shop.products.get(name) for name in before.shop.products]
        return shop.stages, shop.machines, shop.resources, shop.calendar, shop.calendars, products

    return before.shop is not after.shop and shape(before.shop) != shape(after.shop)


def _with_entry(state: State, entry: Entry) -> State:
    """The oldest entries make room for the new one."""
    kept, room, room_for_moves = [entry], limits.JOURNAL_OPERATIONS, MOVES_KEPT
    for each in reversed(state.journal[1 - limits.EVENTS_RETRACTABLE :]):
        if (room := room - each.size) < 0:
            break
        too_many_moves = each.moved and (room_for_moves := room_for_moves - len(each.moved)) < 0
        kept.append(replace(each, moved=None) if too_many_moves else each)
    return replace(state, journal=tuple(reversed(kept)))


def _with_undo(entry: Entry, before: State, after: State) -> Entry:
    reopened = tuple(name for name in before.retired.orders if name in after.orders)
    old, new = (each.with_retired() if before.retired is not after.retired else each for each in (before, after))
    orders = {name: order for name, order in old.orders.items() if _differ(order, new.orders.get(name))}
    inserted, removed = tuple(n for n in new.orders if n not in old.orders), [n for n in orders if n not in new.orders]
    # An order that comes in with all its steps behind it leaves only its id.
    inserted += tuple(n for n in after.closed if n not in before.closed and n not in old.orders and n not in inserted)
    changed = {topics.of_order("order", name) for name in (*inserted, *removed)}
    for name, order in orders.items():
        changed.update(topics.differences(order, new.orders.get(name) or replace(order, batches=())))
    for name, number in _with_other_reports(old, new):
        if name in old.orders:
            changed.add(topics.of_batch(name, number))
            orders.setdefault(name, old.orders[name])
    whole = [
        (name, b) for name, order in orders.items() for b in order.batches if topics.of_batch(name, b.number) in changed
    ]
    plan = {op.key: op for name, batch in whole for op in old.operations_of(name, batch)}
    reports = {key: int(old.reports[key]) for key in plan if key in old.reports}
    needs = set(orders)
    for key, op in old.plan.items() if old.plan is not new.plan else ():
        if (now := new.plan.get(key)) is op or now is None or now == op:
            continue
        if op.pinned or now.pinned:
            changed.add(topics.of_pin(key))
            needs.add(op.order)
        if op.pinned or now.pinned or old.begun(op) or new.begun(now):
            plan[key] = op
    needs.update(each for name in (*orders, *inserted) if name in new.orders for each in new.orders[name].after)

    was, shop = before.shop, after.shop
    undo = Undo(
        orders,
        inserted,
        tuple(removed),
        tuple(name for name in inserted if name in before.closed),
        reopened,
        plan,
        reports,
        _stops_changed(before.outages, after.outages),
        _stops_changed(was.downtime, shop.downtime),
        {name: before.last_up.get(name) for name, time in after.last_up.items() if before.last_up.get(name) != time},
        shop.overtime[len(was.overtime) :],
        shop.resource_changes[len(was.resource_changes) :],
        tuple(name for name in shop.products if name not in was.products) if shop is not was else (),
        after.load - before.load,
        before.load,
        before.backlog,
        before.expedited,
        before.cycle_end,
    )
    changed.update(
        topics.of_stop(s) for each in (undo.outages, undo.downtime) if each for s in each.before + each.after
    )
    changed.update(map(topics.of_period, undo.overtime), map(topics.of_period, undo.resource_changes))
    if not (changed or undo.last_up or undo.products):
        if before.plan == after.plan:
            return entry
        changed.add(topics.PLAN)
    needed = [topics.of_order("order", name) for name in needs] + list(_overtime_called_off(was, undo))
    return replace(entry, changes=tuple(sorted(changed)), needs=tuple(sorted(needed)), undo=undo)


def _differ(old: object, new: object) -> bool:
    return old is not new and old != new


def _with_other_reports(old: State, new: State) -> set[BatchKey]:
    """The batches of which other things are reported, or the same things at other times."""
    if old.reports is new.reports and old.plan is new.plan:
        return set()
    found = {key[:2] for key, _ in old.reports.items() ^ new.reports.items()}
    for key in old.reports if old.plan is not new.plan else ():
        op, now = old.plan.get(key), new.plan.get(key)
        if op is now or not (op and now):
            continue
        if now.moved_from(op) or now.work - now.extra != op.work - op.extra or (old.done(op) and now.end != op.end):
            found.add(key[:2])
    return found


def _stops_changed(before: tuple[Stop, ...], after: tuple[Stop, ...]) -> StopsChanged | None:
    if before == after:
        return None
    names = {topics.of_stop(stop) for stop in (*set(before).symmetric_difference(after), *after[len(before) :])}
    return StopsChanged(*(tuple(stop for stop in each if topics.of_stop(stop) in names) for each in (before, after)))


def _overtime_called_off(shop: Shop, undo: Undo) -> Iterator[str]:
    for gone in (period for period in undo.overtime if period.removed):
        for period in shop.overtime:
            same_machine = None in (period.machine, gone.machine) or period.machine == gone.machine
            if same_machine and period.start.time < gone.end.time and gone.start.time < period.end.time:
                yield topics.of_period(period)

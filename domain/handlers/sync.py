"""An export of all open orders: what differs from the shop's own is taken over, in one decision."""

from dataclasses import replace

from domain.faults import InputError, refusal
from domain.handlers.conflicts import check_batches_fit, check_horizon
from domain.handlers.definition import add_products
from domain.handlers.insert import (
    add_orders,
    check_batch_sizes,
    check_inputs,
    check_no_cycle,
    check_size,
    insertion_load,
)
from domain.handlers.reached import apply_progress, check_progress
from domain.handlers.revision import Revision
from domain.model.changes import NewOrder, Sync
from domain.model.orders import Order, split
from domain.model.requests import Synced
from domain.model.state import Report, State
from domain.policy.cycle import reopen, retire
from domain.policy.effects import Applied, Effect
from domain.repair.append import planned
from domain.time.moments import Moment, TimeReader
from domain.wording import counted, listing, orders_named

GUARDED_FROM = 10  # open orders: from so many on, closing more than half of them takes `force`


def sync(state: State, change: Sync, when: Moment) -> Applied:
    given, reader = state, TimeReader(state.shop.calendar)
    exported = _by_id(change, reader)
    missing = _missing(state, change, exported)
    state = replace(state, shop=add_products(state.shop, change.products, reader))
    returning = [
        n for n, order in state.retired.orders.items() if n in exported and _returns(state, order, exported[n])
    ]
    for name in returning:
        state = reopen(state, state.now, name)[0]
    # An order that was closed before it began has left only its id, and comes in afresh.
    afresh = {name for name in exported if name not in state.orders and state.closed.get(name) == "cancelled"}
    state = replace(state, closed={n: end for n, end in state.closed.items() if n not in afresh}) if afresh else state
    finished = {name for name, new in exported.items() if _is_finished(state, new)}
    known = {name for name in exported if name in state.orders and name not in finished}
    fresh = [(i, new) for i, new in enumerate(change.orders) if new.id not in known and new.id not in finished]
    check_size(state, [(i, _growth(state, new)) for i, new in enumerate(change.orders) if new.id in known])
    dates = {}
    for index, new in enumerate(change.orders):
        if new.id in known:
            dates[new.id] = _read(state, f"orders[{index}]", new, reader)
    state = add_orders(state, fresh, reader, strict_inputs=False)
    load = insertion_load(state, [new.id for _, new in fresh])

    news = [new for new in change.orders if new.id not in finished and _has_news(state, new)]
    revision = Revision(planned(state, [new.id for new in news if any(entry.machine for entry in new.progress)]))
    reopened = [name for name in exported if name in afresh or (name in known and not state.orders[name].wanted)]
    changed = {}
    for index, new in enumerate(change.orders):
        if new.id in known and (fields := _revise(revision, new, *dates[new.id])):
            changed[new.id] = tuple(fields)
            check_batches_fit(state.shop, f"orders[{index}].quantity", revision.draft.orders[new.id], reader)
        if "after" in changed.get(new.id, ()):
            check_inputs(state, f"orders[{index}]", revision.draft.orders[new.id], reader, strict=False)
        if new.id in known and new.progress:
            check_progress(state, f"orders[{index}]", revision.draft.orders[new.id], new.progress, reader)
    reader.finish()
    check_no_cycle(revision.state)
    check_horizon(state, [revision.draft.orders[name] for name in changed], reader.horizon)
    for new in news:
        apply_progress(revision.draft, new.id, new.progress)
        revision.touch(new.id)
    for name in missing:
        revision.close(name)

    synced = Synced(
        tuple(new.id for _, new in fresh if new.id not in afresh),
        {name: fields for name, fields in changed.items() if name not in reopened},
        tuple(missing),
        tuple(reopened),
        tuple(name for name in exported if name in finished),
        tuple(new.id for new in news if new.id in known),
    )
    if not (fresh or changed or missing or reopened or news):
        return Applied(replace(given, shop=state.shop), _describe(synced), Effect.NONE, synced)
    revision.load += load
    revision.effect |= Effect.DISTURBED if fresh else Effect.NONE
    after, note, effect, _ = revision.applied(_describe(synced))
    return Applied(retire(after, [name for name in returning if name in after.orders]), note, effect, synced)


def untaken_orders(state: State, orders: tuple[NewOrder, ...], when: Moment) -> str:
    """The end of the note on a shop file whose orders are not those of the running shop."""
    try:
        synced = sync(state, Sync(orders, force=True), when).synced if orders else None
    except InputError:
        return "; its orders are not taken, and `shopwolf sync` would say what is wrong with them"
    if not (synced and (parts := _differences(synced))):
        return ""
    return f"; its orders are not taken, and differ: `shopwolf sync` with this file {listing(parts, 5)}"


def _by_id(change: Sync, reader: TimeReader) -> dict[str, NewOrder]:
    exported: dict[str, NewOrder] = {}
    for index, new in enumerate(change.orders):
        if exported.setdefault(new.id, new) is not new:
            reader.fault(f"orders[{index}].id", f"order {new.id} is listed twice")
    reader.finish()
    return exported


def _missing(state: State, change: Sync, exported: dict[str, NewOrder]) -> list[str]:
    """The open orders that the export lacks, unless it looks empty or cut off."""
    open_ = [order.id for order in state.orders.values() if order.wanted and not state.is_finished(order)]
    missing = [name for name in open_ if name not in exported]
    too_many = 2 * len(missing) > len(open_) >= GUARDED_FROM
    if missing and not change.force and (too_many or not exported):
        advice = "if the export is whole, send it with `force`"
        raise refusal("orders", f"this would close {len(missing):,} of {counted(len(open_), 'open order')}; {advice}")
    return missing


def _has_news(state: State, new: NewOrder) -> bool:
    order = state.orders.get(new.id) or state.retired.orders.get(new.id)
    return bool(order and new.progress and new.progress != order.reached)


def _is_only_assumed_finished(state: State, order: Order) -> bool:
    reports = state.reports if order.id in state.orders else state.retired.reports
    last = ((order.id, batch.number, batch.route[-1]) for batch in order.wanted if batch.route)
    return not all(reports.get(key, Report.NONE) & Report.DONE for key in last)


def _returns(state: State, order: Order, new: NewOrder) -> bool:
    """Whether an order that is over has more to come: it was closed, or its progress shows that it is not finished."""
    return not order.wanted or (_has_news(state, new) and _is_only_assumed_finished(state, order))


def _is_finished(state: State, new: NewOrder) -> bool:
    if (order := state.orders.get(new.id)) is None:
        return new.id in state.closed
    return state.is_finished(order) and not _returns(state, order, new)


def _growth(state: State, new: NewOrder) -> NewOrder:
    """The part of an exported order that may need new batches."""
    order = state.orders[new.id]
    if new.product != order.product or (new.batches and len(new.batches) > len(order.batches)):
        return new
    return replace(new, quantity=max(new.quantity - order.quantity, 0), batches=None)


def _read(state: State, field: str, new: NewOrder, reader: TimeReader) -> tuple[Moment | None, Moment | None]:
    """Check a known order's entry, and return its due date and its release."""
    reader.known(f"{field}.product", "product", new.product, state.shop.products)
    check_batch_sizes(field, new, reader)
    return reader.read(f"{field}.due", new.due, end_of_day=True), reader.read(f"{field}.release", new.release)


def _revise(revision: Revision, new: NewOrder, due: Moment | None, release: Moment | None) -> list[str]:
    """Returns the fields that differ."""
    name, orders, fields = new.id, revision.draft.orders, []
    if not orders[name].wanted:
        revision.restore(name, [batch for batch in orders[name].batches if batch.origin != "remake" or batch.route])
    order = orders[name]
    unbegun = all(revision.state.is_untouched(name, batch) for batch in order.batches)
    sizes = tuple(batch.quantity for batch in order.wanted)
    if new.product != order.product or (unbegun and new.batches not in (None, sizes)):
        _start_over(revision, new, unbegun)
        fields.append("product" if new.product != order.product else "batches")
        fields += ["quantity"] * (new.quantity != order.quantity)
    # An export has one date for an order, though a part of it may have been expedited.
    if due and any(batch.due and batch.due.time == due.time for batch in order.wanted):
        due = None
    weight, labels = new.weight if "weight" in new.given else None, new.labels if "labels" in new.given else None
    fields += revision.amend(name, new.quantity, due, release, weight, labels)
    if "after" in new.given and set(new.after) != set(order.after):
        revision.set_fields(name, after=new.after)
        fields.append("after")
    return fields


def _start_over(revision: Revision, new: NewOrder, unbegun: bool) -> None:
    """Give the order new batches. Where work has begun, the old ones stay as cancelled."""
    draft, order = revision.draft, revision.draft.orders[new.id]
    revision.close(new.id)
    for op in revision.state.operations(order) if unbegun else ():
        del draft.plan[op.key]
    revision.set_fields(
        new.id, product=new.product, batches=() if unbegun else draft.orders[new.id].batches, reached=()
    )
    sizes = new.batches or split(new.quantity, revision.state.shop.products[new.product].batch_size)
    revision.add_batches(new.id, sizes, order.wanted[-1].due)


def _differences(synced: Synced) -> list[str]:
    return [
        f"{verb} {orders_named(names)}"
        for verb, names in (
            ("adds", synced.inserted),
            ("changes", synced.changed),
            ("closes", synced.closed),
            ("reopens", synced.reopened),
            ("reports progress on", synced.progressed),
        )
        if names
    ]


def _describe(synced: Synced) -> str:
    parts = _differences(synced)
    note = f"the export {listing(parts, 5)}" if parts else "the export agrees with the shop's orders"
    return note + (f", but for {orders_named(synced.finished)}, already finished" if synced.finished else "")

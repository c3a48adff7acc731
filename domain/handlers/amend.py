"""Changes to an order that the shop already has: cancelling, expediting and changing it."""

from collections.abc import Sequence
from dataclasses import replace

from domain.faults import Fault, InputError, refusal
from domain.handlers.conflicts import check_batches_fit, check_horizon
from domain.handlers.insert import check_size
from domain.handlers.lookup import find_open_order
from domain.handlers.revision import Revision, finish, least_far_first
from domain.model.changes import Cancel, ChangeOrder, Expedite, NewOrder
from domain.model.orders import Batch, Order, pieces
from domain.model.state import State
from domain.policy import disturbance
from domain.policy.cycle import remember
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.mend import mend
from domain.repair.scope import free_scope
from domain.time.moments import Moment, TimeReader
from domain.wording import counted, listing, orders_named


def cancel(state: State, change: Cancel, when: Moment) -> Applied:
    order = find_open_order(state, change.order)
    batches, load = _reduced(state, order, change.quantity)
    if all(batch.cancelled for batch in batches) and (waiting := _waiting_for(state, order)):
        raise refusal("order", f"{orders_named(waiting)} cannot start without order {order.id}; cancel that first")
    after = replace(state, orders={**state.orders, order.id: replace(order, batches=batches)}, load=state.load + load)
    after, pins = mend(after, [order.id])
    gone = {(order.id, batch.number) for batch in batches if batch.cancelled}
    after = replace(after, expedited=tuple(key for key in after.expedited if key not in gone))
    if not any(batch.route for batch in after.orders[order.id].batches):
        after = replace(
            after,
            orders={name: other for name, other in after.orders.items() if name != order.id},
            backlog=tuple(name for name in after.backlog if name != order.id),
            closed=remember(after.closed, {order.id: "cancelled"}),
        )
    note = f"order {order.id} is cancelled"
    if len(gone) < len(batches):
        note = f"{_part(change.quantity or 0, order)} cancelled"
    effect = Effect.DISTURBED | Effect.CANCELLED | (Effect.NONE if order.id in state.backlog else Effect.REMOVED)
    if pins or any(op.moved_from(state.plan[key]) for key, op in after.plan.items()):
        note, effect = f"{note}, and the gap it leaves needs a longer changeover", effect | Effect.REPAIRED
    return Applied(after, note + lifted(pins), effect)


def _waiting_for(state: State, order: Order) -> list[str]:
    """The open orders that come after this one, and have a batch that has not begun."""
    return [
        other.id
        for other in state.orders.values()
        if order.id in other.after and any(state.is_untouched(other.id, batch) for batch in other.wanted)
    ]


def _reduced(state: State, order: Order, quantity: float | None) -> tuple[tuple[Batch, ...], float]:
    """The batches less `quantity` pieces, and the load of that. Those that have come least far go first."""
    ahead = {batch.number: state.unstarted(order.id, batch) for batch in order.wanted}
    if quantity is None or quantity == order.quantity:
        quantity, losing = sum(batch.quantity for batch in order.wanted), order.wanted
    else:
        losing = least_far_first(state, order.id, [b for b in order.wanted if ahead[b.number] and not b.origin])
        if quantity > (left := pieces(sum(batch.quantity for batch in losing))):
            raise refusal("quantity", f"only {left} pieces of order {order.id} still have work to cancel")
    batches, load = list(order.batches), 0.0
    for batch in losing:
        if not (taken := min(quantity, batch.quantity)):
            break
        quantity, rest = pieces(quantity - taken), pieces(batch.quantity - taken)
        work = disturbance.work_content(state.shop, order.product, ahead[batch.number], batch.quantity)
        if rest:
            work -= disturbance.work_content(state.shop, order.product, ahead[batch.number], rest)
        load += disturbance.load(disturbance.CANCEL, work, batch.due, state.now, state.shop.hours)
        batches[batch.number - 1] = batch._replace(quantity=rest) if rest else batch._replace(cancelled=True)
    return tuple(batches), load


def expedite(state: State, change: Expedite, when: Moment) -> Applied:
    order = find_open_order(state, change.order)
    reader = TimeReader(state.shop.calendar)
    due = reader.read("due", change.due, end_of_day=True)
    if (change.quantity or 0) > order.quantity:
        reader.fault("quantity", f"order {order.id} has only {order.quantity} pieces")
    reader.finish()
    assert due
    batches, earlier, count, load = list(order.batches), [], 0.0, 0.0
    later = []
    for batch in sorted(order.wanted, key=lambda batch: finish(state, order.id, batch)):
        if change.quantity and count >= change.quantity and change.quantity < order.quantity:
            break
        count = pieces(count + batch.quantity)
        sooner = batch.due is None or due.time < batch.due.time
        same = batch.due is not None and due.time == batch.due.time
        batches[batch.number - 1] = batch._replace(due=due, expedited=sooner or (same and batch.expedited))
        if not (sooner or same):
            later.append((order.id, batch.number))
        if sooner:
            earlier.append((order.id, batch.number))
            steps = _counted_steps(state, order, batch)
            work = disturbance.work_content(state.shop, order.product, steps, batch.quantity)
            load += disturbance.load(disturbance.EXPEDITE, work, due, state.now, state.shop.hours)
    state = replace(state, orders={**state.orders, order.id: replace(order, batches=tuple(batches))})
    subject = f"order {order.id} is" if count >= order.quantity else _part(count, order)
    state = replace(state, expedited=tuple(key for key in state.expedited if key not in later))
    if not (earlier or later):
        return Applied(state, f"{subject} already due at {state.say(due, due=True)}, which gives no priority")
    if not earlier:
        return Applied(state, f"{subject} now due later, at {state.say(due, due=True)}", Effect.FREED)
    note = f"{subject} expedited to {state.say(due, due=True)}"
    if order.id not in state.backlog:
        state = replace(state, expedited=tuple(dict.fromkeys([*state.expedited, *earlier])))
        if not free_scope(state, state.now, earlier):
            note += ", but nothing can move, as all of that work is done, running, frozen or pinned"
    return Applied(replace(state, load=state.load + load), note, Effect.DISTURBED)


def change_order(state: State, change: ChangeOrder, when: Moment) -> Applied:
    order, reader = find_open_order(state, change.order), TimeReader(state.shop.calendar)
    due, release = reader.read("due", change.due, end_of_day=True), reader.read("release", change.release)
    reader.finish()
    revision = Revision(state)
    try:
        check_size(state, [(0, NewOrder(order.id, order.product, max((change.quantity or 0) - order.quantity, 0)))])
        fields = revision.amend(order.id, change.quantity, due, release, change.weight, change.labels)
        check_horizon(state, [revision.draft.orders[order.id]], reader.horizon)
    except InputError as error:
        raise InputError(Fault("quantity", fault.message) for fault in error.faults) from None
    if not fields:
        return Applied(state, f"order {order.id} is already as given")
    new = revision.draft.orders[order.id]
    check_batches_fit(state.shop, "quantity", new, reader)
    reader.finish()
    news = {
        "quantity": f"is for {counted(new.quantity, 'piece')} instead of {order.quantity:,}",
        "due": f"is due at {state.say(due or 0, due=True)}",
        "release": f"is released at {state.say(new.release)}",
        "weight": f"has a weight of {new.weight:g}",
        "labels": "has other labels",
    }
    return revision.applied(f"order {order.id} now {listing((news[field] for field in fields), 5)}")


def _part(count: float, order: Order) -> str:
    return f"{counted(count, 'piece')} of order {order.id} {'is' if count == 1 else 'are'}"


def _counted_steps(state: State, order: Order, batch: Batch) -> Sequence[str]:
    """The operations that count towards an expediting's load.

    Equation 15 sums over all of a batch's operations. The `paper` preset has to as well: it has no guard, and would
    otherwise hold the paper's own example, with the date missed, once the batch's first operation had begun.
    """
    ahead = state.unstarted(order.id, batch)
    return list(state.shop.route(order.product)) if ahead and state.shop.policy.preset == "paper" else ahead

"""New orders, and the products that come with them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from graphlib import CycleError

from domain import limits
from domain.faults import FaultCollector, refusal
from domain.handlers.conflicts import check_batches_fit, check_horizon, check_route
from domain.handlers.definition import add_products
from domain.handlers.reached import apply_progress, check_progress
from domain.handlers.revision import Revision
from domain.model.changes import Insert, NewOrder
from domain.model.orders import Batch, Order, inputs_first, pieces, split
from domain.model.state import State
from domain.policy import disturbance
from domain.policy.effects import Applied, Effect
from domain.repair.append import planned
from domain.time.moments import Moment, TimeReader
from domain.wording import orders_named

Entries = Sequence[tuple[int, NewOrder]]  # each with its place in the message's `orders`


def insert(state: State, change: Insert, when: Moment) -> Applied:
    reader, names = TimeReader(state.shop.calendar), [new.id for new in change.orders]
    state = replace(state, shop=add_products(state.shop, change.products, reader))
    state = add_orders(state, list(enumerate(change.orders)), reader)
    state = replace(state, load=state.load + insertion_load(state, names))
    state, note, effect, _ = with_progress(state, change.orders, f"{orders_named(names)} came in")
    return Applied(state, note, effect | Effect.DISTURBED)


def insertion_load(state: State, names: Iterable[str]) -> float:
    return sum(
        disturbance.load(
            disturbance.INSERT,
            disturbance.work_content(state.shop, order.product, batch.route, batch.quantity),
            batch.due,
            state.now,
            state.shop.hours,
        )
        for order in map(state.orders.__getitem__, names)
        for batch in order.batches
    )


def with_progress(state: State, orders: Sequence[NewOrder], note: str = "") -> Applied:
    """Take over the work that new orders have behind them. One that is running on a machine enters the plan."""
    if not (begun := [new for new in orders if new.progress]):
        return Applied(state, note)
    revision = Revision(planned(state, [new.id for new in begun if any(entry.machine for entry in new.progress)]))
    for new in begun:
        apply_progress(revision.draft, new.id, new.progress)
        revision.touch(new.id)
    return revision.applied(note)


def add_orders(state: State, wanted: Entries, reader: TimeReader, *, strict_inputs: bool = True) -> State:
    """Put orders into the backlog, or raise every fault that `reader` has gathered. Their progress is only checked.

    Without `strict_inputs`, an order may come after one that is cancelled, as an export drops the parts that are made.
    """
    check_size(state, wanted)
    orders = dict(state.orders)
    for index, new in wanted:
        field = f"orders[{index}]"
        if new.id in orders or new.id in state.closed or new.id in state.retired.orders:
            reader.fault(f"{field}.id", f"the id '{new.id}' is in use by {_holder(state, new.id)}; choose another")
        check_batch_sizes(field, new, reader)
        due = reader.read(f"{field}.due", new.due, end_of_day=True)
        release = reader.read(f"{field}.release", new.release) or Moment(0, 0)
        if new.product not in state.shop.products:
            hint = reader.hint(new.product, state.shop.products)
            reader.fault(f"{field}.product", f"there is no product '{new.product}'{hint}")
            continue
        route = tuple(state.shop.route(new.product))
        if not route and not reader.faults:
            reader.fault(f"{field}.product", f"product '{new.product}' visits no stage")
        sizes = new.batches or split(new.quantity, state.shop.products[new.product].batch_size)
        batches = tuple(Batch(number, size, route, due) for number, size in enumerate(sizes, 1))
        orders[new.id] = Order(new.id, new.product, batches, release, state.now, new.weight, new.after, new.labels)
    state = replace(state, orders=orders, backlog=state.backlog + tuple(new.id for _, new in wanted))
    sound = not reader.faults
    for index, new in wanted:
        if new.id in orders:
            check_inputs(state, f"orders[{index}]", orders[new.id], reader, strict=strict_inputs)
            check_progress(state, f"orders[{index}]", orders[new.id], new.progress, reader)
        if sound:
            check_batches_fit(state.shop, f"orders[{index}].quantity", orders[new.id], reader)
            if state.shop.resource_changes:  # a count may have fallen for good since the product was defined
                check_route(state.shop, f"orders[{index}].product", state.shop.products[new.product], reader)
    reader.finish()
    check_no_cycle(state)
    check_horizon(state, [orders[new.id] for _, new in wanted], reader.horizon)
    return state


def check_batch_sizes(field: str, new: NewOrder, reader: FaultCollector) -> None:
    if new.batches and (total := pieces(sum(new.batches))) != new.quantity:
        reader.fault(f"{field}.batches", f"add up to {total}, but the quantity is {new.quantity}")


def check_inputs(state: State, field: str, order: Order, reader: FaultCollector, *, strict: bool) -> None:
    """An order may come after open orders and finished ones."""
    for index, name in enumerate(order.after):
        cancelled = state.closed.get(name) == "cancelled" or (name in state.orders and not state.orders[name].wanted)
        if cancelled and strict:
            reader.fault(f"{field}.after[{index}]", f"order {name} is cancelled, so order {order.id} could never start")
        elif name not in state.closed:
            reader.known(f"{field}.after[{index}]", "order", name, state.orders)


def check_no_cycle(state: State) -> None:
    try:
        inputs_first(state.orders)
    except CycleError as error:
        raise refusal("orders", f"these wait for one another: {' after '.join(reversed(error.args[1][:20]))}") from None


def _holder(state: State, name: str) -> str:
    return f"a {state.closed[name]} order" if name in state.closed else "another order"


def check_size(state: State, wanted: Entries) -> None:
    """Counted before anything is built, since a few bytes can ask for a trillion batches."""
    batches = sum(len(order.batches) for order in state.orders.values())
    operations = sum(len(batch.route) for order in state.orders.values() for batch in order.batches)
    for index, new in wanted:
        product = state.shop.products.get(new.product)
        size = (product and product.batch_size) or new.quantity or 1
        count = len(new.batches) if new.batches else math.ceil(round(new.quantity / size, 9))
        batches, operations = batches + count, operations + count * len(state.shop.route(new.product))
        for total, most, kind in (
            (batches, limits.OPEN_BATCHES, "batches"),
            (operations, limits.OPEN_OPERATIONS, "operations"),
        ):
            if total > most:
                message = f"brings the shop to {total:,} {kind}, and its limit is {most:,}; use larger batches"
                raise refusal(f"orders[{index}].quantity", message)

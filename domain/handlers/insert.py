"""New orders, and the products that come with them."""

from collections.abc import Sequence
from dataclasses import replace

from domain import limits
from domain.faults import refusal
from domain.model.changes import Insert, NewOrder
from domain.model.orders import Batch, Order
from domain.model.shop import Product, Shop
from domain.model.state import State
from domain.policy import disturbance
from domain.policy.effects import Applied, Effect
from domain.time.moments import Moment, TimeReader
from domain.time.units import HOUR, SECOND
from domain.wording import orders_named


def insert(state: State, change: Insert, when: Moment) -> Applied:
    reader = TimeReader(state.shop.calendar)
    state = replace(state, shop=add_products(state.shop, change.products, reader))
    state = add_orders(state, change.orders, reader)
    load = sum(
        disturbance.load(
            disturbance.INSERT,
            disturbance.work_content(state.shop, order.product, batch.route, batch.quantity),
            batch.due,
            state.now,
        )
        for order in (state.orders[new.id] for new in change.orders)
        for batch in order.batches
    )
    note = f"{orders_named(new.id for new in change.orders)} came in"
    return Applied(replace(state, load=state.load + load), note, Effect.DISTURBED)


def add_products(shop: Shop, products: Sequence[Product], reader: TimeReader) -> Shop:
    if not products:
        return shop
    known, places = dict(shop.products), {**shop.stage_of, **shop.stage}
    for index, product in enumerate(products):
        field = f"products[{index}]"
        if known.setdefault(product.id, product) != product:
            advice = "`shop.configured` changes a product" if product.id in shop.products else "give each its own id"
            reader.fault(f"{field}.id", f"product '{product.id}' is already defined, differently; {advice}")
        tables = {"seconds_per_piece": product.seconds_per_piece, "seconds_per_batch": product.seconds_per_batch}
        for table, times in tables.items():
            for name in times:
                if name not in places:
                    hint = reader.hint(name, places)
                    reader.fault(f"{field}.{table}.{name}", f"there is no machine or stage '{name}'{hint}")
        if not any(seconds for times in tables.values() for seconds in times.values()):
            reader.fault(field, f"product '{product.id}' visits no stage; give it a time above 0 on some machine")
    if len(known) > limits.PRODUCTS:
        reader.fault("products", f"a shop takes at most {limits.PRODUCTS:,} products")
    return replace(shop, products=known)


def add_orders(state: State, wanted: Sequence[NewOrder], reader: TimeReader) -> State:
    """Put orders into the backlog, or raise every fault that `reader` has gathered."""
    _check_size(state, wanted)
    orders = dict(state.orders)
    for index, new in enumerate(wanted):
        field = f"orders[{index}]"
        if new.id in orders or new.id in state.closed or new.id in state.retired.orders:
            reader.fault(f"{field}.id", f"the id '{new.id}' is in use by {_holder(state, new.id)}; choose another")
        if new.batches and sum(new.batches) != new.quantity:
            reader.fault(f"{field}.batches", f"add up to {sum(new.batches)}, but the quantity is {new.quantity}")
        due = reader.read(f"{field}.due", new.due, end_of_day=True)
        release = reader.read(f"{field}.release", new.release) or Moment(0)
        if new.product not in state.shop.products:
            hint = reader.hint(new.product, state.shop.products)
            reader.fault(f"{field}.product", f"there is no product '{new.product}'{hint}")
            continue
        route = state.shop.route(new.product)
        if not route and not reader.faults:
            reader.fault(f"{field}.product", f"product '{new.product}' visits no stage")
        sizes = new.batches or _split(new.quantity, state.shop.products[new.product].batch_size)
        batches = tuple(Batch(number, size, route, due) for number, size in enumerate(sizes, 1))
        orders[new.id] = Order(new.id, new.product, batches, release, state.now, new.weight)
    reader.finish()
    state = replace(state, orders=orders, backlog=state.backlog + tuple(new.id for new in wanted))
    check_horizon(state, [orders[new.id] for new in wanted], reader.horizon)
    return state


def check_horizon(state: State, orders: Sequence[Order], horizon: int) -> None:
    """Refuse work that could not be finished within the horizon."""
    shop, longest, total = state.shop, 0.0, state.load
    between = {
        stage.id: stage.transfer + max((time for row in stage.changeover.values() for time in row.values()), default=0)
        for stage in shop.stages
    }
    for order in orders:
        for batch in order.wanted:
            own = 0.0
            for stage, rates in shop.rates(order.product).items():
                time = between[stage] + SECOND * max([fixed + batch.quantity * each for fixed, each in rates.values()])
                own, total = own + time, total + time / len(rates)
            longest = max(longest, own)
    # The total has the stages take turns, and so is well above any plan's length.
    if longest > horizon or total > 2 * horizon:
        raise refusal("orders", f"the work would run past this shop's horizon of {horizon // HOUR:,} working hours")


def _holder(state: State, name: str) -> str:
    return f"a {state.closed[name]} order" if name in state.closed else "another order"


def _split(quantity: int, size: int | None) -> tuple[int, ...]:
    whole, rest = divmod(quantity, size or quantity)
    return (size or quantity,) * whole + ((rest,) if rest else ())


def _check_size(state: State, wanted: Sequence[NewOrder]) -> None:
    """Counted before anything is built, since a few bytes can ask for a trillion batches."""
    batches = sum(len(order.batches) for order in state.orders.values())
    most = min(limits.OPEN_BATCHES, limits.OPEN_OPERATIONS // len(state.shop.stages))
    for index, new in enumerate(wanted):
        product = state.shop.products.get(new.product)
        size = (product and product.batch_size) or new.quantity
        batches += len(new.batches) if new.batches else -(-new.quantity // size)
        if batches > most:
            message = f"brings the shop to {batches:,} batches, and its limit is {most:,}; use larger batches"
            raise refusal(f"orders[{index}].quantity", message)

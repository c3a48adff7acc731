"""Finding what an event names, or saying why it is not there."""

from domain.faults import refusal, suggestion
from domain.model.orders import Order
from domain.model.plan import Key, Operation
from domain.model.state import State
from domain.wording import listing


def find_order(state: State, name: str) -> Order:
    if name in state.orders:
        return state.orders[name]
    if name in state.closed:
        raise refusal("order", f"order {name} is already {state.closed[name]}")
    raise refusal("order", f"there is no order '{name}'{suggestion(name, state.orders)}")


def find_open_order(state: State, name: str) -> Order:
    order = find_order(state, name)
    if not order.wanted:
        raise refusal("order", f"order {name} is already cancelled")
    if name not in state.backlog and all(map(state.done, state.operations(order))):
        raise refusal("order", f"order {name} is already finished")
    return order


def find_operation(state: State, key: Key) -> Operation:
    if key in state.plan:
        return state.plan[key]
    order, (_, number, stage) = find_order(state, key[0]), key
    if number > len(order.batches):
        raise refusal("batch", f"order {order.id} has no batch {number}; it has {len(order.batches)}")
    batch = order.batches[number - 1]
    if batch.cancelled:
        raise refusal("batch", f"batch {number} of order {order.id} is cancelled")
    if stage not in batch.route:
        raise refusal("stage", f"order {order.id} does not visit '{stage}'; it visits {listing(batch.route, 12)}")
    raise refusal("order", f"order {order.id} is held in the backlog and not planned yet; `cycle.ended` plans it")


def find_machine(state: State, name: str) -> str:
    if name not in state.shop.stage_of:
        raise refusal("machine", f"there is no machine '{name}'{suggestion(name, state.shop.stage_of)}")
    return name

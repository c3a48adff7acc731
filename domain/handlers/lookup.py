"""Finding what an event names, or saying why it is not there."""

from domain.faults import refusal, suggestion
from domain.model.changes import OperationName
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
    if state.is_finished(order):
        raise refusal("order", f"order {name} is already finished")
    return order


def find_key(state: State, name: OperationName, *, passed: bool = False) -> Key:
    """The operation may be in the plan or in the backlog, or with `passed` have been finished before either."""
    order = find_order(state, name.order)
    if name.batch > len(order.batches):
        raise refusal("batch", f"order {order.id} has no batch {name.batch}; it has {len(order.batches)}")
    batch = order.batches[name.batch - 1]
    steps = (*batch.passed, *batch.route) if passed else batch.route
    found = [name.step] if name.step in steps else []
    if name.step is None:
        found = [step for step in steps if name.stage in _stages(state, (order.id, batch.number, step))]
    if len(found) > 1:
        raise refusal("stage", f"order {order.id} visits '{name.stage}' at steps {listing(found, 12)}; give the `step`")
    if not found and batch.cancelled:
        raise refusal("batch", f"batch {batch.number} of order {order.id} is cancelled")
    if not found and not batch.output and (name.step or name.stage) in state.shop.route(order.product):
        advice = "if some do, first send the right count for the step that lost them"
        raise refusal("batch", f"no pieces of order {order.id} batch {batch.number} get this far; {advice}")
    if not found and name.step is not None:
        raise refusal("step", f"order {order.id} has no step '{name.step}'; its steps are {listing(batch.route, 12)}")
    if not found:
        visited = (stage for step in batch.route for stage in _stages(state, (order.id, batch.number, step)))
        raise refusal("stage", f"order {order.id} does not visit '{name.stage}'; it visits {listing(visited, 12)}")
    return order.id, batch.number, found[0] or ""


def find_operation(state: State, name: OperationName) -> Operation:
    if (key := find_key(state, name)) not in state.plan:
        raise refusal("order", f"order {name.order} is held in the backlog and not planned yet; `cycle.ended` plans it")
    return state.plan[key]


def _stages(state: State, key: Key) -> list[str]:
    """Where an operation runs, or could."""
    step = state.shop.route(state.orders[key[0]].product).get(key[2])
    planned = [state.plan[key].stage] if key in state.plan else []
    return planned + [state.shop.stage_of[machine].id for machine in (step.rates if step else ())]


def find_machine(state: State, name: str) -> str:
    if name not in state.shop.stage_of:
        raise refusal("machine", f"there is no machine '{name}'{suggestion(name, state.shop.stage_of)}")
    return name

"""Rework: some of a batch's pieces go back to an earlier step."""

from domain import limits
from domain.faults import refusal
from domain.handlers.lookup import find_key, find_order
from domain.model.changes import Rework
from domain.model.orders import Batch, pieces
from domain.model.plan import Key
from domain.model.state import State
from domain.policy.cycle import reopen
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.append import planned
from domain.repair.history.draft import Draft
from domain.repair.history.pieces import pass_on
from domain.time.moments import Moment
from domain.wording import counted


def rework(state: State, change: Rework, when: Moment) -> Applied:
    name = change.operation.order
    if name in state.retired.orders:
        state = reopen(state, state.now, name)[0]
    state = planned(state, [find_order(state, name).id])
    key = find_key(state, change.operation, passed=True)
    batch, route = state.batch(key), list(state.shop.route(state.orders[name].product))
    if batch.cancelled:
        raise refusal("batch", f"batch {batch.number} of order {name} is cancelled")
    if key[2] not in route:
        raise refusal("step", f"product '{state.orders[name].product}' no longer has a step '{key[2]}'")
    if sum(len(order.batches) for order in state.orders.values()) >= limits.OPEN_BATCHES:
        raise refusal("batch", f"a shop takes at most {limits.OPEN_BATCHES:,} batches")
    reached = [*batch.passed, *(step for step in batch.steps if _has_reached(state, (name, batch.number, step)))]
    if key[2] not in reached:
        raise refusal(
            "step", f"batch {batch.number} of order {name} has not reached '{key[2]}', so cannot go back to it"
        )
    if change.quantity > batch.output:
        raise refusal("quantity", f"batch {batch.number} of order {name} has only {counted(batch.output, 'piece')}")

    draft, here, position = Draft(state), (name, batch.number, reached[-1]), route.index(key[2])
    known = draft.progress(here)
    lost, reworked = pieces(known.lost + change.quantity), pieces(known.reworked + change.quantity)
    draft.note_progress(here, lost=lost, reworked=reworked)
    pass_on(draft, here, batch)
    number = len(state.orders[name].batches) + 1
    new = Batch(number, change.quantity, tuple(route[position:]), batch.due, batch.expedited, origin="rework")
    draft.put_batch(name, new._replace(passed=tuple(route[:position])))
    state, pins = draft.mended()
    note = f"order {name} sends {counted(change.quantity, 'piece')} of batch {batch.number} back to {key[2]}"
    return Applied(state, f"{note}, as batch {number}{lifted(pins)}", Effect.REPAIRED)


def _has_reached(state: State, key: Key) -> bool:
    known = state.batch(key).progress_at(key[2])
    return state.begun(state.plan[key]) or bool(known.segments or known.done)

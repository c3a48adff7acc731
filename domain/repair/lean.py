"""When a lean plan wants an order complete, and so how far a repair may pull its work forward."""

from domain.model.objectives import Delivery, deliveries
from domain.model.plan import Key
from domain.model.shop import Shop
from domain.model.state import State
from domain.time.moments import Moment
from domain.time.units import HOUR

DEFAULT_BUFFER = 8 * HOUR


def buffer_of(shop: Shop) -> int | None:
    """None unless the shop prefers `lean`."""
    buffer = DEFAULT_BUFFER if shop.policy.buffer is None else shop.policy.buffer
    return buffer if shop.policy.prefer == "lean" else None


def target_of(shop: Shop, due: int) -> int:
    """A due date less the policy's buffer, but not before the shop's start."""
    buffer = buffer_of(shop)
    return min(due, shop.hours.time_at(max(shop.hours.worked(due) - buffer, 0))) if buffer else due


def behind_target(shop: Shop, due: Moment, end: int) -> int:
    """The working time by which work that ends at `end` is after its target, or 0."""
    return max(0, shop.hours.between(target_of(shop, due.time), end))


def when_needed(shop: Shop, held: Delivery) -> Delivery:
    """A held delivery as the next plan will have it: a lean one does not complete it before its target."""
    if shop.policy.prefer != "lean" or not held.due:
        return held
    completion = max(held.completion, target_of(shop, held.due.time))
    return held._replace(completion=completion, slack=shop.hours.between(completion, held.due.time))


def releases(state: State) -> dict[Key, int]:
    """The earliest starts that a left shift may give to operations. It is empty unless the shop prefers `lean`.

    A batch that is on the floor, or has no date, moves up freely. Any other does so only to win back its buffer.
    """
    shop, starts = state.shop, dict[Key, int]()
    for delivery in deliveries(shop, state.orders.values(), state.plan) if shop.policy.prefer == "lean" else ():
        for batch in delivery.batches:
            work = [state.plan[delivery.order.id, batch.number, step] for step in batch.route]
            if work and batch.due and not state.begun(work[0]):
                behind = behind_target(shop, batch.due, work[-1].end)
                starts.update((op.key, shop.hours.retreat(op.start, behind)) for op in work)
    return starts

"""Random disturbances that a running plan cannot absorb."""

from random import Random

from benchmarks.common.driver import event_of
from domain.engine import decide
from domain.model.objectives import deliveries, tardiness
from domain.model.plan import makespan
from domain.model.state import State
from domain.repair.backlog import with_backlog
from domain.time.units import HOUR
from shopwolf.story import Json

KINDS = {"insertion": "order.inserted", "expediting": "order.expedited", "breakdown": "machine.down"}
LEAST_HARM = 1.0  # hours of tardiness
DRAWS = 200


def disturbance(state: State, kind: str, seed: int) -> Json:
    """The first event drawn for which the policy asks for a solve, and a mere repair would add to tardiness."""
    random, before = Random(f"{kind} {seed}"), _tardiness(state)
    for _ in range(DRAWS):
        data = _draw(state, kind, random)
        after = disturbed(state, kind, data)
        if after.request and after.request.kind in ("partial", "rescue") and _tardiness(after) >= before + LEAST_HARM:
            return data
    raise RuntimeError(f"none of {DRAWS} draws of {kind} needs a rescheduling")


def disturbed(state: State, kind: str, data: Json) -> State:
    after = decide(state, [event_of(KINDS[kind], data)], 0).state
    assert after
    return after


def _tardiness(state: State) -> float:
    return tardiness(deliveries(state.shop, state.orders.values(), with_backlog(state)))


def _draw(state: State, kind: str, random: Random) -> Json:
    end = makespan(state.plan) / HOUR
    at = round(end * random.uniform(0.15, 0.45))

    def part_way(until: float, least: float, most: float) -> int:
        return at + max(round((until - at) * random.uniform(least, most)), 1)

    if kind == "breakdown":
        return {"at": at, "machine": random.choice(list(state.shop.stage_of)), "until": part_way(end, 0.15, 0.3)}
    if kind == "expediting":
        due = sorted(
            deliveries(state.shop, state.orders.values(), state.plan), key=lambda delivery: delivery.completion
        )
        target = random.choice(due[-len(due) // 3 :])
        return {"at": at, "order": target.order.id, "due": part_way(target.completion / HOUR, 0.55, 0.8)}
    orders = [
        {
            "id": f"new-{n}",
            "product": like.product,
            "quantity": like.batches[0].quantity,
            "due": part_way(end, 0.6, 0.9),
        }
        for n, like in enumerate(random.sample(list(state.orders.values()), 2), 1)
    ]
    return {"at": at, "orders": orders}

"""What the flow shop's problem and the general one have in common, and how a shop gets one or the other."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.model.objectives import batches_by_due, scheme_deviation
from domain.model.orders import BatchKey
from domain.model.plan import Key, Plan
from domain.model.shop import Shop
from domain.model.state import State
from domain.solver.problem import NO_DUE, NONE, Ints


class Placements(NamedTuple):
    """A solver's plan in real time, with one value for each free operation."""

    machines: Ints
    starts: Ints
    ends: Ints
    changeover_starts: tuple[tuple[Key, int], ...] = ()


def solver_family(state: State) -> Literal["flowshop", "general"]:
    """The flow shop's solver is the faster, but needs one calendar, and routes that pass the stages in order."""
    shop = state.shop
    one_calendar = all(state.availability.hours(machine) == (shop.hours, shop.hours) for machine in shop.stage_of)
    if not one_calendar or shop.capacity or any(stage.changeover_needs for stage in shop.stages):
        return "general"
    plain_stages = not any(s.needs or s.min_wait or s.max_wait is not None or s.overlap for s in shop.stages)
    products = {order.product for order in state.orders.values() if order.product in shop.products}
    routed = products if not plain_stages else {name for name in products if shop.products[name].steps}
    waiting = any(order.after for order in state.orders.values())
    return "general" if waiting or not all(_flows(shop, product) for product in routed) else "flowshop"


def _flows(shop: Shop, product: str) -> bool:
    steps, place = shop.route(product).values(), {stage.id: index for index, stage in enumerate(shop.stages)}
    stages = [{place[shop.stage_of[machine].id] for machine in step.rates} for step in steps]
    return (
        all(len(used) == 1 for used in stages)
        and all(min(first) < min(then) for first, then in pairwise(stages))
        and len({step.family for step in steps}) <= 1
        and not any(step.min_wait or step.max_wait is not None or step.overlap for step in steps)
        and not any(shop.needs(step, machine) for step in steps for machine in step.rates)
    )


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def places_in(state: State, plan: Plan, keys: list[Key]) -> tuple[Ints, Ints]:
    """Each key's machine and start in a plan; NONE and 0 where it has none."""
    if not plan:
        return np.full(len(keys), NONE, np.int64), np.zeros(len(keys), np.int64)
    # A machine that has since gone, or moved to another stage, counts as no previous placement.
    index = {(stage.id, machine): place for place, (machine, stage) in enumerate(state.shop.stage_of.items())}
    found = list(map(plan.get, keys))
    machines = ints([index.get((op.stage, op.machine), NONE) if op else NONE for op in found])
    return machines, ints([op.start if op else 0 for op in found]) * (machines != NONE)


def changeover_tables(shop: Shop) -> tuple[dict[str, int], Ints]:
    """The families' indices, and the times by stage, from and to. Family 0 is all those that no changeover names."""
    family = {name: index for index, name in enumerate(sorted(shop.changeover_families), 1)}
    changeover = np.zeros((len(shop.stages), len(family) + 1, len(family) + 1), np.int64)
    for index, stage in enumerate(shop.stages):
        for was, row in stage.changeover.items():
            changeover[index, family[was], [family[then] for then in row]] = list(row.values())
    return family, changeover


def fixed_deviation(state: State, placed: set[Key], outside: Plan, previous_machine: Ints) -> float:
    """The scheme deviation of the work `outside` the problem, and 1 for each new operation in it."""
    if not state.version:
        return 0.0
    settled = {key: op for key, op in state.published.items() if key not in placed}
    return float(scheme_deviation(state.shop, settled, outside) + (previous_machine == NONE).sum())


def delivery_columns(state: State, batches: Iterable[BatchKey], outside: Plan) -> dict[str, NDArray]:
    """The problem's tables of deliveries, in real time. Held batches that are not among `batches` belong to none."""
    rows: list[tuple[int, ...]] = []
    delivery: dict[BatchKey, int] = dict.fromkeys(batches, NONE)
    weights = []
    for number, order in enumerate(state.orders.values()):
        for group in batches_by_due(order):
            keys = [key for batch in group if (key := (order.id, batch.number)) in delivery]
            last = (outside.get((order.id, batch.number, batch.route[-1])) for batch in group if batch.route)
            ends = [op.end for op in last if op] if outside else []
            if ends or keys:
                delivery |= dict.fromkeys(keys, len(rows))
                due, expedited = group[0].due, any(batch.expedited for batch in group)
                rows.append((due.time if due else NO_DUE, expedited, max(ends, default=0), number))
                weights.append(order.weight)
    columns = zip(("due", "expedited", "fixed_completion", "order"), map(ints, zip(*rows, strict=True)), strict=True)
    return {**dict(columns), "delivery": ints(delivery.values()), "weight": np.array(weights, np.float64)}

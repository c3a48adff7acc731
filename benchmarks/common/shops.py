"""The gear shop and generated shops, as shop files. Only `random.Random` is used, so a seed fixes a shop."""

import json
from collections.abc import Sequence
from importlib.resources import files
from random import Random
from statistics import fmean
from typing import NamedTuple

from shopwolf.story import Json

GEAR = files("shopwolf") / "examples" / "gear"
USUAL_DATES, TIGHT_DATES = (0.4, 1.2), (0.2, 0.9)  # as shares of the load


class Layout(NamedTuple):
    jobs: int
    machines: tuple[int, ...]  # at each stage

    @property
    def name(self) -> str:
        return f"{self.jobs}×{len(self.machines)}"


# The paper's Table 3.
LAYOUTS = (
    Layout(10, (2, 2, 3)),
    Layout(10, (2, 3, 2, 2, 2)),
    Layout(10, (2, 2, 3, 2, 2, 2, 3, 2)),
    Layout(20, (2, 3, 2)),
    Layout(20, (3, 2, 3, 2, 2)),
    Layout(20, (2, 3, 2, 2, 2, 3, 2, 2)),
    Layout(30, (3, 3, 2)),
    Layout(30, (3, 2, 2, 3, 2)),
    Layout(30, (2, 3, 3, 2, 3, 2, 2, 2)),
    Layout(50, (3, 2, 3)),
    Layout(50, (3, 3, 2, 3, 2)),
    Layout(50, (2, 2, 3, 2, 3, 2, 2, 3)),
)


def gear_file(name: str = "shop.json") -> Json:
    return json.loads((GEAR / name).read_text())


def stages_of(machines: Sequence[int]) -> list[Json]:
    return [
        {"id": f"S{stage}", "machines": [f"S{stage}M{number + 1}" for number in range(count)]}
        for stage, count in enumerate(machines, 1)
    ]


def generated(layout: Layout, *, identical: bool = False, longest: int = 10) -> Json:
    """One single-batch order a job, with whole hours in [1, longest] for each machine, or each stage if `identical`."""
    random, stages = Random(f"times {layout.name}"), stages_of(layout.machines)
    places = [place for stage in stages for place in ([stage["id"]] if identical else stage["machines"])]
    jobs = range(1, layout.jobs + 1)
    return {
        "id": f"generated-{layout.jobs}x{len(stages)}",
        "stages": stages,
        "products": [
            {"id": f"P{job}", "seconds_per_piece": {place: 3600 * random.randint(1, longest) for place in places}}
            for job in jobs
        ],
        "orders": [{"id": f"J{job}", "product": f"P{job}", "quantity": 1} for job in jobs],
    }


def with_paper_dates(shop: Json) -> Json:
    random = Random(f"dates {shop['id']}")
    return shop | {"orders": [order | {"due": random.randint(5, 15)} for order in shop["orders"]]}


def with_scaled_dates(shop: Json, *, tight: bool = False) -> Json:
    """Whole due dates spread over the load, none earlier than the order's own work.

    `tight` is for tardiness as the objective: every date falls before the load is done, and weights run from 1 to 5.
    """
    random, work = Random(f"dates {shop['id']}"), _shortest_hours(shop)
    load = max(
        sum(column) / len(stage["machines"]) + fmean(map(sum, work)) - fmean(column)
        for stage, column in zip(shop["stages"], zip(*work, strict=True), strict=True)
    )
    orders, spread = [], TIGHT_DATES if tight else USUAL_DATES
    for order, hours in zip(shop["orders"], work, strict=True):
        due, weight = round(max(sum(hours), load * random.uniform(*spread))), random.randint(1, 5)
        orders.append(order | {"due": due, "weight": weight if tight else 1})
    return shop | {"orders": orders}


def _shortest_hours(shop: Json) -> list[list[float]]:
    """Each order's least time at each stage, or 0 where it skips one."""
    seconds = {product["id"]: product["seconds_per_piece"] for product in shop["products"]}

    def least(order: Json, stage: Json) -> float:
        times = seconds[order["product"]]
        found = [times[place] for place in (stage["id"], *stage["machines"]) if place in times]
        return order["quantity"] * min(found, default=0) / 3600

    return [[least(order, stage) for stage in shop["stages"]] for order in shop["orders"]]

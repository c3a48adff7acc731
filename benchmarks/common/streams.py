"""A busy shop and a random stream of events for it. The stream does not depend on how the shop is scheduled."""

from random import Random
from statistics import fmean
from typing import NamedTuple

from benchmarks.common.shops import stages_of
from shopwolf.story import Json

MACHINES = (3, 2, 3, 2, 2)
PRODUCTS = 8
BATCH_SIZE = 50
BATCHES = (1, 2, 3)
FIRST_ORDERS = 6
UTILISATION = 0.85  # of the busiest stage, by the orders that are not cancelled
ALLOWANCE = (1.5, 4.0)  # an order's lead time, in multiples of the time that it takes in an empty shop
MIX = {"order.inserted": 0.70, "order.expedited": 0.15, "order.cancelled": 0.08, "machine.down": 0.07}
NOTICE = 10.0  # hours; only an order due later than this is expedited or cancelled
EXPEDITED_TO = (0.5, 0.8)  # of the time that was left
REPAIR_HOURS = (2.0, 8.0)


class Stream(NamedTuple):
    shop: Json
    events: list[tuple[str, Json]]  # type and data


def stream(seed: int, events: int) -> Stream:
    random, stages = Random(f"stream {seed}"), stages_of(MACHINES)
    products = [_product(random, f"P{number + 1}", stages) for number in range(PRODUCTS)]
    hours = {product["id"]: _batch_hours(product, stages) for product in products}
    busiest = max(fmean(row[stage] for row in hours.values()) / count for stage, count in enumerate(MACHINES))
    gap = busiest * fmean(BATCHES) * (MIX["order.inserted"] - MIX["order.cancelled"]) / UTILISATION
    due: dict[str, float] = {}

    def new_order(name: str, at: float) -> Json:
        product, batches = random.choice(list(hours)), random.choice(BATCHES)
        alone = sum(hours[product]) + (batches - 1) * busiest
        due[name] = round(at + alone * random.uniform(*ALLOWANCE), 2)
        return {"id": name, "product": product, "quantity": batches * BATCH_SIZE, "due": due[name]}

    orders = [new_order(f"first-{number + 1}", 0.0) for number in range(FIRST_ORDERS)]
    found: list[tuple[str, Json]] = []
    at = 0.0
    for number in range(events):
        at = round(at + random.expovariate(1 / gap), 2)
        [kind] = random.choices(list(MIX), list(MIX.values()))
        distant = [name for name, date in due.items() if date > at + NOTICE]
        if kind == "machine.down":
            machine = random.choice([machine for stage in stages for machine in stage["machines"]])
            data: Json = {"machine": machine, "until": round(at + random.uniform(*REPAIR_HOURS), 2)}
        elif kind == "order.inserted" or not distant:
            kind, data = "order.inserted", {"orders": [new_order(str(number + 1), at)]}
        else:
            data = {"order": (name := random.choice(distant))}
            left = due.pop(name) - at  # so no order is changed twice
            if kind == "order.expedited":
                data["due"] = round(at + left * random.uniform(*EXPEDITED_TO), 2)
        found.append((kind, data | {"at": at}))
    return Stream({"id": f"stream-{seed}", "stages": stages, "products": products, "orders": orders}, found)


def _product(random: Random, name: str, stages: list[Json]) -> Json:
    seconds: dict[str, int] = {}
    for stage in stages:
        usual = random.uniform(30, 90) * len(stage["machines"])  # which roughly balances the stages
        seconds |= {machine: round(usual * random.uniform(0.85, 1.15)) for machine in stage["machines"]}
    return {"id": name, "batch_size": BATCH_SIZE, "seconds_per_piece": seconds}


def _batch_hours(product: Json, stages: list[Json]) -> list[float]:
    seconds = product["seconds_per_piece"]
    return [fmean(seconds[machine] for machine in stage["machines"]) * BATCH_SIZE / 3600 for stage in stages]

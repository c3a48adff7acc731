"""Small generated shops of the three kinds that have a special search, which stand in for the public instances."""

from random import Random

from shopwolf.story import Json

MACHINES = [f"M{number}" for number in range(1, 6)]
FAMILIES = ("A", "B", "C")
ORDERS = 12


def flexible_job_shop() -> Json:
    random = Random("fjsp")
    return _shop([[_step(random, random.sample(MACHINES, 2)) for _ in MACHINES] for _ in range(ORDERS)])


def no_wait_line() -> Json:
    random = Random("no wait")
    return _shop([[_step(random, [machine], max_wait_hours=0) for machine in MACHINES] for _ in range(ORDERS)])


def fab() -> Json:
    random = Random("fab")
    shop = _shop(
        [
            [_step(random, random.sample(MACHINES, 2), family=random.choice(FAMILIES)) for _ in MACHINES]
            for _ in range(ORDERS)
        ]
    )
    shop["stages"][0]["changeover_hours"] = {a: {b: random.randint(1, 4) for b in FAMILIES if b != a} for a in FAMILIES}
    shop["machines"] = [{"id": machine, "capacity": 3} for machine in MACHINES[:2]]
    return shop | {"orders": [order | {"due": 0} for order in shop["orders"]]}


def _step(random: Random, machines: list[str], **rules: object) -> Json:
    return {"seconds_per_batch": {machine: 3600 * random.randint(1, 20) for machine in machines}, **rules}


def _shop(routes: list[list[Json]]) -> Json:
    products = [
        {"id": f"P{number}", "steps": [step | {"id": str(place)} for place, step in enumerate(route, 1)]}
        for number, route in enumerate(routes, 1)
    ]
    orders = [{"id": f"W{product['id']}", "product": product["id"], "quantity": 1} for product in products]
    return {
        "id": "generated",
        "stages": [{"id": "floor", "machines": MACHINES}],
        "products": products,
        "orders": orders,
    }


# For each public set, its objective and a shop of its kind.
STAND_INS = {"fjsp": ("makespan", flexible_job_shop), "no_wait": ("makespan", no_wait_line), "fab": ("tardiness", fab)}

"""Generated plants, as shop files. Only `random.Random` is used, so a seed fixes a plant."""

from datetime import date, datetime, timedelta
from math import ceil
from random import Random

from shopwolf.story import Json

START = datetime(2027, 2, 1, 6)  # a Monday
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")
FAMILIES = ("A", "B", "C", "D", "E")
ORDERS_A_DAY = 7.0  # about what the plant can make
MIXED_SIZES = (100, 150, 200, 300, 400, 500, 700, 900, 1200, 1500)  # operations


def shifts(start: str, end: str, days: tuple[str, ...] = WEEKDAYS) -> Json:
    return {"shifts": {day: [[start, end]] for day in days}}


def plant(orders: int, seed: int = 0, load: float = 1.0) -> Json:
    """A two-shift plant with every feature, and about nine operations an order.

    It has furnace loads that run at night, operators who mind two lathes, one setter, overlap, waiting limits and a
    route that returns to inspection. Due dates are spread so that `load` times ORDERS_A_DAY fall due each working day.
    """
    random = Random(f"plant {seed}")

    def stage(name: str, machines: int, changeover: float = 0, **rules: object) -> Json:
        table = {a: {b: changeover * random.choice((1, 2, 3)) for b in FAMILIES if b != a} for a in FAMILIES}
        names = [f"{name}-{number}" for number in range(1, machines + 1)]
        return {"id": name, "machines": names, "transfer_hours": 0.5, **rules} | (
            {"changeover_hours": table} if changeover else {}
        )

    stages = [
        stage("saw", 2),
        stage("turn", 5, 0.5, needs={"operators": 0.5}),
        stage("mill", 4, 0.5, changeover_needs={"setters": 1}),
        stage("inspect", 2),
        stage("harden", 3, unattended=True, capacity=300),
        stage("drill", 2, 0.25),
        stage("grind", 3, 0.5, changeover_needs={"setters": 1}),
    ]
    products = [_product(random, f"P{number}", {s["id"]: s["machines"] for s in stages}) for number in range(1, 41)]
    days = orders / (ORDERS_A_DAY * load)
    return {
        "id": f"plant-{orders}",
        "start": START.isoformat(),
        "clock": "event",
        "calendar": {"timezone": "UTC", **shifts("06:00", "22:00")},
        "calendars": {"days": shifts("06:00", "14:00")},
        "resources": [{"id": "operators", "count": 2}, {"id": "setters", "count": 1}],
        "stages": stages,
        "machines": [{"id": "saw-2", "calendar": "days"}, {"id": "mill-1", "set_up_for": "A"}],
        "downtime": [{"machine": "mill-2", "from": "2027-02-04T06:00", "until": "2027-02-04T14:00"}],
        "products": products,
        "orders": [
            {
                "id": f"W{number}",
                "product": random.choice(products)["id"],
                "quantity": random.choice((30, 50, 80, 100, 120, 150, 200)),
                "due": _working_day(int(3 + random.random() * days)).isoformat(),
                "weight": random.choice((1, 1, 1, 2, 3)),
            }
            for number in range(1, orders + 1)
        ],
    }


def flow_plant(orders: int, seed: int = 0, load: float = 1.0) -> Json:
    """The same plant as a flow shop: one calendar, changeovers and transfers, and each stage passed at most once."""
    shop = plant(orders, seed, load)
    plain = ("id", "machines", "transfer_hours", "changeover_hours")
    stages = [{key: stage[key] for key in plain if key in stage} for stage in shop["stages"] if stage["id"] != "harden"]

    def flowing(product: Json) -> Json:
        steps = [step for step in product["steps"] if step["id"] not in ("harden", "final")]
        return product | {"steps": [{key: step[key] for key in ("id", "seconds_per_piece")} for step in steps]}

    kept = ("id", "start", "clock", "calendar", "downtime", "orders")
    return {key: shop[key] for key in kept} | {"stages": stages, "products": list(map(flowing, shop["products"]))}


def _product(random: Random, name: str, machines: dict[str, list[str]]) -> Json:
    def step(step_id: str, stage: str, seconds: int, **rules: object) -> Json:
        eligible = sorted(random.sample(machines[stage], max(2, len(machines[stage]) - random.randint(0, 2))))
        usual = seconds * random.uniform(0.75, 1.25)
        return {
            "id": step_id,
            "seconds_per_piece": {m: round(usual * random.uniform(0.9, 1.2)) for m in eligible},
        } | rules

    case = random.randint(1, 3)
    harden = {"id": "harden", "seconds_per_batch": {"harden": 3600 * (3 + 3 * case)}, "family": f"case {case}"}
    steps = [
        step("saw", "saw", 65),
        step("turn", "turn", 230, overlap_pieces=30),
        step("mill", "mill", 190),
        step("check", "inspect", 20, max_wait_hours=96),
        harden | {"load_per_piece": round(random.uniform(0.9, 1.4), 2), "min_wait_hours": 4},
        *([step("drill", "drill", 100)] if random.random() < 0.6 else []),
        step("grind", "grind", 160),
        step("final", "inspect", 45),
    ]
    return {"id": name, "family": random.choice(FAMILIES), "batch_size": random.choice((100, 120, 150)), "steps": steps}


def _working_day(number: int) -> date:
    return START.date() + timedelta(7 * (number // 5) + number % 5)


def multiplied(shop: Json, times: int) -> Json:
    """The shop with `times` its orders. Each copy's dates are later by the whole weeks that the due dates span."""
    dates = [date.fromisoformat(order["due"][:10]) for order in shop["orders"] if isinstance(order.get("due"), str)]
    span = timedelta(weeks=ceil((max(dates) - min(dates)).days / 7) if dates else 0)

    def copy(order: Json, number: int) -> Json:
        moments = {field: order[field] for field in ("due", "release") if isinstance(order.get(field), str)}
        later = {field: f"{date.fromisoformat(at[:10]) + number * span}{at[10:]}" for field, at in moments.items()}
        waits = {"after": [f"{other}.{number}" for other in order["after"]]} if "after" in order else {}
        return order | later | waits | {"id": f"{order['id']}.{number}"}

    return shop | {"orders": [copy(order, number) for number in range(times) for order in shop["orders"]]}


def mixed_shop(operations: int, seed: int = 0) -> Json:
    """A job shop of about so many operations, with those features that PyJobShop can state exactly.

    Machines and crews have their own calendars, routes return to stages, and steps have least and longest waits. The
    first stage works round the clock and has changeovers. The shop's own calendar is always open, so that working
    hours are real hours. All times are whole quarters of an hour.
    """
    random = Random(f"mixed {operations} {seed}")
    count, width = (5, 2) if operations < 250 else (6, 3) if operations < 800 else (7, 4)
    stages: list[Json] = [
        {"id": f"S{s}", "machines": [f"S{s}M{m}" for m in range(1, width + (s > 1 and random.random() < 0.5) + 1)]}
        for s in range(1, count + 1)
    ]
    stages[0]["changeover_hours"] = {a: {b: random.randint(1, 6) / 4 for b in FAMILIES if b != a} for a in FAMILIES}
    for stage in stages[1:]:
        stage["calendar"] = "two shifts"
    stages[1]["needs"], stages[2]["needs"], stages[3]["needs"] = {"operators": 1}, {"operators": 0.5}, {"fitters": 1}
    products: list[Json] = []
    while sum(len(product["steps"]) for product in products) < operations:
        products.append(_routed(random, f"P{len(products) + 1}", stages))
    # The hours in which the machines could do all the work, were they open for 80 hours a week.
    span = operations * 3 / sum(len(stage["machines"]) for stage in stages) * 168 / 80
    return {
        "id": f"mixed-{operations}",
        "start": START.isoformat(),
        "calendar": {"timezone": "UTC"},
        "calendars": {"two shifts": shifts("06:00", "22:00"), "days": shifts("06:00", "18:00")},
        "resources": [{"id": "operators", "count": width + 1}, {"id": "fitters", "count": width}],
        "stages": stages,
        "machines": [{"id": stage["machines"][-1], "calendar": "days"} for stage in stages[3:]],
        "products": products,
        "orders": [
            {
                "id": f"W{number}",
                "product": product["id"],
                "quantity": 1,
                "due": round(8 + span * random.uniform(0.15, 1.1)),
                "weight": random.choice((1, 1, 2, 4)),
            }
            for number, product in enumerate(products, 1)
        ],
    }


def _routed(random: Random, name: str, stages: list[Json]) -> Json:
    steps, stage = [], None
    for number in range(1, random.randint(4, 8) + 1):
        stage = random.choice([other for other in stages if other is not stage])
        eligible = sorted(random.sample(stage["machines"], random.randint(2, len(stage["machines"]))))
        quarters = random.randint(3, 20)
        times = {machine: 900 * round(quarters * random.uniform(0.85, 1.3)) for machine in eligible}
        wait = random.choices(("", "min_wait_hours", "max_wait_hours"), (0.65, 0.15, 0.2))[0]
        hours = random.choice((2, 4, 12) if wait == "min_wait_hours" else (0, 2, 8, 24))
        steps.append({"id": str(10 * number), "seconds_per_batch": times} | ({wait: hours} if wait else {}))
    steps[-1] = {key: steps[-1][key] for key in ("id", "seconds_per_batch")}
    return {"id": name, "family": random.choice(FAMILIES), "steps": steps}

"""The engine's first plans for tiny plants with every feature, against exhaustive search.

The search tries whole hours only. Now and then the engine beats it, by ending a step just after a break so that it does
not wait too long for the next. Those plants count as misses too.
"""

import random

import pytest

from tests.support.audit.hours import HOUR, SLACK
from tests.support.exhaustive import optimum
from tests.support.plants import DAYS, dated_shop, on
from tests.support.shops import Run, order

PLANTS = 40
FAMILIES = ["red", "blue"]


def open_for(first, last):
    """These hours of every eight."""
    spans = [[f"{hour + first:02}:00", f"{hour + last:02}:00"] for hour in (0, 8, 16)]
    return {"shifts": dict.fromkeys(DAYS, spans)}


def tiny_plant(seed, prefer):
    """Three orders with five or six operations between them, on three machines."""
    rng = random.Random(seed)

    def by_chance(chance, **settings):
        return {name: value for name, value in settings.items() if rng.random() < chance}

    def stage(*machines):
        made = {"machines": machines, "changeover_needs": by_chance(0.5, crew=1)}
        made |= by_chance(0.25, calendar="short", unattended=True, capacity=2, needs={"crew": rng.choice([0.5, 1])})
        return made | by_chance(0.4, changeover_hours={"red": {"blue": 1}, "blue": {"red": 2}})

    def step(number):
        made = {"id": str(number), "seconds_per_piece": {rng.choice("stMN"): rng.randint(1, 2) * 3600}}
        made |= by_chance(0.2, min_wait_hours=1, overlap_pieces=1, max_wait_hours=rng.randint(1, 2))
        return made | {"family": rng.choice(FAMILIES)}

    products = [{"id": name, "steps": [step(n) for n in range(rng.randint(1 + (name != "c"), 2))]} for name in "abc"]
    orders = [order(name, name, rng.randint(1, 2), **by_chance(0.2, release=2)) for name in "abc"]
    orders[2] |= by_chance(0.2, after=["a"])
    for each in orders if prefer == "due_dates" else ():
        each |= {"due": rng.randint(2, 7), "weight": rng.randint(1, 3)}
    stop = {"machine": rng.choice("MNO"), "from": 2, "until": 4, "pause": rng.random() < 0.5}
    return dated_shop(
        *orders,
        stages={"s": stage("M", "N"), "t": stage("O") | by_chance(0.2, transfer_hours=1)},
        products=products,
        start=on("mon", "00:00"),
        calendar=open_for(0, rng.choice([7, 8])),
        calendars={"short": open_for(1, 7), "crew": open_for(0, 6)},
        resources=[{"id": "crew", "count": 1} | by_chance(0.3, calendar="crew")],
        machines=[{"id": "M"} | by_chance(0.3, set_up_for="red")],
        policy={"prefer": prefer},
        solver={"evaluations": 4000},
        **by_chance(0.4, downtime=[stop]),
        **by_chance(0.2, overtime=[{"machine": "O", "from": on("mon", "06:00"), "until": on("mon", "09:00")}]),
    )


def makespans(seed):
    """The lower bound, the optimum and the plan's own, in real time."""
    definition = tiny_plant(seed, "makespan")
    run = Run(definition)
    plant = run.audit.latest.plant
    bound, found = plant.time(run.plan["solver"], "lower_bound"), plant.time(run.plan["objectives"], "makespan")
    assert not run.plan["violations"]
    return bound, optimum(plant, definition["orders"], lambda ends: max(ends.values()), found + SLACK, found), found


def tardinesses(seed):
    """The optimum and the plan's own, in working hours."""
    definition = tiny_plant(seed, "due_dates")
    run, orders = Run(definition), {each["id"]: each for each in definition["orders"]}
    plant, found = run.audit.latest.plant, run.plan["objectives"]["tardiness"]

    def cost(ends):
        late = {name: plant.hours.between(0, end) / HOUR - orders[name]["due"] for name, end in ends.items()}
        return sum(orders[name]["weight"] * max(hours, 0) for name, hours in late.items())

    assert not run.plan["violations"]
    return optimum(plant, definition["orders"], cost, found + 1e-4, 48 * HOUR), found


def test_the_lower_bound_is_true_and_nearly_every_makespan_is_the_least():
    results = [makespans(seed) for seed in range(PLANTS)]
    assert all(bound <= min(least, found) for bound, least, found in results)
    assert sum(abs(found - least) <= SLACK for _, least, found in results) >= 0.95 * PLANTS
    assert sum(bound == least for bound, least, _ in results) >= 0.25 * PLANTS


def test_nearly_every_tardiness_is_the_least():
    results = [tardinesses(seed) for seed in range(PLANTS)]
    assert sum(found == pytest.approx(least, abs=1e-4) for least, found in results) >= 0.95 * PLANTS
    assert sum(least > 0 for least, _ in results) >= 0.5 * PLANTS

"""Seeded problems for each special search, and a way to run one."""

import math
import random

from domain.solver.budget import Budget
from domain.solver.problem import NONE
from domain.solver.random_numbers import seeded
from domain.solver.special.searches import special_search
from tests.domain.solver.general.problems import Builder, step

GOALS = {
    "tour": ("makespan", "tardiness", "scheme_deviation"),
    "tabu": ("makespan", "tardiness", "scheme_deviation"),
    "runs": ("tardiness", "makespan", "scheme_deviation"),
}


def searched(name, problem, evaluations, seed=0):
    search = special_search(problem, GOALS[name])
    assert search.name == name
    return search.run(Budget(evaluations, math.inf, 10_000, None), seeded(seed))


def changeovers(draw):
    return [[draw.randint(0, 4) * (before != after) for after in range(3)] for before in range(3)]


def no_wait_line(seed, batches, steps=None):
    """With changeovers, machines that are ready late, and waits of a fixed length."""
    draw, plant = random.Random(seed), Builder(families=3)
    machines = [
        plant.machine(draw.randint(0, 6), draw.choice([NONE, 1]), changeovers=draw.choice([None, changeovers(draw)]))
        for _ in range(steps or 1 + seed % 8)
    ]
    waits = [draw.choice([0, 0, 2]) for _ in machines]
    for _ in range(batches):
        family = draw.randrange(3)
        plant.batch(
            *(
                step({machine: draw.randint(1, 20)}, family=family, min_wait=wait, max_wait=wait)
                for machine, wait in zip(machines, waits, strict=True)
            )
        )
    return plant.problem()


def job_shop(seed, batches, steps=4, machines=4, with_runs=False):
    """Routes that may return to a machine, with transfers, and either shifts or least waits.

    `with_runs` adds batch machines and changeovers.
    """
    draw, plant = random.Random(seed), Builder(families=3)
    if has_shifts := seed % 2:
        plant.shop_calendar = plant.calendar((6, 10), (11, 22))
    for _ in range(machines):
        capacity, table = (draw.choice([0, 4]), draw.choice([None, changeovers(draw)])) if with_runs else (0, None)
        plant.machine(draw.randint(0, 7), draw.choice([NONE, 1]), capacity, table, plant.shop_calendar)
    deliveries = [plant.delivery(draw.randint(0, 8 + batches), draw.randint(1, 3)) for _ in range(batches - 1)]
    for batch in range(batches):
        route = [
            step(
                {machine: draw.randint(1, 9) for machine in sorted(draw.sample(range(machines), draw.randint(1, 2)))},
                ready=draw.randint(0, 8) * (place == 0),
                family=draw.randrange(4 if machines > 2 else 2),
                load=draw.randint(1, 3),
                transfer=draw.choice([0, 0, 1]),
                min_wait=0 if has_shifts else draw.choice([0, 0, 3]),
            )
            for place in range(draw.randint(max(1, steps - 2), steps))
        ]
        plant.batch(*route, delivery=deliveries[batch % len(deliveries)])
    return plant.problem()


def problem_for(name, seed, batches):
    return no_wait_line(seed, batches) if name == "tour" else job_shop(seed, batches, with_runs=name == "runs")


def packed_shop(seed, machines, hours, capacity=0):
    """A shop cut from a plan in which no machine is idle and every run is full, so its least makespan is `hours`.

    Each operation has a second machine that is no faster, and each batch is due when it ends in that plan.
    """
    draw, plant, slots = random.Random(seed), Builder(), []
    for machine in range(machines):
        plant.machine(capacity=capacity)
        cuts = sorted(draw.sample(range(1, hours), hours // 10))
        for start, end in zip([0, *cuts], [*cuts, hours], strict=True):
            slots += [(start, end, machine, draw.randrange(4))] * max(1, capacity)
    routes = []
    for slot in sorted(slots):
        if open_routes := [route for route in routes if route[-1][1] <= slot[0] and len(route) < 6]:
            draw.choice(open_routes).append(slot)
        else:
            routes.append([slot])
    for route in draw.sample(routes, len(routes)):
        steps = [
            step({draw.randrange(machines): end - start + draw.randint(0, 3), machine: end - start}, family=family)
            for start, end, machine, family in route
        ]
        plant.batch(*steps, due=route[-1][1])
    return plant.problem()

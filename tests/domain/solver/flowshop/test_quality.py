"""Each addition to `imogwo` earns its place: on the shops that it is meant for, plans are worse without it.

A search that is broken gains nothing, and so fails its case here. Budgets are in evaluations, so the results are the
same on any machine. Each margin is about half of the gain that was measured.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pytest

from domain.solver.parts import ADDITIONS
from domain.solver.problem import Search
from domain.solver.solve import default_evaluations, solve
from tests.domain.solver.problems import HOUR, hours, plain
from tests.domain.solver.rules import broken_rules

LAYOUT = [2, 3, 2, 3]
SEEDS = range(4)


@cache
def shop(seed, batches, *, dates=1.0, spread=0.2, families=0):
    """Each stage needs about an hour a batch. Machines differ by `spread`, and `dates` stretches the due dates."""
    draw, stages = np.random.default_rng(seed), len(LAYOUT)
    work = np.repeat(draw.uniform(0.2, 1.8, (batches, stages)) * LAYOUT, LAYOUT, axis=1)
    duration = work * draw.uniform(1 - spread, 1 + spread, work.shape)
    due, weight = 8 + dates * draw.uniform(0, batches, batches), draw.integers(1, 4, batches).astype(float)
    problem = plain(LAYOUT, duration, due, weight=weight)
    if not families:
        return problem
    changeover = hours(draw.uniform(0.5, 1.5, (stages, families, families)) * (1 - np.eye(families)))
    return problem._replace(family=draw.integers(0, families, batches), changeover=changeover)


def changeovers_at_the_end(seed, batches):
    """The order of the first stage says little about which families meet at the last."""
    problem = shop(seed, batches, spread=0, families=8)
    return problem._replace(changeover=problem.changeover * np.array([0, 0, 0, 3])[:, None, None])


@cache
def disturbed(seed, batches):
    """A running plan with slack in it, of which a few operations turn out to take three hours longer."""
    draw, first = np.random.default_rng(seed), shop(seed, batches, dates=100)
    running = solve(first, Search(evaluations=1)).plans[0][0]
    duration = first.duration + 3 * HOUR * (draw.random((batches, 1)) < 0.1) * (np.arange(sum(LAYOUT)) < LAYOUT[0])
    return first._replace(duration=duration, previous_machine=running.machine, previous_start=running.start + 9 * HOUR)


def clashing(seed, batches):
    """The same plan, in which every fifth batch also has to leave its machine at the second stage."""
    problem = disturbed(seed, batches)
    duration = problem.duration.copy()
    duration[np.arange(0, batches, 5), problem.previous_machine[::5, 1]] = 0
    return problem._replace(duration=duration)


def best(objective):
    """The measure of a front by its best plan, for a search that seeks this objective alone."""

    def measure(problem, **options):
        return getattr(solve(problem, Search(goal=(objective,), **options)).plans[0][1], objective)

    return measure


def shortest_on_the_front(problem, **options):
    return min(scores.makespan for _, scores in solve(problem, Search(goal=("tardiness",), **options)).plans)


class Case(NamedTuple):
    problem: Callable  # from a seed
    measure: Callable
    evaluations: int
    margin: float  # the least share by which the measure is worse without the addition
    also_without: tuple[str, ...] = ()  # on both sides, where another search would make up for the addition


TARDINESS, MAKESPAN, DEVIATION = best("tardiness"), best("makespan"), best("scheme_deviation")
CASES = {
    "seeds": Case(partial(shop, batches=200, dates=0.5), TARDINESS, 100, 0.3),
    "order_annealing": Case(partial(shop, batches=20, spread=0), MAKESPAN, 3000, 0.01),
    "priorities": Case(partial(shop, batches=60, dates=0.5), TARDINESS, 150, 0.005),
    "machine_time_penalty": Case(partial(shop, batches=300, spread=0.7, families=4), MAKESPAN, 50, 0.04),
    "reversal": Case(partial(changeovers_at_the_end, batches=100), MAKESPAN, 5000, 0.014),
    "sweeps": Case(partial(shop, batches=200), TARDINESS, 5000, 0.25),
    "sequence_annealing": Case(partial(clashing, batches=30), DEVIATION, 1000, 0.15, ("lagrangian",)),
    "lagrangian": Case(partial(shop, batches=150, dates=0.9), TARDINESS, 20_000, 0.06),
    "multistart": Case(partial(shop, batches=12, dates=0.8, families=3), TARDINESS, 100_000, 0.02),
    "idle_time": Case(partial(disturbed, batches=30), DEVIATION, 1000, 3),
    "optimal_timing": Case(partial(disturbed, batches=30), DEVIATION, 1000, 2),
    "epsilon_constraint": Case(partial(shop, batches=40, dates=0.5, families=4), shortest_on_the_front, 10_000, 0.01),
}


def total(case, *without):
    options = {"evaluations": case.evaluations, "without": frozenset({*without, *case.also_without})}
    return sum(case.measure(case.problem(seed), seed=seed, **options) for seed in SEEDS)


@pytest.mark.parametrize("addition", ADDITIONS)
def test_plans_are_worse_without(addition):
    case = CASES[addition]
    assert total(case, addition) > (1 + case.margin) * total(case)


def test_a_large_shop_with_late_orders_gets_more_than_the_default_budget_and_is_less_late_for_it():
    longer, limited = 0, 0
    for seed in range(3):
        problem = shop(seed, 300)
        usual = round(0.2 * default_evaluations(problem))
        front = solve(problem, Search(share=0.2))
        assert 2 * usual < front.evaluations <= 3 * usual
        assert broken_rules(problem, front.plans[0][0]) == []
        longer += front.plans[0][1].tardiness
        limited += solve(problem, Search(evaluations=usual)).plans[0][1].tardiness
    assert longer < 0.9 * limited


def test_a_large_shop_that_meets_its_dates_keeps_to_the_default_budget():
    problem = shop(0, 300)._replace(due=hours([1000] * 300))
    assert solve(problem, Search(share=0.05)).evaluations <= round(0.05 * default_evaluations(problem))

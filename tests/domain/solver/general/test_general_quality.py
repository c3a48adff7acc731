"""Each search of the default algorithm does what it is there for, on a budget of evaluations."""

import math
import random

import numpy as np
import pytest

from domain.solver.budget import Budget
from domain.solver.general.annealing.annealer import Annealer
from domain.solver.general.scalarisation import scalarise
from domain.solver.general.scoring import new_context, plans_in
from domain.solver.general.searches import ANNEALING, BATCHES
from domain.solver.general.solve import solve
from domain.solver.problem import Search
from domain.solver.scores import TARDINESS
from tests.domain.solver.general.problems import HOUR, Builder, random_problem, step
from tests.domain.solver.special.shops import packed_shop

DATES, MAKESPAN = ("tardiness", "makespan"), ("makespan", "tardiness")
SEEDS = pytest.mark.parametrize("seed", range(3))


def front(problem, goal, evaluations, without=("special",), **options):
    search = Search(goal=goal, evaluations=evaluations, without=frozenset(without), **options)
    return [scores for _, scores in solve(problem, search).plans]


def best(*arguments, **options):
    return front(*arguments, **options)[0]


def one_operator(seed, batches):
    """Returns a shop in which one operator does all the work, all is due at once, and the least weighted tardiness.

    Smith's rule gives that: whole batches, the least work for its weight first.
    """
    draw, plant = random.Random(seed), Builder()
    machines, needs = [plant.machine() for _ in range(4)], {plant.resource(1): 1}
    jobs = [([draw.randint(1, 6) for _ in machines], draw.randint(1, 5)) for _ in range(batches)]
    for times, weight in jobs:
        plant.batch(*(step({m: time}, needs=needs) for m, time in enumerate(times)), due=0, weight=weight)
    work, weights = np.array(sorted(((sum(times), weight) for times, weight in jobs), key=lambda j: j[0] / j[1])).T
    return plant.problem(), work.cumsum() @ weights


@SEEDS
def test_the_dispatching_rules_include_smiths(seed):
    problem, least = one_operator(seed, 40)
    assert best(problem, DATES, 40).tardiness == least < best(problem, DATES, 1).tardiness


@SEEDS
def test_annealing_sorts_whole_batches_from_any_order(seed):
    problem, least = one_operator(seed, 20)
    context = new_context(problem, Search())
    annealer = Annealer(context, ANNEALING)
    annealer.set_objective(scalarise(context.layout, TARDINESS))
    annealer.order_batches([np.arange(20)], BATCHES, Budget(1500, math.inf, 10_000, None))
    assert least <= plans_in(context, 1)[0][1].tardiness <= 1.005 * least


@SEEDS
def test_the_makespan_comes_near_that_of_a_packed_plan(seed):
    problem = packed_shop(seed, machines=6, hours=150)
    assert best(problem, MAKESPAN, 4000).makespan <= 1.07 * 150 < best(problem, MAKESPAN, 1).makespan


def test_most_tardiness_is_removed_where_full_furnace_loads_need_none():
    """Now and then a search settles on the wrong loads, so this is a sum over shops."""
    problems = [packed_shop(seed, machines=4, hours=120, capacity=2) for seed in range(12)]
    searched, dispatched = (sum(best(p, DATES, budget).tardiness for p in problems) for budget in (4000, 1))
    assert searched < dispatched / 8


@SEEDS
def test_a_shop_that_suits_a_special_search_gets_a_better_plan_for_it(seed):
    problem = packed_shop(seed, machines=8, hours=200)
    assert best(problem, MAKESPAN, 1500, without=()).makespan <= 1.03 * 200 < best(problem, MAKESPAN, 1500).makespan


@SEEDS
def test_work_waits_to_end_on_its_date_where_earliness_counts(seed):
    draw, plant = random.Random(seed), Builder()
    machines = [plant.machine() for _ in range(3)]
    for batch in range(12):
        plant.batch(*({machine: draw.randint(1, 5)} for machine in machines), due=20 + 10 * batch)
    goal = ("delivery_deviation", "makespan")
    assert best(plant.problem(), goal, 300, second="delivery_deviation").delivery_deviation == 0


@SEEDS
def test_the_search_finds_its_way_back_to_a_published_plan_that_has_idle_time(seed):
    problem = random_problem(seed, batches=15, machines=4, features=["needs", "waits"])
    published = solve(problem, Search(evaluations=100, seed=1)).plans[0][0]
    problem = problem._replace(previous_machine=published.machine, previous_start=published.start + 5 * HOUR)
    goal = ("scheme_deviation", "makespan")
    assert best(problem, goal, 3000).scheme_deviation < best(problem, goal, 1).scheme_deviation / 20


def test_the_front_reaches_toward_the_objective_that_the_goal_puts_second():
    """Two families are due in turn, so meeting the dates takes a changeover each time, and ending early only one."""
    plant = Builder(families=2)
    machine = plant.machine(changeovers=[[0, 2], [2, 0]])
    for batch in range(8):
        plant.batch(step({machine: 3}, family=batch % 2), due=3 + 5 * batch)
    plans = front(plant.problem(), DATES, 4000)
    assert (plans[0].tardiness, plans[0].makespan) == (0, 8 * 3 + 7 * 2)
    assert min(plan.makespan for plan in plans) == 8 * 3 + 2

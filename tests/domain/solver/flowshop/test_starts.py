"""How a large shop's plan begins: which machines dispatching picks, and when the relaxation is not trusted."""

import math

import numpy as np
import pytest

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.orders import DispatchRule
from domain.solver.flowshop.context import new_context
from domain.solver.flowshop.machine_time import usual_penalty
from domain.solver.flowshop.scalarisation import scalarise
from domain.solver.flowshop.strategy.local_search import ONE_EVALUATION, LocalSearch
from domain.solver.flowshop.strategy.parameters import Parameters
from domain.solver.problem import Schedule, Search
from domain.solver.scores import MAKESPAN
from domain.solver.solve import solve
from tests.domain.solver.problems import hours, ints, plain, random_problem
from tests.domain.solver.rules import broken_rules


def dispatched(problem, machine_time_penalty):
    context = new_context(problem, Search())
    order, rule = np.arange(len(problem.ready)), DispatchRule(machine_time_penalty=machine_time_penalty)
    search = LocalSearch(problem, context, Parameters())
    plan = search.dispatch(
        order, rule, scalarise(context, [], MAKESPAN), ONE_EVALUATION, Budget(1, math.inf, 1e6, None)
    )
    return Schedule(plan.machine.T, plan.start.T)


def test_with_the_penalty_a_batch_waits_for_the_machine_that_is_quick_at_it():
    problem = plain([2], [[3, 9], [1, 3]])
    assert dispatched(problem, 0).machine.ravel().tolist() == [0, 1]
    assert dispatched(problem, 1).machine.ravel().tolist() == [0, 0]


def test_with_the_penalty_a_batch_waits_for_the_machine_that_is_set_up_for_it():
    problem = plain([2], [[3, 3]] * 2, changeover=hours([[[0, 2], [2, 0]]]), machine_family=ints([0, 1]))
    assert dispatched(problem, 0).machine.ravel().tolist() == [0, 1]
    assert dispatched(problem, 1).machine.ravel().tolist() == [0, 0]


@pytest.mark.parametrize("seed", range(40))
def test_with_the_penalty_a_plan_is_feasible_in_any_shop(seed):
    problem = random_problem(seed, most_batches=20)
    assert broken_rules(problem, dispatched(problem, 1 + seed)) == []


def test_the_machine_time_penalty_is_for_large_shops_whose_machines_differ():
    shops = plain([2], [[1, 2]] * 10), plain([2], [[1, 1]] * 500), plain([2], [[1, 2]] * 500)
    assert [usual_penalty(new_context(shop, Search()).instance) > 0 for shop in shops] == [False, False, True]


def test_prices_that_have_no_time_to_settle_cost_a_large_shop_little():
    draw = np.random.default_rng(0)
    problem = plain([3, 2, 2, 3, 2], draw.integers(1, 11, (300, 12)), due=draw.integers(120, 550, 300))
    searches = (Search(evaluations=10_000, without=frozenset(parts)) for parts in ([], ["lagrangian"]))
    relaxed, dispatching = (solve(problem, search).plans[0][1].tardiness for search in searches)
    assert relaxed < 1.15 * dispatching

"""The Lagrangian relaxation of machine capacity."""

import math

import numpy as np
import pytest

from domain.solver.budget import Budget
from domain.solver.flowshop.context import admit, new_context
from domain.solver.flowshop.lagrangian.relaxation import new_relaxation
from domain.solver.flowshop.scalarisation import scalarise
from domain.solver.flowshop.strategy.local_search import LocalSearch
from domain.solver.flowshop.strategy.parameters import Parameters
from domain.solver.flowshop.strategy.starts import LagrangianStarts
from domain.solver.problem import Schedule, Search
from domain.solver.scores import SCHEME, TARDINESS
from domain.solver.solve import solve
from tests.domain.solver.problems import HOUR, hours, ints, plain, random_problem
from tests.domain.solver.rules import broken_rules, scores_of

STEADY = ("tardiness", "scheme_deviation", "makespan")


def context_of(problem):
    context = new_context(problem, Search())
    admit(context, solve(problem, Search(evaluations=1)).plans[0][0])
    return context


def relaxed_plan(problem, held, focus):
    context = context_of(problem)
    relaxed = LagrangianStarts.create(
        LocalSearch(problem, context, Parameters()), scalarise(context, held, focus), 5000
    )
    plan = relaxed(Budget(5000, math.inf, 1e6, None))
    return Schedule(plan.machine.T, plan.start.T)


@pytest.mark.parametrize("seed", range(40))
def test_its_choices_become_a_feasible_plan_in_any_shop(seed):
    problem = random_problem(seed, most_batches=20)
    assert broken_rules(problem, relaxed_plan(problem, [], TARDINESS)) == []


def test_of_three_that_want_the_first_hour_the_heaviest_gets_it():
    problem = plain([1], [[1]] * 3, due=[1] * 3, weight=np.array([1.0, 5.0, 2.0]))
    assert (relaxed_plan(problem, [], TARDINESS).start / HOUR).ravel().tolist() == [2, 0, 1]


def test_one_batch_changes_machine_so_that_the_queue_behind_it_need_not_shift():
    # The new batch needs machine 0 at once. Pushing the other four back would cost 4; a change of machine costs 2.
    problem = plain(
        [2],
        [[1, 1]] * 4 + [[1, 0]],
        due=[9, 9, 9, 9, 1],
        previous_machine=ints([[0]] * 4 + [[-1]]),
        previous_start=hours([[0], [1], [2], [3], [0]]),
    )
    scores = scores_of(problem, relaxed_plan(problem, [TARDINESS], SCHEME))
    assert (scores.tardiness, scores.scheme_deviation) == (0, 2)


def test_a_smaller_budget_gets_coarser_slots_and_a_tiny_one_no_relaxation():
    problem = plain([2, 2], np.random.default_rng(0).uniform(1, 3, (40, 4)), due=range(40))
    fine, coarse, none = (new_relaxation(problem, context_of(problem), budget) for budget in (100_000, 500, 20))
    assert fine.slot < coarse.slot
    assert fine.round_cost > coarse.round_cost
    assert none is None


def test_a_release_years_ahead_gets_no_relaxation():
    problem = plain([1], [[0.01]] * 3, due=[1] * 3, ready=hours([0, 0, 80_000]))
    assert new_relaxation(problem, context_of(problem), math.inf) is None


def test_a_large_shop_moves_far_less_for_a_rush_order_with_the_relaxation_than_without():
    draw = np.random.default_rng(0)
    first = plain([3] * 3, draw.integers(1, 11, (150, 9)))
    running = solve(first, Search(evaluations=3000)).plans[0][0]
    ends = running.start[:, -1] + np.take_along_axis(first.duration, running.machine, axis=1)[:, -1]
    due = ends + 20 * HOUR
    due[ends.argmax()] //= 3
    problem = first._replace(due=due, previous_machine=running.machine, previous_start=running.start)
    searches = (Search(goal=STEADY, evaluations=30_000, without=frozenset(parts)) for parts in ([], ["lagrangian"]))
    relaxed, annealing = (solve(problem, search, [running]).plans[0][1] for search in searches)
    assert relaxed.tardiness == 0
    assert relaxed.scheme_deviation < annealing.scheme_deviation / 2

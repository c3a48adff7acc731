"""On shops small enough to search exhaustively, the solver finds the best plan and its bound is never above it."""

from itertools import product

import numpy as np
import pytest

from domain.solver.problem import Schedule, Search
from domain.solver.solve import solve
from tests.domain.solver.exhaustive import tight_schedules
from tests.domain.solver.problems import HOUR, hours, ints, plain, random_problem
from tests.domain.solver.rules import broken_rules, figures, scores_of

STEADY = ("tardiness", "scheme_deviation", "makespan")


@pytest.mark.parametrize("seed", range(60))
def test_the_best_makespan_and_tardiness_are_found(seed):
    problem = random_problem(seed, most_batches=3, most_stages=2 + (seed % 5 == 0), most_machines=2)
    every = [scores_of(problem, schedule) for schedule in tight_schedules(problem)]
    for goal in (("makespan", "tardiness"), ("tardiness", "makespan")):
        front = solve(problem, Search(goal=goal, evaluations=4000))
        assert figures(front.plans[0][1], goal) == min(figures(scores, goal) for scores in every)
        assert front.lower_bound / HOUR <= min(scores.makespan for scores in every)


@pytest.mark.parametrize("seed", range(12))
def test_the_least_change_that_saves_the_dates_is_found(seed):
    draw = np.random.default_rng(seed)
    problem = plain(
        [1],
        draw.integers(1, 4, (3, 1)),
        due=draw.integers(2, 10, 3),
        previous_machine=ints([[0]] * 3),
        previous_start=hours(draw.integers(0, 6, (3, 1))),
    )
    schedules = (Schedule(problem.previous_machine, hours(starts)[:, None]) for starts in product(range(12), repeat=3))
    every = [scores_of(problem, schedule) for schedule in schedules if not broken_rules(problem, schedule)]
    _, best = solve(problem, Search(goal=STEADY)).plans[0]
    assert figures(best, STEADY[:2]) == min(figures(scores, STEADY[:2]) for scores in every)


def test_one_operation_starts_early_to_keep_three_in_place():
    # The first operation has grown from 1 h to 2 h. Starting it an hour early costs 1; pushing the rest would cost 3.
    problem = plain([1] * 4, [[2, 1, 1, 1]], previous_machine=ints([range(4)]), previous_start=hours([[3, 4, 5, 6]]))
    schedule, scores = solve(problem, Search(goal=STEADY)).plans[0]
    assert schedule.start.tolist() == hours([[2, 4, 5, 6]]).tolist()
    assert scores.scheme_deviation == 1


def test_an_early_delivery_is_held_back_within_the_makespan():
    # Two machines. The 6 h batch sets the makespan, so the 1 h batch can end at its due date, 4.
    problem = plain([2], [[6, 6], [1, 1]], due=[6, 4])
    search = Search(second="delivery_deviation", goal=("makespan", "delivery_deviation"))
    schedule, scores = solve(problem, search).plans[0]
    assert (scores.makespan, scores.delivery_deviation, schedule.start[1, 0]) == (6, 0, 3 * HOUR)


def test_the_bound_counts_the_wait_for_the_bottleneck_and_the_way_out():
    # The middle machine waits 1 h, works 12 h, and its last batch needs 1 h more.
    problem = plain([1, 1, 1], [[1, 4, 2], [2, 4, 1], [3, 4, 3]])
    front = solve(problem, Search(evaluations=100_000))
    assert front.lower_bound == 14 * HOUR
    assert front.plans[0][1].makespan == 14
    assert front.evaluations < 10_000

"""Budgets, repeatability and progress."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from domain.solver.budget import Budget
from domain.solver.problem import Search
from domain.solver.solve import solve
from tests.domain.solver.problems import plain
from tests.domain.solver.rules import broken_rules

both_algorithms = pytest.mark.parametrize("algorithm", ["imogwo", "imogwo-paper"])


def crowded_shop(batches=15, stages=4):
    draw = np.random.default_rng(0)
    return plain([2] * stages, draw.integers(1, 10, (batches, 2 * stages)), due=draw.integers(5, 30, batches))


def answer(search):
    front = solve(crowded_shop(), search)
    return [(schedule.machine.tolist(), schedule.start.tolist()) for schedule, _ in front.plans]


@both_algorithms
def test_one_seed_gives_one_answer_in_any_thread_and_under_a_generous_time_limit(algorithm):
    search = Search(algorithm, seed=7, evaluations=3000)
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(answer, [search, replace(search, time_limit=1e6)])) == [answer(search)] * 2
    assert answer(replace(search, seed=8)) != answer(search)


@both_algorithms
@pytest.mark.parametrize("evaluations", [1, 2, 7, 51, 333, 5000])
def test_the_evaluations_are_never_exceeded(algorithm, evaluations):
    front = solve(crowded_shop(), Search(algorithm, evaluations=evaluations))
    assert 0.9 * evaluations <= front.evaluations <= evaluations


def test_a_reserve_is_spent_only_once_the_budget_has_run_out():
    whole = Budget(100, math.inf, 1e6, None)
    usual, reserve = whole.part(0.4), whole.part(0.6)
    both = usual.with_reserve(reserve)
    list(both.slices(at_most=30))
    assert (usual.spent, reserve.spent) == (30, 0)
    list(both.slices())
    assert (usual.spent, reserve.spent, whole.spent) == (40, 60, 100)


def test_the_papers_default_budget_is_its_start_and_200_generations():
    # 50 wolves and their opposites; then 50 children, and 6 neighbours of each of 3 leaders.
    assert solve(crowded_shop(), Search("imogwo-paper")).evaluations == 100 + 200 * (50 + 18)


@both_algorithms
def test_a_large_shop_gets_a_complete_plan_when_there_is_no_time_at_all(algorithm):
    problem = crowded_shop(500, 8)
    front = solve(problem, Search(algorithm, time_limit=1e-9))
    assert front.evaluations == 1
    assert broken_rules(problem, front.plans[0][0]) == []


@both_algorithms
def test_progress_only_grows_and_can_end_the_solve(algorithm):
    seen = []

    def watch(done):
        seen.append(done)
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(crowded_shop(), Search(algorithm, evaluations=20_000), progress=watch)
    assert seen == sorted(seen)
    assert 0 <= seen[0] < seen[-1] < 1

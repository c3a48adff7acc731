"""What every special search promises: feasible plans that the general kernel agrees with, within the budget."""

import math
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from domain.solver.budget import Budget
from domain.solver.general.scoring import admit, new_context, plans_in
from domain.solver.problem import Search
from domain.solver.random_numbers import seeded
from domain.solver.sources import ROOT
from domain.solver.special.searches import special_search
from tests.domain.solver.general.problems import FEATURES, random_problem
from tests.domain.solver.general.rules import Rules
from tests.domain.solver.special.shops import GOALS, problem_for, searched

each_search = pytest.mark.parametrize("name", GOALS)


@each_search
def test_plans_keep_every_rule_and_the_general_kernel_scores_them_alike(name):
    for seed in range(40):
        problem = problem_for(name, seed, batches=2 + seed % 13)
        schedule, rules = searched(name, problem, evaluations=(0, 3, 300)[seed % 3], seed=seed), Rules(problem)
        assert rules.broken(schedule) == [], seed
        context = new_context(problem, Search(goal=GOALS[name]))
        admit(context, schedule)
        [(loaded, scores)] = plans_in(context, 1)
        assert np.array_equal(loaded, schedule), seed
        assert scores == pytest.approx(rules.scores(schedule)._replace(breach=0.0)), seed


def test_a_search_that_takes_a_problem_with_any_features_keeps_its_rules():
    taken = 0
    for seed in range(800):
        features = np.random.default_rng(seed).choice(FEATURES, 2).tolist()
        problem = random_problem(seed, features=features)
        if search := special_search(problem, GOALS["runs" if seed % 2 else "tabu"]):
            schedule, rules = search.run(Budget(30, math.inf, 10_000, None), seeded(seed)), Rules(problem)
            assert (rules.broken(schedule), rules.scores(schedule).breach) == ([], 0), seed
            taken += 1
    assert taken > 50


@each_search
def test_a_seed_and_a_number_of_evaluations_give_one_plan(name):
    problem = problem_for(name, 23, batches=40)
    first, again, other = (searched(name, problem, 200, seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@each_search
def test_a_search_ends_with_its_deadline(name, monkeypatch):
    """The clock is made up: it moves on by a millisecond with each evaluation."""
    clock = SimpleNamespace(perf_counter=lambda: 0.0)
    monkeypatch.setattr("domain.solver.budget.time", clock)
    budget = Budget(math.inf, 0.5, 1000, None)
    clock.perf_counter = lambda: budget.spent / 1000
    special_search(problem_for(name, 23, batches=40), GOALS[name]).run(budget, seeded(0))
    assert 400 <= budget.spent <= 502


@each_search
def test_warming_up_loads_the_kernels_of_that_search_and_of_no_other(name):
    script = f"""
from domain.solver import cache
from domain.solver.special.searches import special_search, warm_up
from tests.domain.solver.special.shops import GOALS, problem_for, searched
problem = problem_for("{name}", 4, 20)
warm_up(special_search(problem, GOALS["{name}"]).method)
loaded = dict(cache.files_in_use)
searched("{name}", problem, 100)
assert loaded == cache.files_in_use and cache.is_compiled("special.{name}")
print(*{{module.split(".")[3] for module in loaded.values()}})
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, cwd=ROOT).split() == [name]

"""Whatever the problem, algorithm and goal, the front is made of feasible, truly scored, non-dominated plans."""

from itertools import permutations

import pytest

from domain.solver.general.solve import solve
from domain.solver.problem import Search
from tests.domain.solver.general.problems import random_problem, rescheduled
from tests.domain.solver.general.rules import Rules

GOALS = [
    ("tardiness", ("tardiness", "makespan", "scheme_deviation")),
    ("delivery_deviation", ("makespan", "delivery_deviation", "scheme_deviation")),
    ("tardiness", ("makespan", "tardiness", "scheme_deviation")),
    ("tardiness", ("tardiness", "scheme_deviation", "makespan")),
    ("delivery_deviation", ("scheme_deviation", "delivery_deviation", "makespan")),
]


def checked_front(problem, search, warm=()):
    front, rules = solve(problem, search, warm), Rules(problem)
    assert 1 <= len(front.plans) <= search.front_size
    for schedule, scores in front.plans:
        assert rules.broken(schedule) == []
        assert scores == pytest.approx(rules.scores(schedule), abs=1e-6)
        assert front.lower_bound <= max(schedule.end.max(), problem.fixed_makespan)
    axes = ("expedited_lateness", "makespan", search.second, "scheme_deviation")
    for (_, one), (_, other) in permutations(front.plans[1:], 2):
        assert any(getattr(one, axis) > getattr(other, axis) for axis in axes)
    ranks = [rank(scores, search) for _, scores in front.plans]
    assert ranks[0] == min(ranks)
    return front


def rank(scores, search):
    return [round(getattr(scores, name), 7) for name in ("breach", "expedited_lateness", *search.goal)]


@pytest.mark.parametrize("algorithm", ["imogwo", "imogwo-paper"])
@pytest.mark.parametrize("first_seed", range(0, 60, 15))
def test_first_plans_and_reschedulings_keep_every_rule(algorithm, first_seed):
    for seed in range(first_seed, first_seed + 15):
        problem = random_problem(seed)
        search = Search(
            algorithm, *GOALS[seed % len(GOALS)], seed=seed, evaluations=[1, 30, 400][seed % 3], front_size=4
        )
        running = checked_front(problem, search).plans[0][0]
        problem = rescheduled(problem, running, seed)
        checked_front(problem, search)
        best = checked_front(problem, search, [running]).plans[0][1]
        assert rank(best, search) <= rank(Rules(problem).scores(running), search)

"""Whatever the problem, algorithm and goal, the front is made of feasible, truly scored, non-dominated plans."""

from itertools import permutations

import pytest

from domain.solver.problem import Search
from domain.solver.solve import solve
from tests.domain.solver.problems import HOUR, random_problem
from tests.domain.solver.rules import broken_rules, scores_of

AIMS = [
    ("delivery_deviation", ("makespan", "delivery_deviation", "scheme_deviation")),
    ("tardiness", ("makespan", "tardiness", "scheme_deviation")),
    ("tardiness", ("tardiness", "makespan", "scheme_deviation")),
    ("tardiness", ("tardiness", "scheme_deviation", "makespan")),
    ("delivery_deviation", ("tardiness", "scheme_deviation", "makespan")),
    ("delivery_deviation", ("scheme_deviation", "delivery_deviation", "makespan")),
    ("tardiness", ("scheme_deviation", "tardiness", "makespan")),
]


def figures(scores, names):
    return tuple(round(getattr(scores, name), 8) for name in ("expedited_lateness", *names))


@pytest.mark.parametrize("algorithm", ["imogwo", "imogwo-paper"])
@pytest.mark.parametrize(("second", "goal"), AIMS)
def test_every_plan_keeps_the_rules_and_is_scored_truly(algorithm, second, goal):
    for seed in range(60):
        problem = random_problem(f"{algorithm} {second} {goal} {seed}")
        front = solve(problem, Search(algorithm, second, goal, seed, evaluations=1500, front_size=12))
        assert 1 <= len(front.plans) <= 12
        assert front.evaluations <= 1500
        for schedule, scores in front.plans:
            assert broken_rules(problem, schedule) == []
            assert scores == pytest.approx(scores_of(problem, schedule))
            assert front.lower_bound / HOUR <= scores.makespan
        best, *others = (scores for _, scores in front.plans)
        assert all(figures(best, goal) <= figures(other, goal) for other in others)
        for one, other in permutations([best, *others], 2):
            axes = ("makespan", second, "scheme_deviation")
            covered = all(ours <= theirs for ours, theirs in zip(figures(one, axes), figures(other, axes), strict=True))
            assert not covered or (other is best and not set(goal) <= set(axes))

"""Whatever the problem, algorithm and goal, the front is made of feasible, truly scored, non-dominated plans."""

from itertools import permutations

import numpy as np
import pytest

from domain.solver.parts import ADDITIONS, PAPER_PARTS
from domain.solver.problem import Schedule, Search
from domain.solver.solve import solve
from tests.domain.solver.problems import HOUR, hours, ints, plain, random_problem
from tests.domain.solver.rules import broken_rules, figures, scores_of

GOALS = [
    ("delivery_deviation", ("makespan", "delivery_deviation", "scheme_deviation")),
    ("tardiness", ("makespan", "tardiness", "scheme_deviation")),
    ("tardiness", ("tardiness", "makespan", "scheme_deviation")),
    ("tardiness", ("tardiness", "scheme_deviation", "makespan")),
    ("delivery_deviation", ("tardiness", "scheme_deviation", "makespan")),
    ("delivery_deviation", ("scheme_deviation", "delivery_deviation", "makespan")),
    ("tardiness", ("scheme_deviation", "tardiness", "makespan")),
]


@pytest.mark.parametrize("algorithm", ["imogwo", "imogwo-paper"])
@pytest.mark.parametrize(("second", "goal"), GOALS)
def test_every_plan_keeps_the_rules_and_is_scored_truly(algorithm, second, goal):
    for seed in range(40):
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


@pytest.mark.parametrize("seed", range(30))
def test_larger_shops_keep_the_rules_too(seed):
    """Only these are swept and given many starts."""
    problem = random_problem(seed, most_batches=40, most_stages=6, most_machines=4)
    second, goal = GOALS[seed % len(GOALS)]
    for schedule, scores in solve(problem, Search(second=second, goal=goal, evaluations=8000, front_size=6)).plans:
        assert broken_rules(problem, schedule) == []
        assert scores == pytest.approx(scores_of(problem, schedule))


@pytest.mark.parametrize("without", [*([part] for part in (*PAPER_PARTS, *ADDITIONS)), ADDITIONS, PAPER_PARTS])
@pytest.mark.parametrize("algorithm", ["imogwo", "imogwo-paper"])
def test_any_part_can_be_left_out(algorithm, without):
    for seed in range(3):
        problem = random_problem(seed, most_batches=20)
        front = solve(problem, Search(algorithm, evaluations=1000, without=frozenset(without)))
        assert broken_rules(problem, front.plans[0][0]) == []


def test_a_misspelt_part_is_refused():
    with pytest.raises(ValueError, match="sweep"):
        solve(random_problem(0), Search(without=frozenset({"sweep"})))


@pytest.mark.parametrize("algorithm", ["imogwo", "imogwo-paper"])
def test_the_front_reaches_from_the_running_plan_as_it_is_to_the_best_figures(algorithm):
    # The running plan idles for 5 h, and so delivers its second batch 4 h late.
    running = Schedule(ints([[0], [0]]), hours([[0], [7]]))
    problem = plain([1], [[2], [3]], due=[9, 6], previous_machine=running.machine, previous_start=running.start)
    plans = solve(problem, Search(algorithm, evaluations=500), [running]).plans
    assert (plans[0][1].tardiness, plans[0][1].makespan) == (0, 5)
    assert [schedule.start.tolist() for schedule, scores in plans if scores.scheme_deviation == 0] == [
        running.start.tolist()
    ]


@pytest.mark.parametrize("seed", range(10))
def test_a_small_front_keeps_the_extremes_of_the_plans_it_was_given(seed):
    problem = random_problem(seed, most_batches=15)
    problem = problem._replace(previous_machine=solve(problem, Search(evaluations=1)).plans[0][0].machine)
    given = solve(problem, Search(evaluations=3000)).plans
    kept = solve(problem, Search(evaluations=1, front_size=6), [schedule for schedule, _ in given]).plans
    for name in ("expedited_lateness", "makespan", "tardiness", "scheme_deviation"):
        assert min(getattr(scores, name) for _, scores in kept) <= min(getattr(scores, name) for _, scores in given)


@pytest.mark.parametrize(("shortest", "longest"), [(1, 3), (1, 10**12), (10**14, 10**15)])
def test_durations_from_a_millisecond_to_millennia_are_planned(shortest, longest):
    duration = np.random.default_rng(0).choice([shortest, longest], (30, 3)).repeat(2, axis=1)
    problem = plain([2, 2, 2], np.ones((30, 6)), due=range(30))._replace(duration=duration)
    for second, goal in GOALS[:3]:
        for schedule, _ in solve(problem, Search(second=second, goal=goal, evaluations=3000, front_size=4)).plans:
            assert broken_rules(problem, schedule) == []


@pytest.mark.parametrize("seed", range(60))
def test_robust_replanning_keeps_the_rules_and_gives_nothing_on_a_date_that_can_be_met(seed):
    problem, evaluations = random_problem(seed, most_batches=12), (2, 40, 4000)[seed % 3]
    front = solve(problem, Search(goal=GOALS[3][1], seed=seed, evaluations=evaluations, robust=True))
    assert front.evaluations <= evaluations
    for schedule, scores in front.plans:
        assert broken_rules(problem, schedule) == []
        assert scores == pytest.approx(scores_of(problem, schedule))
    first, every = front.plans[0][1], [scores for _, scores in front.plans]
    assert first.expedited_lateness == pytest.approx(min(scores.expedited_lateness for scores in every))
    assert first.tardiness == 0 or all(scores.tardiness > 0 for scores in every)


def test_robust_replanning_puts_first_the_plan_that_frees_the_machine_and_keeps_the_calm_one_on_the_front():
    running = Schedule(ints([[0], [0]]), hours([[0], [7]]))
    problem = plain([1], [[2], [3]], due=[50, 50], previous_machine=running.machine, previous_start=running.start)
    plans = solve(problem, Search(goal=GOALS[3][1], evaluations=500, robust=True), [running]).plans
    assert [(scores.makespan, scores.scheme_deviation) for _, scores in plans] == [(5, 5), (10, 0)]

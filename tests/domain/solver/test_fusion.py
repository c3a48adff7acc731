"""The best closed set of a graph, and the best child of two plans."""

from itertools import product

import numpy as np
import pytest

from domain.solver.flowshop.context import admit, new_context
from domain.solver.flowshop.scalarisation import aim_at
from domain.solver.flowshop.strategy.closure import best_closure
from domain.solver.flowshop.strategy.fusion import fuse
from domain.solver.flowshop.strategy.local_search import Plan
from domain.solver.problem import NONE, Schedule, Search
from domain.solver.scores import SCHEME, TARDINESS
from domain.solver.solve import solve
from tests.domain.solver.problems import HOUR, hours, ints, plain, random_problem
from tests.domain.solver.rules import broken_rules, scores_of


@pytest.mark.parametrize("seed", range(30))
def test_no_closed_set_gains_more(seed):
    draw = np.random.default_rng(seed)
    gain, (tails, heads) = draw.integers(-5, 6, 9).astype(float), draw.integers(0, 9, (2, draw.integers(0, 14)))
    every = (np.array(chosen) for chosen in product([False, True], repeat=9))
    most = max(gain[chosen].sum() for chosen in every if (chosen[heads] >= chosen[tails]).all())
    chosen = best_closure(gain, tails, heads)
    assert (chosen[heads] >= chosen[tails]).all()
    assert gain[chosen].sum() == most


def child_of(problem, first, second):
    """The child, or None, and the energy of any schedule."""
    context = new_context(problem, Search())
    admit(context, first)
    aim = aim_at(context, [TARDINESS], SCHEME)
    child = fuse(context, aim, *(Plan(0.0, parent.machine.T, parent.start.T) for parent in (first, second)))
    return child and Schedule(child.machine.T, child.start.T), lambda s: aim.weights @ scores_of(problem, s)[:5]


def test_the_child_has_the_better_half_of_each_parent():
    # On one machine, the first parent disturbs the morning's two batches and the second the evening's.
    machine = ints([[0]] * 4)
    problem = plain([1], [[1]] * 4, previous_machine=machine, previous_start=hours([[0], [1], [8], [9]]))
    first, second = (Schedule(machine, hours(starts)[:, None]) for starts in ([1, 0, 8, 9], [0, 1, 9, 8]))
    assert (child_of(problem, first, second)[0].start / HOUR).ravel().tolist() == [0, 1, 8, 9]


def test_a_calmer_part_is_not_taken_if_it_is_late():
    machine = ints([[0]] * 2)
    problem = plain([1], [[1]] * 2, due=[9, 1], previous_machine=machine, previous_start=hours([[0], [1]]))
    on_time, running = (Schedule(machine, hours(starts)[:, None]) for starts in ([1, 0], [0, 1]))
    assert child_of(problem, on_time, running)[0] is None


def test_without_changeovers_a_child_is_feasible_and_better_than_its_first_parent():
    children = 0
    for seed in range(60):
        problem = random_problem(seed, most_batches=12)
        if problem.changeover.any() or (problem.previous_machine == NONE).all():
            continue
        first, second = (solve(problem, Search(seed=n, evaluations=300)).plans[-n][0] for n in (0, 1))
        child, energy = child_of(problem, first, second)
        if child:
            children += 1
            assert broken_rules(problem, child) == []
            assert energy(child) < energy(first)
            assert energy(child) <= energy(second) + 1e-6
    assert children >= 5

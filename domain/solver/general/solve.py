"""The general solver's entry: wire a problem, a budget and an algorithm together."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from domain.solver import cache
from domain.solver.budget import Budget
from domain.solver.general.bounds import bounds_of
from domain.solver.general.decoding import decode
from domain.solver.general.problem import GeneralProblem, GeneralSchedule
from domain.solver.general.scoring import admit, new_context, plans_in
from domain.solver.general.seeds import seed_orders
from domain.solver.general.warming import small_problem
from domain.solver.problem import Front, Search

OPERATIONS_A_SECOND = 4_000_000  # placed, roughly; it sizes the default budget and the slices


def solve(
    problem: GeneralProblem,
    search: Search,
    warm: Sequence[GeneralSchedule] = (),
    progress: Callable[[float], None] | None = None,
) -> Front:
    """The front of `problem`, with the best plan by the goal first. Its bound on makespan is in real milliseconds.

    `warm` are feasible schedules to start from, which compete for the front exactly as they are. `progress` is given
    the share that is done, between slices; an exception that it raises ends the solve.
    """
    deadline = math.inf if search.time_limit is None else time.perf_counter() + search.time_limit
    budget = Budget(_evaluations(problem, search), deadline, _evaluations_a_second(problem), progress)
    context = new_context(problem, search)
    bounds = bounds_of(context.layout)
    for schedule in warm:
        admit(context, schedule)
    for number, order in enumerate(seed_orders(context.layout, bounds)):
        for _ in (budget if number else budget.single()).slices(1):
            decode(context, np.argsort(order.argsort()[context.layout.batch], kind="stable"), True)
    return Front(plans_in(context, search.front_size), budget.spent, bounds.makespan)  # type: ignore[arg-type]


def warm_up() -> None:
    """Compile or load the kernels that every general problem uses."""
    with cache.compiling("general"):
        problem = small_problem()
        solve(problem, Search(evaluations=10), [solve(problem, Search(evaluations=1)).plans[0][0]])  # type: ignore


def default_evaluations(problem: GeneralProblem) -> int:
    """A few seconds' worth; less for a shop so small that there is less to try."""
    return int(min(3 * _evaluations_a_second(problem), 200 + 30 * int((problem.fixed == 0).sum()) ** 2))


def _evaluations(problem: GeneralProblem, search: Search) -> float:
    if search.evaluations is not None:
        return search.evaluations
    if search.time_limit is not None:
        return math.inf
    return max(1, round(default_evaluations(problem) * search.share))


def _evaluations_a_second(problem: GeneralProblem) -> float:
    return OPERATIONS_A_SECOND / (int((problem.fixed == 0).sum()) + 5)

"""The general solver's entry: wire a problem, a budget and an algorithm together."""

from collections.abc import Callable, Sequence
from functools import cache as once

from domain.solver import cache
from domain.solver.budget import Budget, deadline_of, evaluations_of
from domain.solver.general.bounds import bounds_of
from domain.solver.general.problem import GeneralProblem, GeneralSchedule
from domain.solver.general.run import Run
from domain.solver.general.scoring import admit, new_context, plans_in
from domain.solver.general.searches import ANNEALING, PHASES, run_searches
from domain.solver.general.warming import small_problem
from domain.solver.general.wolves import run_pack
from domain.solver.general.wolves import warm_up as warm_up_wolves
from domain.solver.imogwo.pack import published_evaluations
from domain.solver.parts import PAPER_PARTS
from domain.solver.problem import Front, Search
from domain.solver.special.searches import SpecialSearch, special_search
from domain.solver.special.searches import warm_up as warm_up_special

OPERATIONS_A_SECOND = 1_800_000  # placed, roughly; it sizes the default budget and the slices


def solve(
    problem: GeneralProblem,
    search: Search,
    warm: Sequence[GeneralSchedule] = (),
    progress: Callable[[float], None] | None = None,
) -> Front[GeneralSchedule]:
    """The front of `problem`, with the best plan by the goal first. Its bound on makespan is in real milliseconds.

    `warm` are feasible schedules to start from, which compete for the front exactly as they are. `progress` is given
    the share that is done, between slices; an exception that it raises ends the solve. Kernels are compiled or loaded
    on first use, before the time limit begins to run.
    """
    if unknown := search.without - {*(parts := [*PAPER_PARTS, *(phase.name for phase in PHASES)])}:
        raise ValueError(f"cannot leave out {sorted(unknown)}: the parts are {parts}")
    wanted = search.algorithm == "imogwo" and "special" not in search.without
    special = special_search(problem, search.goal) if wanted else None
    warm_up()
    if special:
        warm_up_special(special.method)
    if search.algorithm != "imogwo":
        warm_up_wolves()
    return _solve(problem, search, special, warm, progress)


def _solve(
    problem: GeneralProblem,
    search: Search,
    special: SpecialSearch | None = None,
    warm: Sequence[GeneralSchedule] = (),
    progress: Callable[[float], None] | None = None,
) -> Front[GeneralSchedule]:
    deadline = deadline_of(search)
    budget = Budget(_evaluations(problem, search), deadline, _evaluations_a_second(problem), progress)
    context = new_context(problem, search)
    bounds = bounds_of(context.layout)
    for schedule in warm:
        admit(context, schedule)
    if search.algorithm == "imogwo":
        run_searches(Run(problem, search, context, bounds, ANNEALING, special), budget)
    else:
        context.layout.look_back = ANNEALING.look_back
        run_pack(context, search.without, budget)
    return Front(plans_in(context, search.front_size), budget.spent, bounds.makespan)


@once
def warm_up() -> None:
    """Compile or load the kernels that every general problem uses."""
    with cache.compiling("general"):
        _solve(small_problem(), Search(second="delivery_deviation", evaluations=300))


def default_evaluations(problem: GeneralProblem) -> int:
    """About a second's worth, and up to three for a large plant; less where there is less to try."""
    free = int((problem.fixed == 0).sum())
    seconds = min(max(1, free / 400), 3)
    return int(min(seconds * _evaluations_a_second(problem), 300 + 30 * free**2))


def _evaluations(problem: GeneralProblem, search: Search) -> float:
    whole = default_evaluations(problem) if search.algorithm == "imogwo" else published_evaluations(search.without)
    return evaluations_of(search, whole)


def _evaluations_a_second(problem: GeneralProblem) -> float:
    return OPERATIONS_A_SECOND / (int((problem.fixed == 0).sum()) + 5)

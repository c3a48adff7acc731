"""The solver's entry: wire a problem, a budget and an algorithm together."""

from collections.abc import Callable, Sequence

from domain.solver import cache
from domain.solver.budget import Budget, deadline_of, evaluations_of
from domain.solver.flowshop.bounds import earliest_arrivals, ideal_scores, makespan_bound
from domain.solver.flowshop.context import admit, new_context, plans_in
from domain.solver.flowshop.decoding import FlowShopDecoder
from domain.solver.flowshop.strategy.lexicographic import LexicographicSearch
from domain.solver.flowshop.strategy.parameters import LargeShopParameters
from domain.solver.flowshop.warming import call_every_kernel
from domain.solver.imogwo.pack import Pack, published_evaluations
from domain.solver.parts import ADDITIONS, PAPER_PARTS
from domain.solver.problem import NONE, Front, Problem, Schedule, Search

OPERATIONS_A_SECOND = 80_000_000  # placed, roughly; it sizes the default budget and the slices


def solve(
    problem: Problem, search: Search, warm: Sequence[Schedule] = (), progress: Callable[[float], None] | None = None
) -> Front[Schedule]:
    """The front of `problem`, with the best plan by the goal first.

    `warm` are feasible schedules to start from, which compete for the front exactly as they are. `progress` is given
    the share that is done, between slices; an exception that it raises ends the solve.
    """
    deadline = deadline_of(search)
    if unknown := search.without - {*PAPER_PARTS, *ADDITIONS}:
        raise ValueError(f"cannot leave out {sorted(unknown)}: the parts are {[*PAPER_PARTS, *ADDITIONS]}")
    evaluations, reserve = _evaluations(problem, search), _reserve(problem, search)
    budget = Budget(evaluations + reserve, deadline, _evaluations_a_second(problem), progress)
    context = new_context(problem, search)
    arrivals = earliest_arrivals(problem, context.instance)
    bound = makespan_bound(problem, context.instance, arrivals)
    for schedule in warm:
        admit(context, schedule)
    if search.algorithm == "imogwo":
        lexicographic = LexicographicSearch(problem, search, context, ideal_scores(problem, arrivals, bound))
        lexicographic.run(budget.part(1, at_most=evaluations), budget.part(1, at_most=reserve))
    else:
        Pack(FlowShopDecoder(context), search.without).run(budget, lambda: False)
    return Front(plans_in(context.archive, search.front_size), budget.spent, bound)


def warm_up() -> None:
    """Compile or load every kernel, so that no later solve has to."""
    with cache.compiling():
        call_every_kernel()


def default_evaluations(problem: Problem) -> int:
    """About a second's worth; less for a shop so small that there is less to try."""
    batches, stages = problem.previous_machine.shape
    # A rescheduling spends most of them on changes to the queues, which are quicker than whole orders.
    quicker = 2 if (problem.previous_machine != NONE).any() else 1
    worth_trying = 200 + 20 * stages * batches**3 + 30 * (stages * batches) ** 2
    return quicker * int(min(_evaluations_a_second(problem), worth_trying))


def _evaluations(problem: Problem, search: Search) -> float:
    whole = default_evaluations(problem) if search.algorithm == "imogwo" else published_evaluations(search.without)
    return evaluations_of(search, whole)


def _reserve(problem: Problem, search: Search) -> int:
    """What the first plan of a large shop may add to the default budget while it has late orders."""
    large, limited = LargeShopParameters(), search.evaluations is not None or search.time_limit is not None
    if limited or search.algorithm != "imogwo" or not large.applies_to(problem):
        return 0
    return round(large.reserve * _evaluations(problem, search))


def _evaluations_a_second(problem: Problem) -> float:
    batches, stages = problem.previous_machine.shape
    machines = len(problem.machine_ready) / stages
    obstructed = len(problem.window_start) or problem.changeover.shape[1] > 1
    # Each operation looks at every machine of its stage, and is sorted into a queue that grows with the shop.
    effort = (1 + machines / (6 if obstructed else 16)) * (1 + batches / 2000)
    return OPERATIONS_A_SECOND / (batches * stages * effort + 20)

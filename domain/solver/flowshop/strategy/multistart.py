"""Multi-start search with racing, for one objective: there are many short runs, and the best of them go on.

A single long run would settle early on how the plan begins and ends, and then be bound to that choice.
"""

import math
from collections.abc import Callable, Sequence
from itertools import cycle

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.state import Cooling
from domain.solver.flowshop.scalarisation import (
    Scalarisation,
)
from domain.solver.flowshop.strategy.local_search import LocalSearch, ScoredPlan
from domain.solver.flowshop.strategy.reversal import ReversedStarts, can_reverse
from domain.solver.flowshop.strategy.starts import DispatchStarts, LagrangianStarts
from domain.solver.imogwo.archive import EQUAL
from domain.solver.problem import Ints
from domain.solver.scores import EXPEDITED, MAKESPAN, TARDINESS

Start = Callable[[Budget], ScoredPlan | None]  # It spends a share of a short run's budget on a plan to start from.


def multistart(
    search: LocalSearch, scalarisation: Scalarisation, orders: Sequence[Ints], budget: Budget
) -> list[ScoredPlan]:
    """Plan afresh, from the Lagrangian relaxation and from the best of these first-stage `orders`.

    Returns the plans of the short runs that nothing has beaten.
    """
    parameters, dispatch, focus = search.parameters.multistart, search.parameters.dispatch, scalarisation.focus
    incumbent, rescheduling = search.best_for(scalarisation), search.context.targets.rescheduling
    count = count_starts(search, budget, parameters.makespan_effort if focus == MAKESPAN else parameters.effort)
    dispatched = DispatchStarts(search, scalarisation, [*orders, incumbent.order], budget)
    share = dispatch.makespan_share if focus == MAKESPAN else dispatch.share
    starts: list[Start] = [lambda run: dispatched(run.part(share))]
    if count > 1 and can_reverse(search, scalarisation):
        backward = ReversedStarts(search, scalarisation, budget)
        starts.append(lambda run: backward(run.part(share)))
    if count > 1 and rescheduling:  # Much work has gone into the running plan already.
        starts.append(lambda _: incumbent)
    cooling = parameters.rescheduling if rescheduling and focus == TARDINESS else parameters.cooling
    plans = [incumbent]
    for_dates = focus in (EXPEDITED, TARDINESS) and not search.finished()
    each = budget.expected * parameters.first_round / count
    if for_dates and (relaxed := LagrangianStarts.create(search, scalarisation, each)):
        large, trial = len(search.problem.ready) > search.parameters.large_shop.batches, parameters.trial
        if count == 1 and large and (plan := dispatched(budget.part(trial[0]))):
            # In a large shop the prices may not settle in time, and only refining shows which start is better.
            plans.append(search.refine(plan, scalarisation, cooling, budget.part(trial[1])))
        starts = [relaxed, starts[0], *[relaxed] * (relaxed.parameters.starts - 1), *starts[1:]]
        cooling = relaxed.parameters.cooling
    for start, run in zip(cycle(starts), budget.part(parameters.first_round).split(count), strict=False):
        if not search.finished() and (plan := start(run)):
            plans.append(search.refine(plan, scalarisation, cooling, run))
    _race(search, scalarisation, plans, cooling, budget)
    least = search.best_for(scalarisation).energy
    return [plan for plan in plans if plan.energy <= least + EQUAL]


def count_starts(search: LocalSearch, budget: Budget, effort: float) -> int:
    """More budget buys both more runs and longer ones. A run takes at least `effort` evaluations for each batch."""
    count = math.sqrt(budget.expected / (effort * len(search.problem.ready)))
    return max(1, min(int(count), search.parameters.multistart.most_starts))


def _race(
    search: LocalSearch, scalarisation: Scalarisation, plans: list[ScoredPlan], cooling: Cooling, budget: Budget
) -> None:
    """The best quarter of the plans get a second run, and then the best of all gets the rest of the budget."""
    parameters, plans = search.parameters.multistart, sorted(plans, key=lambda plan: plan.energy)
    if (count := len(plans) // 4) > 1:
        runs = zip(plans, budget.part(parameters.second_round).split(count), strict=False)
        refined = [search.refine(plan, scalarisation, cooling, run) for plan, run in runs if not search.finished()]
        plans = [*refined, *plans[count:]]
    if plans and not search.finished():
        best = min(plans, key=lambda plan: plan.energy)
        search.refine(best, scalarisation, cooling._replace(cold=cooling.cold * parameters.quench), budget)

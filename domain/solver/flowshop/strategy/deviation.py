"""Deviation minimisation: the plan nearest to the running one that the objectives ranking higher allow.

It is a multi-start search, whose short runs start from plans of several kinds.
"""

from collections.abc import Sequence
from enum import Enum, auto
from itertools import cycle

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.state import Cooling
from domain.solver.flowshop.scalarisation import (
    Scalarisation,
    near_tie,
    scalarise,
)
from domain.solver.flowshop.strategy.local_search import LocalSearch, ScoredPlan
from domain.solver.flowshop.strategy.multistart import count_starts
from domain.solver.flowshop.strategy.starts import LagrangianStarts
from domain.solver.scores import SCHEME


class _Start(Enum):
    LAGRANGIAN = auto()
    RIVAL = auto()  # another plan that is as good as the best in the objectives held
    BEST = auto()
    COMPROMISE = auto()  # the best plan if the objectives held may give a little
    RUNNING = auto()  # the plan that moves least


WITH_RELAXATION = (*[_Start.LAGRANGIAN] * 3, _Start.RIVAL, *[_Start.LAGRANGIAN] * 3, _Start.BEST)
WITHOUT_RELAXATION = (_Start.COMPROMISE, _Start.RUNNING, _Start.RIVAL, _Start.BEST)


def minimise_deviation(search: LocalSearch, held: Sequence[int], rivals: Sequence[ScoredPlan], budget: Budget) -> None:
    """`rivals` are other plans that are as good as the best in the objectives `held`."""
    context, parameters, untried = search.context, search.parameters.deviation, list(rivals)
    loose = scalarise(context, held, SCHEME, [], near_tie(context, held), parameters.loose)
    firm = scalarise(context, held, SCHEME, [], near_tie(context, held), parameters.firm)
    strict = scalarise(context, held, SCHEME, held_weight=parameters.strict)

    def improve(plan: ScoredPlan, first: Scalarisation, then: Scalarisation, cooling: Cooling, run: Budget) -> None:
        explored = search.resequence(plan, first, cooling, run.part(parameters.exploring))
        search.resequence(explored, then, parameters.settling, run)

    runs = budget.part(parameters.first_round)
    count = count_starts(search, runs, parameters.effort * len(search.problem.ready))
    relaxed = LagrangianStarts.create(search, loose, runs.expected / count)
    for start, run in zip(cycle(WITH_RELAXATION if relaxed else WITHOUT_RELAXATION), runs.split(count), strict=False):
        if search.finished():
            return
        if start is _Start.LAGRANGIAN and relaxed and (plan := relaxed(run)):
            improve(plan, loose, firm, parameters.near_by, run)
        elif start is _Start.RIVAL and untried:
            improve(untried.pop(), strict, strict, parameters.near_by, run)
        elif start is _Start.BEST:
            improve(search.best_for(strict), strict, strict, parameters.near_by, run)
        else:
            plan = search.best_for(scalarise(context, [], SCHEME) if start is _Start.RUNNING else firm)
            improve(plan, loose, firm, parameters.far_off, run)
    if not search.finished():
        search.resequence(search.best_for(strict), strict, parameters.final, budget)

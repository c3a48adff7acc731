"""Robust replanning, for a shop that expects more orders.

The plan that moves least keeps work waiting for its old start beside an idle machine, and brings orders in just on
time. The next order then finds neither room nor slack, and the shop ends up both later and more often reshuffled. So
this search minimises one sum of lateness, scheme deviation and `robustness_cost`, and inserts no idle time.
"""

import math
from itertools import cycle

import numpy as np

from domain.solver.budget import Budget
from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.idle_time import Timing
from domain.solver.flowshop.scalarisation import Scalarisation, scalarise, units_of, usual_weight
from domain.solver.flowshop.strategy.local_search import LocalSearch, ScoredPlan
from domain.solver.flowshop.strategy.multistart import count_starts
from domain.solver.flowshop.strategy.starts import LagrangianStarts
from domain.solver.imogwo.archive import BEST, EQUAL
from domain.solver.scores import EXPEDITED, OBJECTIVES, SCHEME, TARDINESS

PROHIBITIVE = 1e9  # as the cost of an hour late


def plan_robustly(search: LocalSearch, budget: Budget) -> ScoredPlan:
    """The plan of least cost. It gives nothing on an expedited date, and is on time if a plan found before it was."""
    context, parameters = search.context, search.parameters.robust
    usual = _scalarisation(context, parameters.expedited_hour, parameters.late_hour)
    runs = budget.part(parameters.first_round)
    count = max(3, count_starts(search, runs, search.parameters.multistart.effort))
    relaxed = LagrangianStarts.create(search, usual, runs.expected / count, parameters.lagrangian)
    plans = []
    for source, run in zip(cycle((relaxed, scalarise(context, [], SCHEME), usual)), runs.split(count), strict=False):
        start = source(run) if isinstance(source, LagrangianStarts) else search.best_for(source or usual)
        if start:
            plans.append(search.resequence(start._replace(energy=math.inf), usual, parameters.exploring, run))
    on_time = context.archive.scores[BEST, TARDINESS] <= EQUAL
    strict = _scalarisation(context, PROHIBITIVE, PROHIBITIVE if on_time else parameters.late_hour)
    finalists = [search.best_for(strict), *sorted(plans, key=lambda plan: plan.energy)[:3]]
    scored = [search.score(plan, strict, budget) for plan in finalists]
    return search.resequence(min(scored, key=lambda plan: plan.energy), strict, parameters.final, budget)


def _scalarisation(context: SearchContext, expedited_hour: float, late_hour: float) -> Scalarisation:
    weights, unit = np.zeros(OBJECTIVES), float(units_of(context)[SCHEME])
    weights[[EXPEDITED, TARDINESS]] = np.array([expedited_hour, late_hour]) / usual_weight(context)
    weights[SCHEME] = 1.0
    return Scalarisation(SCHEME, weights / unit, np.zeros(OBJECTIVES), Timing(), robustness=1 / unit)

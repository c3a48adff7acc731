"""Replanning a shop that expects more orders: one sum of lateness, movement and strain, with no idle time inserted.

The plan that moves least keeps work waiting for its old start beside an idle machine, and brings orders in just on
time. The next order then finds neither room nor slack, and the shop ends up both later and more often reshuffled.
"""

import math
from itertools import cycle

import numpy as np

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.state import Course
from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.idle_time import Timing
from domain.solver.flowshop.scalarisation import Aim, aim_at, units_of, usual_weight
from domain.solver.flowshop.strategy.local_search import Chase, Plan
from domain.solver.flowshop.strategy.multistart import count_heats
from domain.solver.flowshop.strategy.starts import Bidder
from domain.solver.imogwo.archive import BEST, EQUAL
from domain.solver.scores import EXPEDITED, OBJECTIVES, SCHEME, TARDINESS

# Hours of scheme deviation for an hour late, by an order of the usual weight.
LATE_HOUR, EXPEDITED_HOUR, NOT_FOR_SALE = 300.0, 6000.0, 1e9

HEATS, BIDDING = 0.75, 0.4  # shares of the budget, and of a heat
EFFORT = 50  # the least evaluations in a heat, for each batch
ROAMING, FINAL = Course(hot=4.0, cold=0.5), Course(hot=2.0, cold=0.2)


def look_ahead(chase: Chase, budget: Budget) -> Plan:
    """The plan of least cost. It gives nothing on an expedited date, and is on time if a plan found before it was."""
    context, aim = chase.context, _aim(chase.context, EXPEDITED_HOUR, LATE_HOUR)
    heats = budget.part(HEATS)
    count = max(3, count_heats(chase, heats, EFFORT))
    bidder = Bidder.for_aim(chase, aim, heats.expected * BIDDING / count)
    plans = []
    for source, heat in zip(cycle((bidder, aim_at(context, [], SCHEME), aim)), heats.split(count), strict=False):
        start = source(heat.part(BIDDING)) if isinstance(source, Bidder) else chase.leader(source or aim)
        if start:
            plans.append(chase.resequence(start._replace(energy=math.inf), aim, ROAMING, heat))
    on_time = context.archive.scores[BEST, TARDINESS] <= EQUAL
    strict = _aim(context, NOT_FOR_SALE, NOT_FOR_SALE if on_time else LATE_HOUR)
    finalists = [chase.leader(strict), *sorted(plans, key=lambda plan: plan.energy)[:3]]
    judged = [chase.judge(plan, strict, budget) for plan in finalists]
    return chase.resequence(min(judged, key=lambda plan: plan.energy), strict, FINAL, budget)


def _aim(context: SearchContext, expedited_hour: float, late_hour: float) -> Aim:
    weights, unit = np.zeros(OBJECTIVES), float(units_of(context)[SCHEME])
    weights[[EXPEDITED, TARDINESS]] = np.array([expedited_hour, late_hour]) / usual_weight(context)
    weights[SCHEME] = 1.0
    return Aim(SCHEME, weights / unit, np.zeros(OBJECTIVES), Timing(), strain=1 / unit)

"""Filling in the front, from the far end of each trade-off back toward the best plan."""

from collections.abc import Sequence

import numpy as np

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.state import Course
from domain.solver.flowshop.scalarisation import Aim, aim_at
from domain.solver.flowshop.strategy.deviation import LOOSE
from domain.solver.flowshop.strategy.local_search import Chase
from domain.solver.flowshop.strategy.multistart import RESEQUENCING
from domain.solver.imogwo.archive import BEST
from domain.solver.scores import EXPEDITED, OBJECTIVES

FAR_END = 0.35  # of a trade-off's budget
MOST_STEPS = 6
SHORTEST_STEP = 300  # evaluations


def spread(chase: Chase, first: int, others: Sequence[int], budget: Budget) -> None:
    """Minimise each of the `others` under ever tighter limits on the goal's `first` objective."""
    context, archive = chase.context, chase.context.archive
    for other, part in zip(others, budget.split(len(others)), strict=False):
        _roam(chase, aim_at(context, [EXPEDITED], other, [first]), part.part(FAR_END))
        steps = int(min(part.expected / SHORTEST_STEP + 1, MOST_STEPS))
        for step, run in enumerate(part.split(steps)):
            scores = archive.scores[: archive.size[0]]
            best, far = scores[BEST, first], scores[scores[:, other].argmin(), first]
            allowance = np.zeros(OBJECTIVES)
            # The limits lie closer together near the best plan, where the choice is made.
            allowance[first] = best + (far - best) * ((steps - step) / (steps + 1)) ** 2
            _roam(chase, aim_at(context, [EXPEDITED, first], other, [], allowance, LOOSE), run)


def _roam(chase: Chase, aim: Aim, budget: Budget) -> None:
    if chase.caught():
        return
    plan = chase.leader(aim)
    if not aim.timing.anchored:
        course = Course(hot=0.7, cold=0.15, rule=0, thrift=chase.thrift)
        found = chase.dispatch(plan.order, aim, course, budget.part(0.6))
        plan = found if found and found.energy < plan.energy else plan
    chase.resequence(plan, aim, RESEQUENCING, budget)

"""The ε-constraint method, which fills in the front from the far end of each trade-off back toward the best plan."""

from collections.abc import Sequence

import numpy as np

from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.orders import DispatchRule
from domain.solver.flowshop.scalarisation import (
    Scalarisation,
    scalarise,
)
from domain.solver.flowshop.strategy.local_search import LocalSearch
from domain.solver.flowshop.strategy.parameters import FrontParameters
from domain.solver.imogwo.archive import BEST
from domain.solver.scores import EXPEDITED, OBJECTIVES


def fill_front(
    search: LocalSearch, parameters: FrontParameters, first: int, others: Sequence[int], budget: Budget
) -> None:
    """Minimise each of the `others` under ever tighter limits on the goal's `first` objective."""
    context, archive, loose = search.context, search.context.archive, search.parameters.deviation.loose
    for other, part in zip(others, budget.split(len(others)), strict=False):
        _minimise(search, parameters, scalarise(context, [EXPEDITED], other, [first]), part.part(parameters.far_end))
        steps = int(min(part.expected / parameters.shortest_step + 1, parameters.most_steps))
        for step, run in enumerate(part.split(steps)):
            scores = archive.scores[: archive.size[0]]
            best, far = scores[BEST, first], scores[scores[:, other].argmin(), first]
            allowance = np.zeros(OBJECTIVES)
            # The limits lie closer together near the best plan, where the choice is made.
            allowance[first] = best + (far - best) * ((steps - step) / (steps + 1)) ** 2
            _minimise(search, parameters, scalarise(context, [EXPEDITED, first], other, [], allowance, loose), run)


def _minimise(search: LocalSearch, parameters: FrontParameters, scalarisation: Scalarisation, budget: Budget) -> None:
    if search.finished():
        return
    plan = search.best_for(scalarisation)
    if not scalarisation.timing.anchored:
        rule, part = DispatchRule(0, search.machine_time_penalty), budget.part(parameters.dispatch_share)
        found = search.dispatch(plan.order, rule, scalarisation, parameters.dispatch_cooling, part)
        plan = found if found and found.energy < plan.energy else plan
    search.resequence(plan, scalarisation, search.parameters.multistart.cooling, budget)

"""Starts from the reversed shop, whose batches pass the stages from the last to the first.

A plan for it, read backward, is a plan of the same makespan for the real shop. Dispatching decides the first stage well
and the last only greedily, so the reversed shop yields plans that dispatching forward misses.
"""

import math

import numpy as np

from domain.solver.budget import Budget
from domain.solver.flowshop.context import new_context
from domain.solver.flowshop.scalarisation import Scalarisation, scalarise
from domain.solver.flowshop.seeds import seed_orders
from domain.solver.flowshop.strategy.local_search import LocalSearch, ScoredPlan
from domain.solver.flowshop.strategy.starts import DispatchStarts
from domain.solver.problem import NO_DUE, NONE, Problem, Search
from domain.solver.scores import MAKESPAN


def can_reverse(search: LocalSearch, scalarisation: Scalarisation) -> bool:
    """The reversed shop knows only makespan, so nothing may outweigh that. Nor does it know blocked windows."""
    for_makespan = scalarisation.focus == scalarisation.weights.argmax() == MAKESPAN
    return search.parameters.reversal and bool(for_makespan) and not len(search.problem.window_start)


class ReversedStarts:
    """Each call anneals an order in the reversed shop, and places the resulting sequences in the real one."""

    def __init__(self, search: LocalSearch, scalarisation: Scalarisation, budget: Budget) -> None:
        self._search, self._scalarisation, self._budget = search, scalarisation, budget
        problem = _reversed(search.problem)
        context = new_context(problem, Search(front_size=1))._replace(random=search.context.random)
        orders = seed_orders(problem, context.instance) if search.parameters.seeds else [np.arange(len(problem.ready))]
        self._mirror = LocalSearch(problem, context, search.parameters)
        self._starts = DispatchStarts(self._mirror, scalarise(context, [], MAKESPAN), orders, budget)

    def __call__(self, budget: Budget) -> ScoredPlan | None:
        if not self._starts(budget):
            return None
        found, last_machine = self._mirror.run.best, len(self._search.problem.machine_ready) - 1
        machine = np.where(found.machine == NONE, NONE, last_machine - found.machine)[::-1]
        # What leaves a stage last in the reversed shop enters it first in the real one.
        plan = ScoredPlan(math.inf, machine, -found.arrival[:0:-1])
        return self._search.score(plan, self._scalarisation, self._budget)


def _reversed(problem: Problem) -> Problem:
    """Ready times, dates and the previous plan have no mirror image, and are dropped."""
    return problem._replace(
        stage_first=problem.stage_first[-1] - problem.stage_first[::-1],
        duration=problem.duration[:, ::-1],
        ready=np.zeros_like(problem.ready),
        transfer=np.roll(problem.transfer[::-1], -1),
        changeover=problem.changeover[::-1].transpose(0, 2, 1),
        machine_ready=np.zeros_like(problem.machine_ready),
        machine_family=np.full_like(problem.machine_family, NONE),
        due=np.full_like(problem.due, NO_DUE),
        previous_machine=np.full_like(problem.previous_machine, NONE),
        fixed_makespan=0,
    )

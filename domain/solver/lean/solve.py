"""The lean search's entry: from plans that meet the dates as well as they can, to one that is also lean."""

import math
from collections.abc import Callable, Sequence
from functools import cache as once

import numpy as np
from numpy.typing import NDArray

from domain.solver import cache
from domain.solver.budget import Budget, deadline_of, evaluations_of
from domain.solver.general.layout import FAULTS, LATE, LATE_EXPEDITED, LATE_REAL, MISSED
from domain.solver.general.problem import GeneralProblem, GeneralSchedule
from domain.solver.general.scalarisation import usual_work
from domain.solver.general.schedules import load, plan_of
from domain.solver.general.scoring import new_context, offer_layout, plans_in
from domain.solver.general.warming import small_problem
from domain.solver.lean.annealing import anneal
from domain.solver.lean.costs import Rates, new_costs, whole_cost
from domain.solver.lean.justification import justify
from domain.solver.lean.trial import MOST_TAKEN, Trial
from domain.solver.problem import Ints, Scores, Search
from domain.time.units import HOUR

RATES = Rates(changeover=6.0, buffer=3.0, apart=0.5, early=0.2, shift=0.01, move=0.5)
JUSTIFICATIONS = 2
HOT, COLD = 2.5, 0.05  # temperatures, in the hours of a usual operation
TRIAL_SHARE = 0.1  # of the budget, for each of several starts, before the best goes on alone
EFFORT_AN_OPERATION = 16  # An evaluation is so much `Layout.effort` for each free operation.
OPERATIONS_A_SECOND = 2_000_000  # roughly; it sizes the default budget and the slices
DEFAULT_SECONDS = 1.5  # roughly, for a plant


def solve(
    problem: GeneralProblem,
    target: Ints,
    movable: NDArray[np.bool_],
    search: Search,
    starts: Sequence[GeneralSchedule],
    progress: Callable[[float], None] | None = None,
) -> tuple[GeneralSchedule, Scores, int]:
    """A lean plan that is no later than any of the feasible `starts`, with its scores and the evaluations spent.

    `target` [deliveries] is when each should be complete, or NO_DUE. Batches that are not `movable` [batches] keep the
    places that they have in the start. Of `search` only the seed and the budget count.
    """
    deadline = deadline_of(search)
    run = _Run(problem, target, movable, search)
    rate = OPERATIONS_A_SECOND / run.size
    budget = Budget(evaluations_of(search, min(DEFAULT_SECONDS * rate, 50 * run.size)), deadline, rate, progress)
    for start in starts:
        run.begin_from(plan_of(run.layout, start), budget)
        if len(starts) > 1:
            run.cool(budget.part(TRIAL_SHARE), COLD)
    run.go_to(run.best_plan)
    run.cool(budget, HOT)
    run.go_to(run.best_plan)
    offer_layout(run.context)
    return *plans_in(run.context, 1)[0], budget.spent


@once
def warm_up() -> None:
    """Compile or load the lean search's kernels."""
    with cache.compiling("lean"):
        problem = small_problem()
        end = problem.mode_work.cumsum()
        one_by_one = GeneralSchedule(problem.mode_machine, end - problem.mode_work, end, end - problem.mode_work)
        solve(problem, problem.due, problem.delivery >= 0, Search(evaluations=10), [one_by_one])


class _Run:
    """One layout under annealing, and the best plan that it has held between slices."""

    def __init__(self, problem: GeneralProblem, target: Ints, movable: NDArray[np.bool_], search: Search) -> None:
        self.context = new_context(problem, search)
        self.layout = layout = self.context.layout
        stays = (problem.fixed > 0) | ~movable[layout.batch]
        free = np.flatnonzero(~stays)
        self.size = len(free) + 5
        self.trial = Trial(
            costs=new_costs(layout, target, RATES),
            random=self.context.random,
            free=free,
            free_count=len(free),
            first_free=problem.batch_first[:-1] + np.add.reduceat(stays.astype(np.int64), problem.batch_first[:-1]),
            usual_work=round(usual_work(problem)),
            taken=np.zeros(MOST_TAKEN, np.int64),
            old_end=np.zeros(layout.operations, np.int64),
        )
        self.best_plan, self._best_rank = layout.plan.copy(), tuple[float, ...]([math.inf])

    def go_to(self, plan: Ints) -> tuple[float, ...]:
        load(self.layout, plan)
        return self._rank()

    def begin_from(self, plan: Ints, budget: Budget) -> None:
        """Justify the plan, unless it is leaner as it is. The first time is done even with no budget left."""
        rank = self.go_to(plan)
        for _ in range(JUSTIFICATIONS):
            justify(self.layout, self.trial)
            if (justified := self._rank()) >= rank:
                self.go_to(plan)
                return
            if budget.done == 1:
                return
            plan, rank = self.layout.plan.copy(), justified

    def cool(self, budget: Budget, hot: float) -> None:
        effort, hours = self.layout.effort, self.trial.usual_work / HOUR
        for piece in budget.slices():
            effort += piece.evaluations * self.size * EFFORT_AN_OPERATION
            anneal(self.layout, self.trial, effort, hours * hot * (COLD / hot) ** piece.done)
            self._rank()

    def _rank(self) -> tuple[float, ...]:
        """Of the layout's plan, which is kept if it is the best so far. The lower, the better."""
        layout = self.layout
        lateness = layout.lateness[[LATE_EXPEDITED, LATE, LATE_REAL]].round(2)
        rank = (*layout.totals[[FAULTS, MISSED]], *lateness, whole_cost(layout, self.trial.costs))
        if rank < self._best_rank:
            self.best_plan, self._best_rank = layout.plan.copy(), rank
        return rank

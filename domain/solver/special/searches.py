"""Which special search, if any, suits a problem and a goal."""

from collections.abc import Callable, Sequence
from functools import cache as once
from typing import NamedTuple

import numpy as np

from domain.solver import cache
from domain.solver.budget import Budget
from domain.solver.general.problem import GeneralProblem, GeneralSchedule
from domain.solver.general.warming import small_problem
from domain.solver.problem import NO_DUE, NONE, Objective
from domain.solver.random_numbers import Random, seeded
from domain.solver.special.job_shop import JobShop, Timetable, job_shop_of, schedule_of
from domain.solver.special.runs.search import has_free_waits, least_tardiness
from domain.solver.special.tabu.search import is_flexible_job_shop, least_makespan
from domain.solver.special.tour.search import is_no_wait_line, shortest_tour


class Method(NamedTuple):
    name: str  # and the folder of its kernels
    objective: Objective
    applies: Callable[[JobShop], bool]
    search: Callable[[JobShop, Budget, Random], Timetable]


METHODS = (
    Method("tour", "makespan", is_no_wait_line, shortest_tour),
    Method("tabu", "makespan", is_flexible_job_shop, least_makespan),
    Method("runs", "tardiness", has_free_waits, least_tardiness),
)


class SpecialSearch(NamedTuple):
    method: Method
    shop: JobShop

    @property
    def name(self) -> str:
        return self.method.name

    def run(self, budget: Budget, random: Random, makespan_bound: int = 0) -> GeneralSchedule:
        """A feasible plan in which nothing waits longer than its place in the queues demands.

        The search leaves the rest of the budget once it knows that no plan is better. `makespan_bound`, in real time,
        helps it to know.
        """
        bound = max(makespan_bound, self.shop.problem.fixed_makespan)
        shop = self.shop._replace(makespan_bound=int(self.shop.clock.worked(np.array(bound))))
        return schedule_of(shop, self.method.search(shop, budget, random))


@once
def warm_up(method: Method) -> None:
    """Compile or load one method's kernels, and no others."""
    with cache.compiling(f"special.{method.name}"):
        shop = job_shop_of(small_problem())
        assert shop
        method.search(shop, Budget(20, float("inf"), 1000, None), seeded(0))


def special_search(problem: GeneralProblem, goal: Sequence[Objective]) -> SpecialSearch | None:
    """The first method that knows all of the problem's constraints and seeks what the goal puts first."""
    objective = _leading_objective(problem, goal)
    if objective and (shop := job_shop_of(problem)):
        for method in METHODS:
            if method.objective == objective and method.applies(shop):
                return SpecialSearch(method, shop)
    return None


def _leading_objective(problem: GeneralProblem, goal: Sequence[Objective]) -> Objective | None:
    """The first objective on which plans can differ, or None where seeking it alone would not do."""
    is_dated = problem.due[problem.delivery] != NO_DUE
    constant: set[Objective] = set() if is_dated.any() else {"tardiness", "delivery_deviation"}
    if (problem.previous_machine == NONE).all():
        constant.add("scheme_deviation")
    ranked = [objective for objective in goal if objective not in constant]
    if not ranked or "scheme_deviation" in ranked[:2]:
        return None  # These searches start afresh, and so keep nothing of a published plan.
    if ranked[0] != "tardiness" and problem.expedited[problem.delivery][is_dated].any():
        return None  # An expedited date comes before the goal.
    return ranked[0]

"""One solve of the default algorithm, as its searches see it."""

import math
from collections.abc import Sequence

import numpy as np

from domain.solver.general.annealing.annealer import Annealer, Parameters
from domain.solver.general.bounds import Bounds
from domain.solver.general.problem import GeneralProblem
from domain.solver.general.scalarisation import Scalarisation, varying
from domain.solver.general.scoring import BREACH, REAL_TARDINESS, SCORES, Context, archived_plan, working_hours
from domain.solver.imogwo.archive import BEST, EQUAL
from domain.solver.problem import Ints, Search
from domain.solver.scores import EXPEDITED, MAKESPAN, PLACE, SCHEME, TARDINESS
from domain.solver.special.searches import SpecialSearch
from domain.time.units import HOUR


class Run:
    def __init__(
        self,
        problem: GeneralProblem,
        search: Search,
        context: Context,
        bounds: Bounds,
        annealing: Parameters,
        special: SpecialSearch | None = None,
    ) -> None:
        self.problem, self.search, self.context, self.bounds = problem, search, context, bounds
        self.layout, self.archive = context.layout, context.archive
        self.special = special  # a faster search for the goal's first objective, if the problem has one
        self.annealer = Annealer(context, annealing)
        varies = varying(problem)
        ranked = dict.fromkeys([EXPEDITED, *(PLACE[name] for name in search.goal)])
        # The objectives in which plans can differ: those of the goal in its order, and those of the front.
        self.goal = [objective for objective in ranked if objective in varies] or [MAKESPAN]
        self.axes = [objective for objective in dict.fromkeys(self.archive.axes[1:].tolist()) if objective in varies]
        self.ideal = np.zeros(SCORES)  # No plan has a lower score.
        self.ideal[MAKESPAN], self.ideal[SCHEME] = working_hours(self.layout, bounds.makespan), problem.fixed_deviation
        for late in np.flatnonzero(bounds.completion > problem.due).tolist():
            end, due, weight = int(bounds.completion[late]), int(problem.due[late]), problem.weight[late]
            hours = weight * (working_hours(self.layout, end) - working_hours(self.layout, due))
            self.ideal[[TARDINESS, EXPEDITED]] += hours, hours * problem.expedited[late]
            self.ideal[REAL_TARDINESS] += weight * (end - due) / HOUR

    def reached(self, objectives: Sequence[int]) -> bool:
        """Whether the best plan misses no limit, and meets the lower bound of each of these objectives."""
        best = self.archive.scores[BEST]
        return all(best[objective] <= self.ideal[objective] + EQUAL for objective in (BREACH, *objectives))

    def finished(self) -> bool:
        return self.reached([*self.goal, *self.axes, REAL_TARDINESS])

    def best_for(self, scalarisation: Scalarisation) -> Ints:
        """The archive's plan of least energy."""
        energies = scalarisation.energies(self.archive.scores[: self.archive.size[0]])
        return archived_plan(self.context, int(np.nan_to_num(energies, nan=math.inf).argmin()))

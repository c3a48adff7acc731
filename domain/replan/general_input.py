"""Handing any shop to the general solver, and reading its plans."""

from collections.abc import Callable, Sequence

import numpy as np

from domain.model.plan import Plan
from domain.model.state import State
from domain.repair.scope import Scope, keys_of
from domain.replan.common_input import Placements, ints
from domain.replan.general_problem import ProblemBuilder
from domain.solver.general.problem import GeneralProblem, GeneralSchedule
from domain.solver.general.solve import default_evaluations, solve
from domain.solver.problem import Front, Scores, Search

Solver = Callable[
    [GeneralProblem, Search, Sequence[GeneralSchedule], Callable[[float], None] | None], Front[GeneralSchedule]
]


class GeneralInput:
    """`keys` are the free operations. The problem holds the fixed ones too."""

    def __init__(self, state: State, scope: Scope, earliest: int, solver: Solver = solve) -> None:
        self._solver = solver
        self.keys, self.builder = keys_of(scope), ProblemBuilder(state, scope, earliest)
        self.problem = self.builder.build()
        place = {key: index for index, key in enumerate(self.builder.keys)}
        self._free = ints(map(place.__getitem__, self.keys))

    def default_evaluations(self) -> int:
        return default_evaluations(self.problem)

    def solve(
        self, search: Search, warm: Sequence[Plan], progress: Callable[[float], None] | None
    ) -> tuple[list[tuple[Placements, Scores]], int, int]:
        """The plans, the evaluations spent, and the bound on makespan."""
        starts, evaluations = list(map(self.builder.schedule_of, warm)), 0
        always_open = len(self.problem.span_start) == 1
        while True:
            front = self._solver(self.problem, search, starts, progress)
            evaluations, horizon, now = evaluations + front.evaluations, self.problem.horizon, self.problem.now
            end = int(front.plans[0][0].end.max())
            if always_open or end <= horizon:
                break
            # The calendars hold only until the horizon, so the solve is repeated with longer ones.
            self.problem = self.problem._replace(**self.builder.calendars_until(now + 4 * (end - now)))
        valid = [plan for plan in front.plans if always_open or plan[0].end.max() <= horizon]
        return [(self.placements(schedule), scores) for schedule, scores in valid], evaluations, front.lower_bound

    def placements(self, schedule: GeneralSchedule) -> Placements:
        with_crew = (self.problem.changeover_needs[schedule.machine] > 0) & (schedule.changeover_start < schedule.start)
        changeovers = tuple(
            (self.builder.keys[i], int(schedule.changeover_start[i])) for i in np.flatnonzero(with_crew)
        )
        return Placements(
            schedule.machine[self._free], schedule.start[self._free], schedule.end[self._free], changeovers
        )

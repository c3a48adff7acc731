"""`prefer: lean`: the shop's usual solver settles the dates, and the lean search then improves on its plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from domain.model.plan import Plan
from domain.model.state import State
from domain.repair.lean import target_of
from domain.repair.scope import Scope
from domain.replan.common_input import Placements, ints
from domain.replan.flowshop_input import FlowShopInput
from domain.replan.general_input import GeneralInput
from domain.replan.general_problem import SPARE_TIME
from domain.solver.cache import solving_clock
from domain.solver.general.problem import GeneralSchedule
from domain.solver.lean import solve as lean
from domain.solver.problem import NO_DUE, Scores, Search

DATES_SHARE = 0.5  # of a budget that the shop has set. Without one, each of the two searches has its default


class LeanInput(GeneralInput):
    """`usual` is the same scope as the shop's usual solver takes it."""

    def __init__(self, state: State, scope: Scope, earliest: int, usual: FlowShopInput | GeneralInput) -> None:
        super().__init__(state, scope, earliest)
        self.state, self.usual = state, usual

    def solve(
        self, search: Search, warm: Sequence[Plan], progress: Callable[[float], None] | None
    ) -> tuple[list[tuple[Placements, Scores]], int, int]:
        lean.warm_up()
        began, evaluations, limit = solving_clock(), search.evaluations, search.time_limit
        for_dates = replace(
            search,
            evaluations=evaluations and max(1, int(evaluations * DATES_SHARE)),
            time_limit=limit and limit * DATES_SHARE,
        )
        plans, spent, bound = self.usual.solve(
            for_dates, warm, progress and (lambda done: progress(done * DATES_SHARE))
        )
        starts = [*map(self.builder.schedule_of, warm[:1]), self._schedule(plans[0][0])]
        self._extend_calendars(starts)
        rest = replace(
            search,
            evaluations=evaluations and max(1, evaluations - spent),
            time_limit=limit and max(limit - (solving_clock() - began), 1e-4),
        )
        target = ints(due if due == NO_DUE else target_of(self.state.shop, due) for due in self.problem.due.tolist())
        report = progress and (lambda done: progress(DATES_SHARE + done * (1 - DATES_SHARE)))
        disturbed = self.state.request and self.state.request.kind in ("partial", "rescue")
        rates = lean.DISTURBED if disturbed else lean.PLANNING
        schedule, scores, more = lean.solve(self.problem, target, rates, rest, starts, report)
        return [(self.placements(schedule), scores)], spent + more, bound

    def _schedule(self, placed: Placements) -> GeneralSchedule:
        """The running plan with the usual solver's placements in it."""
        schedule, place = self.builder.schedule_of(self.state.plan), self.builder.keys
        free = ints(map({key: index for index, key in enumerate(place)}.__getitem__, self.usual.keys))
        schedule.machine[free], schedule.start[free], schedule.end[free] = placed[:3]
        schedule.changeover_start[free] = placed.starts
        with_crew = dict(placed.changeover_starts)
        schedule.changeover_start[:] = [
            with_crew.get(*each) for each in zip(place, schedule.changeover_start, strict=True)
        ]
        return schedule

    def _extend_calendars(self, starts: list[GeneralSchedule]) -> None:
        """A lean plan lasts until its last date, however little work there is."""
        problem = self.problem
        last = np.concatenate([problem.due[problem.due != NO_DUE], *(start.end for start in starts)]).max()
        self.problem = problem._replace(**self.builder.calendars_until(max(problem.horizon, int(last) + SPARE_TIME)))

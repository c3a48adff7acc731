"""`prefer: lean`: the shop's usual search settles the dates, and the lean search then improves on its plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from domain.model.orders import BatchKey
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

# Of a budget that the shop has set, when all is planned and after a disturbance. Without one, each search has its own.
DATES_SHARE, DISTURBANCE_SHARE = 0.5, 0.8

Found = list[tuple[Placements, Scores]]
Input = FlowShopInput | GeneralInput


def made_lean(state: State, scope: Scope, earliest: int, usual: Input) -> Input:
    """After a disturbance only new batches are made lean, so that the rest moves no more than it has to."""
    disturbed = state.request is not None and state.request.kind in ("partial", "rescue")
    movable = {name for name, steps in scope.items() if not disturbed or (*name, steps[0]) not in state.published}
    return LeanInput(state, scope, earliest, usual, movable, disturbed) if movable else usual


class LeanInput(GeneralInput):
    """`usual` has the same scope. The lean search may move the batches that are `movable`."""

    def __init__(
        self, state: State, scope: Scope, earliest: int, usual: Input, movable: set[BatchKey], disturbed: bool
    ) -> None:
        super().__init__(state, scope, earliest)
        self.state, self.usual, self.disturbed = state, usual, disturbed
        self.movable = np.array([name in movable for name in self.builder.batches])
        self.target = ints(due if due == NO_DUE else target_of(state.shop, due) for due in self.problem.due.tolist())

    def solve(
        self, search: Search, warm: Sequence[Plan], progress: Callable[[float], None] | None
    ) -> tuple[Found, int, int]:
        lean.warm_up()
        began, first = solving_clock(), DISTURBANCE_SHARE if self.disturbed else DATES_SHARE

        def reporting(done: float, share: float) -> Callable[[float], None] | None:
            return progress and (lambda more: progress(done + more * share))

        found, spent, bound = self.usual.solve(_part(search, first, 0, 0.0), warm, reporting(0, first))
        if self.disturbed:
            groups = [[self._schedule(placed)] for placed, _ in _trade_offs(found)]
        else:
            groups = [[*map(self.builder.schedule_of, warm[:1]), self._schedule(found[0][0])]]
        self._extend_calendars([start for starts in groups for start in starts])
        plans, each = [], (1 - first) / len(groups)
        for done, starts in enumerate(groups):
            part = _part(search, 1 / (len(groups) - done), spent, solving_clock() - began)
            part = replace(part, share=search.share / len(groups))
            report = reporting(first + done * each, each)
            schedule, scores, more = lean.solve(self.problem, self.target, self.movable, part, starts, report)
            plans.append((self.placements(schedule), scores))
            spent += more
        return plans, spent, bound

    def _schedule(self, placed: Placements) -> GeneralSchedule:
        """The running plan with the usual search's placements in it."""
        schedule = self.builder.schedule_of(self.state.plan)
        place = {key: index for index, key in enumerate(self.builder.keys)}
        free = ints(map(place.__getitem__, self.usual.keys))
        schedule.machine[free], schedule.start[free], schedule.end[free] = placed[:3]
        schedule.changeover_start[free] = placed.starts
        for key, start in placed.changeover_starts:
            schedule.changeover_start[place[key]] = start
        return schedule

    def _extend_calendars(self, starts: list[GeneralSchedule]) -> None:
        """A lean plan lasts until its last date, however little work there is."""
        problem = self.problem
        last = np.concatenate([problem.due[problem.due != NO_DUE], *(start.end for start in starts)]).max()
        self.problem = problem._replace(**self.builder.calendars_until(max(problem.horizon, int(last) + SPARE_TIME)))


def _part(search: Search, share: float, evaluations_spent: int, seconds_spent: float) -> Search:
    """With this share of what is left of the limits that the search has."""
    evaluations, limit = search.evaluations, search.time_limit
    return replace(
        search,
        evaluations=evaluations and max(int((evaluations - evaluations_spent) * share), 1),
        time_limit=limit and max((limit - seconds_spent) * share, 1e-4),
    )


def _trade_offs(found: Found) -> Found:
    """The best plan, and each later one that moves less than all before it. Makespan is nothing to a lean shop."""
    kept = found[:1]
    for plan in found[1:]:
        if plan[1].scheme_deviation < kept[-1][1].scheme_deviation:
            kept.append(plan)
    return kept

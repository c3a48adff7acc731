"""Running a shop's request on the solver. This module brings in numba; the rest of the domain does not need it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from domain import limits
from domain.garbage_collection import seldom_collecting
from domain.model.objectives import Objectives
from domain.model.requests import Candidate, Outcome, SolveRequest
from domain.model.state import State
from domain.policy.choice import goal, pick_partial
from domain.policy.outlook import looks_ahead
from domain.repair.mend import append
from domain.repair.scope import free_scope, keys_of
from domain.replan.flowshop_input import SolverInput, build, placements
from domain.solver.problem import NO_DUE, Problem, Schedule, Scores, Search
from domain.solver.solve import default_evaluations, solve
from domain.time.units import HOUR

PARTIAL_SHARE = 0.2  # of the budget, since a complete rescheduling may have to follow
WARM_STARTS = 10
FRONT_CELLS = 100_000  # operations × plans: a large shop keeps a small front
SECONDS_PER_OPERATION = 12e-6  # kept back from a time limit, for checking and publishing the plan
MOST_KEPT_BACK = 0.25  # of the time limit
ISLAND_STRIDE = 1_000_003  # between the seeds of islands

Progress = Callable[[float], None]


@seldom_collecting()
def run_request(state: State, island: int = 0, progress: Progress | None = None, *, foresight: bool = True) -> Outcome:
    """Solve the request that the state waits for. Islands differ in their seed alone.

    Without `foresight` the goal is followed to the letter, however busy the shop is.
    """
    assert state.request
    run = _Run(state, state.request, island, progress)
    candidates = run.partial() if state.request.kind == "partial" else []
    if not candidates or not pick_partial(state, candidates)[1]:
        candidates += run.complete(candidates, foresight and looks_ahead(state, state.request.kind))
    return Outcome(tuple(run.keys), tuple(candidates), run.evaluations, perf_counter() - run.began, run.lower_bound)


class _Run:
    """The one or two solves of a request, which share its budget."""

    def __init__(self, state: State, request: SolveRequest, island: int, progress: Progress | None) -> None:
        self.began = perf_counter()
        self.state, self.request, self.progress = state, request, progress
        self.scope = free_scope(state, request.earliest)
        self.keys = keys_of(self.scope)
        self.evaluations, self.lower_bound, self.spent = 0, 0, 0.0
        self.search = Search(
            state.shop.solver.algorithm,
            state.shop.policy.second_objective,
            goal(state.shop.policy, request.kind),
            seed=state.shop.solver.seed + island * ISLAND_STRIDE,
            front_size=min(max(FRONT_CELLS // len(self.keys), 6), 50),
        )

    def partial(self) -> list[Candidate]:
        """Place the waiting batches alone. Of plans that tie, the one that finishes them soonest comes first."""
        state = self.state
        given = build(state, free_scope(state, self.request.earliest, state.waiting()), self.request.earliest)
        # Against the whole plan's makespan, any idle time before its end would be as good as any other.
        problem = given.problem._replace(fixed_makespan=0) if state.shop.policy.prefer == "due_dates" else given.problem
        plans = self._solve(problem, PARTIAL_SHARE, self._running_plan(given), default_evaluations(problem))
        self.lower_bound = max(self.lower_bound, given.problem.fixed_makespan)
        place = {key: index for index, key in enumerate(self.keys)}
        placed, (machines, starts) = [place[key] for key in given.keys], placements(state, state.plan, self.keys)
        candidates = []
        for schedule, scores in sorted(plans, key=lambda plan: plan[1].makespan):
            machines[placed], starts[placed] = schedule.machine[given.free], schedule.start[given.free]
            own = self._candidate(given, schedule, scores)
            candidates.append(
                own._replace(machines=tuple(machines.tolist()), starts=tuple(starts.tolist()), complete=False)
            )
        return candidates

    def complete(self, partial: list[Candidate], foresight: bool) -> list[Candidate]:
        """Replan all that is free, starting from the partial plans if there are any."""
        given = build(self.state, self.scope, self.request.earliest)
        if partial:
            seeds = [pick_partial(self.state, partial)[0], *partial[:: len(partial) // WARM_STARTS + 1]]
            warm = [given.schedule(np.array(seed.machines), np.array(seed.starts)) for seed in dict.fromkeys(seeds)]
        else:
            warm = self._running_plan(given)
        return [self._candidate(given, *plan) for plan in self._solve(given.problem, 1.0, warm, foresight=foresight)]

    def _solve(
        self,
        problem: Problem,
        until: float,
        warm: Sequence[Schedule],
        enough: int | None = None,
        foresight: bool = False,
    ) -> list[tuple[Schedule, Scores]]:
        """Search until the share `until` of the whole budget is spent, or `enough` evaluations of a time limit."""
        settings, size, share, report = self.state.shop.solver, len(self.keys), until - self.spent, self.progress
        search = replace(self.search, share=share, foresight=foresight)
        if settings.evaluations:
            most = min(settings.evaluations, limits.EVALUATED_OPERATIONS // size)
            search = replace(search, evaluations=max(int(most * until) - self.evaluations, 1))
        if settings.time_limit:
            limit = settings.time_limit - min(SECONDS_PER_OPERATION * size, MOST_KEPT_BACK * settings.time_limit)
            left = limit * until - (perf_counter() - self.began)
            search = replace(search, time_limit=max(left, 1e-4), evaluations=search.evaluations or enough)
        front = solve(problem, search, warm, report and (lambda done: report(self.spent + done * share)))
        self.evaluations, self.lower_bound, self.spent = self.evaluations + front.evaluations, front.lower_bound, until
        return front.plans

    def _running_plan(self, given: SolverInput) -> list[Schedule]:
        """The plan as it stands, with the backlog behind it."""
        if not self.state.plan:
            return []
        plan = append(self.state, self.state.backlog, self.request.earliest)
        return [given.schedule(*placements(self.state, plan, given.keys))]

    def _candidate(self, given: SolverInput, schedule: Schedule, scores: Scores) -> Candidate:
        problem = given.problem
        due = problem.due[problem.delivery]
        ends = schedule.start + np.take_along_axis(problem.duration, schedule.machine.clip(0), axis=1)
        late = (np.where(given.free, ends, 0).max(axis=1) - due)[given.waiting & (due != NO_DUE)]
        figures = Objectives(
            max(float(scores.makespan), problem.fixed_makespan / HOUR),
            float(scores.delivery_deviation),
            float(scores.scheme_deviation),
            float(scores.tardiness),
            int(scores.late_orders),
        )
        machines, starts = (tuple(array[given.free].tolist()) for array in schedule)
        return Candidate(machines, starts, figures, float(scores.expedited_lateness), int(late.max(initial=0)), True)

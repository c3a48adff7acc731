"""Running a shop's request on the solver. This module brings in numba; the rest of the domain does not need it."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from domain import limits
from domain.garbage_collection import seldom_collecting
from domain.model.plan import Plan
from domain.model.requests import Alternatives, Candidate, Outcome, SolveRequest
from domain.model.state import State
from domain.policy.choice import goal, pick, pick_partial
from domain.policy.prices import PriceList, is_large, is_priced
from domain.repair.append import append
from domain.repair.placements import plan_of
from domain.repair.scope import Scope, free_scope, keys_of
from domain.replan.candidates import CandidateMaker
from domain.replan.common_input import Placements, ints, solver_family
from domain.replan.flowshop_input import FlowShopInput
from domain.replan.kernels import grows_outward, leaves_room
from domain.solver.cache import solving_clock
from domain.solver.prices import Prices
from domain.solver.problem import Scores, Search

if TYPE_CHECKING:
    from domain.replan.general_input import GeneralInput

PARTIAL_SHARE = 0.2  # of the budget, since a complete rescheduling may have to follow
OUTWARD_SHARE, COMPLETE_SHARE = 0.6, 0.9  # the shares that are spent when these two searches of `_Run.calm` end
OUTWARD_CELLS = 50_000  # newly late orders × operations
VERY_LARGE = 4000  # operations; above it, the default budget for a disturbance shrinks
WARM_STARTS = 10
FRONT_CELLS = 100_000  # operations × plans: a large shop keeps a small front
SECONDS_PER_OPERATION = 12e-6  # kept back from a time limit, for checking and publishing the plan
MOST_KEPT_BACK = 0.25  # of the time limit
ISLAND_STRIDE = 1_000_003  # between the seeds of islands

OnProgress = Callable[[float], None]


@seldom_collecting()
def run_request(state: State, island: int = 0, progress: OnProgress | None = None, *, robust: bool = True) -> Outcome:
    """Solve the request that the state waits for. Islands differ in their seed alone.

    A busy shop gets a plan that leaves room for orders to come, unless `robust` is False.
    """
    assert state.request
    kind, run = state.request.kind, _Run(state, state.request, island, progress)
    candidates = run.partial() if kind == "partial" else []
    if not candidates or not pick_partial(state, candidates)[1]:
        if is_priced(state, kind) and grows_outward(state) and not run.too_many_late(candidates):
            candidates += run.calm(candidates)
        else:
            candidates += run.complete(candidates, robust and leaves_room(state, kind))
    return Outcome(tuple(run.keys), tuple(candidates), run.evaluations, solving_clock() - run.began, run.lower_bound)


def solver_input(state: State, scope: Scope, earliest: int) -> "FlowShopInput | GeneralInput":
    if solver_family(state) == "flowshop":
        return _as_preferred(state, scope, earliest, FlowShopInput(state, scope, earliest))
    from domain.replan.general_input import GeneralInput  # a flow shop never loads the general solver

    return _as_preferred(state, scope, earliest, GeneralInput(state, scope, earliest))


def _as_preferred(
    state: State, scope: Scope, earliest: int, given: "FlowShopInput | GeneralInput"
) -> "FlowShopInput | GeneralInput":
    if state.shop.policy.prefer != "lean":
        return given
    from domain.replan.lean import made_lean

    return made_lean(state, scope, earliest, given)


class _Run:
    """The solves of a request, which share its budget."""

    def __init__(self, state: State, request: SolveRequest, island: int, progress: OnProgress | None) -> None:
        self.began = solving_clock()
        self.state, self.request, self.progress = state, request, progress
        self.scope = free_scope(state, request.earliest)
        self.keys, self.large = keys_of(self.scope), is_large(state)
        self.prices = PriceList(state) if is_priced(state, request.kind) else None
        self.maker = CandidateMaker(state, self.keys, self.prices)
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
        given = solver_input(state, free_scope(state, self.request.earliest, state.waiting()), self.request.earliest)
        if state.shop.policy.prefer == "due_dates":
            # Against the whole plan's makespan, any idle time before its end would be as good as any other.
            given.problem = given.problem._replace(fixed_makespan=0)
        plans = self._solve(given, PARTIAL_SHARE, self._running_plan(), given.default_evaluations())
        plans.sort(key=lambda plan: plan[1].makespan)
        return [self.maker.candidate(given.keys, *plan, complete=False) for plan in plans]

    def complete(self, found: list[Candidate], robust: bool = False, until: float = 1.0) -> list[Candidate]:
        """Replan all that is free, starting from the plans found so far if there are any."""
        given = solver_input(self.state, self.scope, self.request.earliest)
        others = [] if self.large else found[:: len(found) // WARM_STARTS + 1]
        seeds = [found[-1] if found[-1].complete else pick_partial(self.state, found)[0], *others] if found else []
        plans = self._solve(given, until, self._plans_of(seeds) or self._running_plan(), robust=robust)
        return [self.maker.candidate(given.keys, *plan, complete=True) for plan in plans]

    def too_many_late(self, partial: list[Candidate]) -> bool:
        """Whether the budget is too short to bring each late order forward by a chain of moves of its own."""
        return bool(partial) and min(plan.newly_late for plan in partial) * len(self.keys) > OUTWARD_CELLS

    def calm(self, partial: list[Candidate]) -> list[Candidate]:
        """Grow outward from the disturbance. If that leaves harm that a new plan may avoid, also replan everything."""
        settings, found = self.state.shop.solver, self._outward(partial, OUTWARD_SHARE)
        if self._may_do_better(found[0]):
            found += self.complete(partial + found, until=COMPLETE_SHARE)
        if settings.evaluations or settings.time_limit or pick(self.state, self.request.kind, found) is not found[0]:
            found += self._outward(found, 1.0)
        return found

    def _may_do_better(self, plan: Candidate) -> bool:
        """In a large shop that is late already, the lateness that was added must pay for moving most of the work."""
        assert self.prices
        if plan.breach or plan.expedited_lateness:
            return True
        added = plan.objectives.tardiness - self.prices.tardiness
        on_time = self.prices.late_already <= {order for order, _ in self.state.expedited}
        worth_it = on_time or not self.large or added > self.prices.move * len(self.keys) / 2
        return plan.objectives.late_orders > 0 and worth_it

    def _outward(self, found: list[Candidate], until: float) -> list[Candidate]:
        """Move only what pays, starting from the running plan and from the best that has been found."""
        from domain.replan.general_input import GeneralInput
        from domain.solver.rescheduling.solve import solve, warm_up

        warm_up()
        state, listed = self.state, self.prices
        assert listed
        prices = Prices(listed.move, listed.late_fee, ints(name not in listed.late_already for name in state.orders))
        priced = GeneralInput(state, self.scope, self.request.earliest, functools.partial(solve, prices))
        given = _as_preferred(state, self.scope, self.request.earliest, priced)
        best = [pick(state, self.request.kind, found)] if found else []
        plans = self._solve(given, until, [*self._running_plan(), *self._plans_of(best)])
        return [self.maker.candidate(given.keys, *plan, complete=True) for plan in plans]

    def _plans_of(self, candidates: Sequence[Candidate]) -> list[Plan]:
        front = Alternatives(tuple(self.keys), tuple(self.state.shop.stage_of), (), 0)
        return [plan_of(self.state, front, candidate) for candidate in dict.fromkeys(candidates)]

    def _solve(
        self,
        given: "FlowShopInput | GeneralInput",
        until: float,
        warm: Sequence[Plan],
        enough: int | None = None,
        robust: bool = False,
    ) -> list[tuple[Placements, Scores]]:
        """Search until the share `until` of the whole budget is spent, or `enough` evaluations of a time limit."""
        settings, size, share, report = self.state.shop.solver, len(self.keys), until - self.spent, self.progress
        # An evaluation of a very large shop is slower than its size accounts for, and a disturbance cannot wait.
        haste = min(1.0, VERY_LARGE / size) if self.request.kind in ("partial", "rescue") else 1.0
        search = replace(self.search, share=share * haste, robust=robust)
        if settings.evaluations:
            most = min(settings.evaluations, limits.EVALUATED_OPERATIONS // size)
            search = replace(search, evaluations=max(int(most * until) - self.evaluations, 1))
        if settings.time_limit:
            limit = settings.time_limit - min(SECONDS_PER_OPERATION * size, MOST_KEPT_BACK * settings.time_limit)
            left = limit * until - (solving_clock() - self.began)
            search = replace(search, time_limit=max(left, 1e-4), evaluations=search.evaluations or enough)
        plans, evaluations, self.lower_bound = given.solve(
            search, warm, report and (lambda done: report(self.spent + done * share))
        )
        self.evaluations, self.spent = self.evaluations + evaluations, until
        return plans

    def _running_plan(self) -> list[Plan]:
        """The plan as it stands, with the backlog behind it."""
        return [append(self.state, self.state.backlog, self.request.earliest)] if self.state.plan else []

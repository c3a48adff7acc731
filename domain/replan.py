"""Running a shop's job on the solver. This module brings in numba; the rest of the domain does not need it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from domain import limits
from domain.choice import goal, pick_partial
from domain.jobs import Candidate, Outcome
from domain.objectives import Objectives
from domain.repair import append
from domain.scope import free_scope, keys_of
from domain.solver.problem import NO_DUE, Front, Ints, Schedule, Search
from domain.solver.solve import solve
from domain.solver_input import SolverInput, build, placements
from domain.state import State

PARTIAL_SHARE = 0.2  # of the budget, since a complete rescheduling may have to follow
WARM_STARTS = 10
FRONT_CELLS = 100_000  # operations × plans: a large shop keeps a small front
SECONDS_PER_OPERATION = 4e-6  # kept back from a time limit, for handing the front over

Progress = Callable[[float], None]


def run_job(state: State, island: int = 0, progress: Progress | None = None) -> Outcome:
    """Solve the job that the state waits for. Islands differ in their seed alone."""
    began, job = perf_counter(), state.job
    assert job
    scope = free_scope(state, job.earliest)
    keys, settings = keys_of(scope), state.shop.solver
    search = Search(
        settings.algorithm,
        state.shop.policy.second_objective,
        goal(state.shop.policy, job.kind),
        seed=settings.seed + island * 1_000_003,
        front_size=min(max(FRONT_CELLS // len(keys), 6), 50),
    )
    most = settings.evaluations and min(settings.evaluations, limits.EVALUATED_OPERATIONS // len(keys))
    candidates: list[Candidate] = []
    evaluations, bound, done = 0, 0, 0.0

    def run(given: SolverInput, share: float, warm: Sequence[Schedule]) -> Front:
        """Solve until `share` of the whole budget is spent."""
        limit = settings.time_limit and settings.time_limit * share - SECONDS_PER_OPERATION * len(keys)
        budget = replace(
            search,
            share=share - done,
            evaluations=most and max(int(most * share) - evaluations, 1),
            time_limit=None if limit is None else max(limit - (perf_counter() - began), 1e-4),
        )
        return solve(given.problem, budget, warm, progress and (lambda part: progress(done + part * (share - done))))

    if job.kind == "partial":
        given = build(state, free_scope(state, job.earliest, state.waiting()), job.earliest)
        front = run(given, PARTIAL_SHARE, _running_plan(state, given, job.earliest))
        place = {key: index for index, key in enumerate(keys)}
        rest = (*placements(state, state.plan, keys), [place[key] for key in given.keys])
        candidates = _candidates(state, given, front, rest)
        evaluations, bound, done = front.evaluations, front.lower_bound, PARTIAL_SHARE
    if not candidates or not pick_partial(state, candidates)[1]:
        given = build(state, scope, job.earliest)
        seeds = (
            [pick_partial(state, candidates)[0], *candidates[:: len(candidates) // WARM_STARTS + 1]]
            if candidates
            else []
        )
        warm = [given.schedule(np.array(seed.machines), np.array(seed.starts)) for seed in dict.fromkeys(seeds)]
        front = run(given, 1.0, warm or _running_plan(state, given, job.earliest))
        candidates += _candidates(state, given, front)
        evaluations, bound = evaluations + front.evaluations, front.lower_bound
    return Outcome(tuple(keys), tuple(candidates), evaluations, perf_counter() - began, bound)


def _running_plan(state: State, given: SolverInput, earliest: int) -> list[Schedule]:
    """The plan as it stands, with the backlog behind it."""
    if not state.plan:
        return []
    return [given.schedule(*placements(state, append(state, state.backlog, earliest), given.keys))]


def _candidates(
    state: State, given: SolverInput, front: Front, rest: tuple[Ints, Ints, list[int]] | None = None
) -> list[Candidate]:
    """For a partial solve, `rest` is the placements of all free operations, and which of them it replaces."""
    problem, waiting = given.problem, set(state.waiting())
    batches = dict.fromkeys(key[:2] for key in given.keys)
    watched = np.array([batch in waiting for batch in batches]) & (problem.due[problem.delivery] != NO_DUE)
    candidates = []
    for schedule, scores in front.plans:
        machines, starts = schedule.machine[given.free], schedule.start[given.free]
        ends = schedule.start + np.take_along_axis(problem.duration, schedule.machine.clip(0), axis=1)
        late = np.where(given.free, ends, 0).max(axis=1) - problem.due[problem.delivery]
        if rest:
            rest[0][rest[2]], rest[1][rest[2]] = machines, starts
            machines, starts = rest[:2]
        candidates.append(
            Candidate(
                tuple(machines.tolist()),
                tuple(starts.tolist()),
                Objectives(
                    float(scores.makespan),
                    float(scores.delivery_deviation),
                    float(scores.scheme_deviation),
                    float(scores.tardiness),
                    int(scores.late_orders),
                ),
                float(scores.expedited_lateness),
                int(late[watched].max(initial=0)),
                complete=rest is None,
            )
        )
    return candidates

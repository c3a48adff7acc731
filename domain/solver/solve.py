"""The solver's entry: wire a problem, a budget and an algorithm together."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from domain.solver import cache
from domain.solver.archive import plans_in
from domain.solver.bounds import earliest_arrivals, ideal_scores, makespan_bound
from domain.solver.budget import SLICE_WORK, Budget
from domain.solver.ground import admit, new_ground
from domain.solver.hunt import hunt
from domain.solver.paper.pack import Pack, published_evaluations
from domain.solver.problem import NONE, Front, Problem, Schedule, Search


def solve(
    problem: Problem, search: Search, warm: Sequence[Schedule] = (), progress: Callable[[float], None] | None = None
) -> Front:
    """Search for the front of `problem`."""
    deadline = math.inf if search.time_limit is None else time.perf_counter() + search.time_limit
    ground = new_ground(problem, search)
    size = problem.previous_machine.size
    evaluations: float = math.inf
    if search.evaluations is not None:
        evaluations = search.evaluations
    elif search.time_limit is None:
        paper = search.algorithm == "imogwo-paper"
        full = (
            published_evaluations(search.without)
            if paper
            else min(60_000_000 // size, 10 * size * len(problem.ready) ** 2)
        )
        evaluations = max(1, round(full * search.share))
    budget: Budget = Budget(
        evaluations, deadline, max(1, SLICE_WORK // size), lambda: progress(budget.done) if progress else None
    )
    arrivals = earliest_arrivals(problem, ground.floor)
    bound = makespan_bound(problem, ground.floor, arrivals)
    for schedule in warm:
        admit(ground, schedule)
    if search.algorithm == "imogwo-paper":
        pack = Pack(ground, search.without)
        pack.gather(budget)
        if ground.archive.size[0] == 1:
            pack.make_first_plan(budget)
        while budget.done < 1:
            pack.advance(budget, budget.done)
    else:
        hunt(problem, search, ground, ideal_scores(problem, arrivals, bound), budget)
    return Front(plans_in(ground.archive), budget.spent, bound)


def warm_up() -> None:
    """Compile or load every kernel, so that no later solve has to."""

    def ints(*values: object) -> np.ndarray:
        return np.array(values, np.int64)

    problem = Problem(
        ints(0, 1),
        ints([1], [2]),
        ints(0, 0),
        ints(0),
        ints(0, 0),
        ints([[0]]),
        ints(0),
        ints(NONE),
        ints(0, 0),
        ints(),
        ints(),
        ints(),
        ints(0, 1),
        ints(1, 1),
        np.ones(2),
        ints(0, 0),
        ints(0, 0),
        ints(0, 1),
        ints([NONE], [NONE]),
        ints([0], [0]),
        0,
        0.0,
    )
    with cache.compiling():
        front = solve(problem, Search("imogwo-paper", evaluations=200))
        solve(problem, Search(evaluations=200), [front.plans[0][0]])

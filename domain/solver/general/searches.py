"""`imogwo`, the default algorithm: its searches in the order in which they run, and their parameters."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from domain.solver.budget import Budget
from domain.solver.general.annealing.annealer import Cooling, Parameters
from domain.solver.general.decoding import decode
from domain.solver.general.run import Run
from domain.solver.general.scalarisation import scalarise
from domain.solver.general.scoring import admit
from domain.solver.general.seeds import operations_of, seed_orders
from domain.solver.imogwo.archive import BEST
from domain.solver.scores import DELIVERY, EXPEDITED, MAKESPAN, PLACE, SCHEME, TARDINESS

ANNEALING = Parameters()
BATCHES = Cooling(hot=0.5, cold=0.05, tries=1, stride=2)
OPERATIONS = Cooling(hot=0.5, cold=0.03)
POLISHING = Cooling(hot=0.1, cold=0.02)
BATCHES_SHARE = 0.3  # of the budget for one objective; the rest goes to single operations


class Phase(NamedTuple):
    name: str  # as `Search.without` takes it
    share: float  # of the budget that is left. What it does not use goes to the later phases, and the last gets all
    applies: Callable[[Run], bool]
    search: Callable[[Run, Budget], None]


def run_searches(run: Run, budget: Budget) -> None:
    if budget.left or run.archive.size[0] == 1:
        _dispatch_by_due_date(run, budget.single())
    phases = [phase for phase in PHASES if phase.name not in run.search.without and phase.applies(run)]
    for phase in phases:
        if budget.done < 1 and not run.finished():
            phase.search(run, budget.part(1.0 if phase is phases[-1] else phase.share))


def _dispatch_by_due_date(run: Run, budget: Budget) -> None:
    for _ in budget.slices(1):
        decode(run.context, operations_of(run.layout, next(seed_orders(run.layout, run.bounds))), True)


def _search_specially(run: Run, budget: Budget) -> None:
    assert run.special
    if not run.reached([PLACE[run.special.method.objective]]):
        admit(run.context, run.special.run(budget, run.context.random, run.bounds.makespan))


def _follow_goal(run: Run, budget: Budget) -> None:
    """Lexicographic search: each objective of the goal in turn, holding those before it."""
    annealer = run.annealer
    for level, focus in enumerate(run.goal):
        held, below = run.goal[:level], run.goal[level + 1 : level + 2]
        annealer.finished = partial(run.reached, [focus] if below else [*run.goal, *run.axes])
        if annealer.finished() or budget.done == 1:
            continue
        part = budget.part(_share(focus, below))
        scalarisation = scalarise(run.layout, focus, held, [objective for objective in below if objective != SCHEME])
        annealer.set_objective(scalarisation)
        if focus in (SCHEME, DELIVERY):
            annealer.move_operations(run.best_for(scalarisation), OPERATIONS, part)
        elif (
            (run.special and focus == PLACE[run.special.method.objective])
            or SCHEME in held
            or not run.reached([objective for objective in held if objective != EXPEDITED])
        ):
            annealer.move_operations(run.best_for(scalarisation), POLISHING, part)
        else:
            # Nothing hard-won is at stake, so it pays to plan afresh.
            first_starts = run.archive.start[BEST, 0, run.problem.batch_first[:-1]]
            orders = [np.argsort(first_starts, kind="stable"), *seed_orders(run.layout, run.bounds)]
            annealer.order_batches(orders, BATCHES, part.part(BATCHES_SHARE))
            if not annealer.finished():
                annealer.move_operations(run.best_for(scalarisation), OPERATIONS, part)


def _share(focus: int, below: list[int]) -> float:
    """Of what is left for the goal. The way back to the published plan is long."""
    if not below:
        return 1.0
    if focus == EXPEDITED:
        return 0.2
    return {SCHEME: 0.4, DELIVERY: 0.8}.get(below[0], 0.95)


def _fill_front(run: Run, budget: Budget) -> None:
    """Fill in the front, by short runs from it toward each objective that the goal does not put first."""
    first = next((objective for objective in run.goal if objective != EXPEDITED), MAKESPAN)
    others = [objective for objective in run.axes if objective != first and not run.reached([objective])]
    run.annealer.finished = run.finished
    for focus, part in zip(others, budget.split(len(others)), strict=False):
        scalarisation = scalarise(
            run.layout, focus, [EXPEDITED], [first if first in (MAKESPAN, TARDINESS) else MAKESPAN]
        )
        run.annealer.set_objective(scalarisation)
        run.annealer.move_operations(run.best_for(scalarisation), POLISHING, part)


PHASES = (
    Phase("special", 0.92, lambda run: run.special is not None, _search_specially),
    Phase("goal", 0.95, lambda run: True, _follow_goal),
    Phase("front", 1.0, lambda run: len(run.axes) > 1, _fill_front),
)

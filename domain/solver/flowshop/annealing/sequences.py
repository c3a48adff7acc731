"""Simulated annealing of the machines' sequences, which decides both the machine and the place of each operation."""

import math

from domain.solver.budget import Slice
from domain.solver.flowshop.annealing.moves import change_queues
from domain.solver.flowshop.annealing.state import (
    CURRENT,
    LEAST,
    REST,
    SAVED,
    Cooling,
    RunState,
    has_begun,
    keep_if_best,
    regular_energy,
    timed_energy,
)
from domain.solver.flowshop.context import SearchContext, offer_solution
from domain.solver.flowshop.objectives import score_completions
from domain.solver.flowshop.queues import copy_queues, line_up, start_early
from domain.solver.flowshop.scalarisation import Scalarisation
from domain.solver.flowshop.solution import Solution
from domain.solver.jit import inlined, kernel, natural
from domain.solver.random_numbers import uniform
from domain.solver.scores import DELIVERY, SCHEME

MOST_DEVIATION_SAVED = 6.0  # in units of energy; one move is not expected to lessen the two deviations by more
DRAWS = 8  # tries at drawing a move that changes something


@kernel
def anneal_queues(
    context: SearchContext, run: RunState, scalarisation: Scalarisation, cooling: Cooling, piece: Slice
) -> None:
    """Go on annealing. The first evaluation of a run is of the context's solution, with its machines and sequences."""
    current, trial, energy, stages = run.current, run.trial, run.energy, len(context.solution.sequence)
    ratio = cooling.cold / cooling.hot
    temperature, cooling_step = cooling.hot * ratio**piece.done, ratio**piece.step
    waiting = scalarisation.timing.anchored or scalarisation.timing.punctual
    # Where nothing draws a plan toward the running one, it is of use to the archive only if it is the run's best.
    offering = waiting or scalarisation.focus == SCHEME or not context.targets.rescheduling
    for _ in range(piece.evaluations):
        begun, first, last, limit, expected = has_begun(run), 0, stages, math.inf, 0.0
        temperature *= cooling_step
        if begun:
            for _ in range(DRAWS):
                first, last = change_queues(context, trial)
                if first < last:
                    break
            limit = energy[CURRENT] - temperature * math.log(1 - uniform(context.random))
            expected = max(0.0, energy[REST] - MOST_DEVIATION_SAVED)
        else:
            line_up(context.instance, context.solution, trial)
        start_early(context.instance, trial, first)
        score_completions(
            context.targets, trial.solution.arrival[-1], context.scratch.per_delivery, trial.solution.scores
        )
        found, saved = math.inf, 0.0
        regular = regular_energy(scalarisation, trial.solution.scores)
        if regular + expected <= limit and not (begun and _same(current.solution, trial.solution, first, last)):
            found = regular
            if offering or regular < energy[LEAST] or scalarisation.weights[SCHEME] or scalarisation.weights[DELIVERY]:
                found, saved = timed_energy(context, run, scalarisation, limit)
                first = min(first, scalarisation.timing.first_stage) if waiting else first
        if found > limit:
            copy_queues(current, trial, first, last)
            continue
        copy_queues(trial, current, first, last)
        energy[CURRENT], energy[REST], energy[SAVED] = (
            found,
            found - regular_energy(scalarisation, trial.solution.scores),
            saved,
        )
        if offering or found < energy[LEAST]:
            offer_solution(context, trial.solution)
        keep_if_best(run, trial.solution, found)


@inlined
def _same(solution: Solution, trial: Solution, first_stage: int, last_stage: int) -> bool:
    """Whether a move has left the queues as they were."""
    differences = 0
    for stage in range(natural(first_stage), last_stage):
        for batch in range(solution.machine.shape[1]):
            differences |= solution.machine[stage, batch] ^ trial.machine[stage, batch]
            differences |= solution.sequence[stage, batch] ^ trial.sequence[stage, batch]
    return differences == 0

"""Simulated annealing of the machines' queues."""

import math

from domain.solver.budget import Slice
from domain.solver.flowshop.annealing.moves import change_queues
from domain.solver.flowshop.annealing.state import (
    CURRENT,
    LEAST,
    PULLED,
    REST,
    Course,
    Trail,
    has_begun,
    haste_energy,
    keep_if_best,
    timed_energy,
)
from domain.solver.flowshop.context import SearchContext, offer_solution
from domain.solver.flowshop.objectives import score_completions
from domain.solver.flowshop.queues import copy_queues, line_up, start_early
from domain.solver.flowshop.scalarisation import Aim
from domain.solver.flowshop.solution import Solution
from domain.solver.jit import inlined, kernel, natural
from domain.solver.random_numbers import uniform
from domain.solver.scores import DELIVERY, SCHEME

MOST_STEADIED = 6.0  # in units of energy; it is not expected that one move lessens all but haste by more
DRAWS = 8  # for a move that changes something


@kernel
def anneal_queues(context: SearchContext, trail: Trail, aim: Aim, course: Course, piece: Slice) -> None:
    """Go on annealing. The first evaluation of a run is of the ground's wolf, with its machines and sequences."""
    current, trial, energy, stages = trail.current, trail.trial, trail.energy, len(context.solution.sequence)
    cooling = course.cold / course.hot
    temperature, cooling_step = course.hot * cooling**piece.done, cooling**piece.step
    waiting = aim.timing.anchored or aim.timing.punctual
    # Where nothing draws a plan toward the running one, it is of use to the archive only if it is the run's best.
    offering = waiting or aim.focus == SCHEME or not context.targets.rescheduling
    for _ in range(piece.evaluations):
        begun, first, last, limit, expected = has_begun(trail), 0, stages, math.inf, 0.0
        temperature *= cooling_step
        if begun:
            for _ in range(DRAWS):
                first, last = change_queues(context, trial)
                if first < last:
                    break
            limit = energy[CURRENT] - temperature * math.log(1 - uniform(context.random))
            expected = max(0.0, energy[REST] - MOST_STEADIED)
        else:
            line_up(context.instance, context.solution, trial)
        start_early(context.instance, trial, first)
        score_completions(
            context.targets, trial.solution.arrival[-1], context.scratch.per_delivery, trial.solution.scores
        )
        found, pulled = math.inf, 0.0
        haste = haste_energy(aim, trial.solution.scores)
        if haste + expected <= limit and not (begun and _same(current.solution, trial.solution, first, last)):
            found = haste
            if offering or haste < energy[LEAST] or aim.weights[SCHEME] or aim.weights[DELIVERY]:
                found, pulled = timed_energy(context, trail, aim, limit)
                first = min(first, aim.timing.first_stage) if waiting else first
        if found > limit:
            copy_queues(current, trial, first, last)
            continue
        copy_queues(trial, current, first, last)
        energy[CURRENT], energy[REST], energy[PULLED] = found, found - haste_energy(aim, trial.solution.scores), pulled
        if offering or found < energy[LEAST]:
            offer_solution(context, trial.solution)
        keep_if_best(trail, trial.solution, found)


@inlined
def _same(solution: Solution, trial: Solution, first_stage: int, last_stage: int) -> bool:
    """Whether a move has left the queues as they were."""
    differences = 0
    for stage in range(natural(first_stage), last_stage):
        for batch in range(solution.machine.shape[1]):
            differences |= solution.machine[stage, batch] ^ trial.machine[stage, batch]
            differences |= solution.sequence[stage, batch] ^ trial.sequence[stage, batch]
    return differences == 0

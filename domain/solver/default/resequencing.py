"""Simulated annealing of the machines' queues."""

import math

from domain.solver.archive import offer
from domain.solver.budget import Slice
from domain.solver.chance import uniform
from domain.solver.default.aim import Aim
from domain.solver.default.annealing import (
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
from domain.solver.default.moves import change_queues
from domain.solver.default.queues import copy_queues, line_up, start_early
from domain.solver.ground import Ground
from domain.solver.jit import inlined, kernel, natural
from domain.solver.objectives import DELIVERY, SCHEME, score_completions
from domain.solver.wolf import Wolf

MOST_STEADIED = 6.0  # in units of energy; it is not expected that one move lessens all but haste by more
DRAWS = 8  # for a move that changes something


@kernel
def anneal_queues(ground: Ground, trail: Trail, aim: Aim, course: Course, piece: Slice) -> None:
    """Go on annealing. The first evaluation of a run is of the ground's wolf, with its machines and sequences."""
    current, trial, energy, stages = trail.current, trail.trial, trail.energy, len(ground.wolf.sequence)
    cooling = course.cold / course.hot
    temperature, cooling_step = course.hot * cooling**piece.done, cooling**piece.step
    waiting = aim.timing.anchored or aim.timing.punctual
    # Where nothing draws a plan toward the running one, it is of use to the archive only if it is the run's best.
    offering = waiting or aim.focus == SCHEME or not ground.targets.rescheduling
    for _ in range(piece.evaluations):
        begun, first, last, limit, expected = has_begun(trail), 0, stages, math.inf, 0.0
        temperature *= cooling_step
        if begun:
            for _ in range(DRAWS):
                first, last = change_queues(ground, trial)
                if first < last:
                    break
            limit = energy[CURRENT] - temperature * math.log(1 - uniform(ground.random))
            expected = max(0.0, energy[REST] - MOST_STEADIED)
        else:
            line_up(ground.floor, ground.wolf, trial)
        start_early(ground.floor, trial, first)
        score_completions(ground.targets, trial.wolf.arrival[-1], ground.scratch.per_delivery, trial.wolf.scores)
        found, pulled = math.inf, 0.0
        haste = haste_energy(aim, trial.wolf.scores)
        if haste + expected <= limit and not (begun and _same(current.wolf, trial.wolf, first, last)):
            found = haste
            if offering or haste < energy[LEAST] or aim.weights[SCHEME] or aim.weights[DELIVERY]:
                found, pulled = timed_energy(ground, trail, aim, limit)
                first = min(first, aim.timing.first_stage) if waiting else first
        if found > limit:
            copy_queues(current, trial, first, last)
            continue
        copy_queues(trial, current, first, last)
        energy[CURRENT], energy[REST], energy[PULLED] = found, found - haste_energy(aim, trial.wolf.scores), pulled
        if offering or found < energy[LEAST]:
            offer(ground.archive, trial.wolf)
        keep_if_best(trail, trial.wolf, found)


@inlined
def _same(wolf: Wolf, trial: Wolf, first_stage: int, last_stage: int) -> bool:
    """Whether a move has left the queues as they were."""
    differences = 0
    for stage in range(natural(first_stage), last_stage):
        for batch in range(wolf.machine.shape[1]):
            differences |= wolf.machine[stage, batch] ^ trial.machine[stage, batch]
            differences |= wolf.sequence[stage, batch] ^ trial.sequence[stage, batch]
    return differences == 0

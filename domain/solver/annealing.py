"""Simulated annealing of one wolf toward one weighting of the objectives."""

import math
from typing import NamedTuple

from domain.solver.archive import offer
from domain.solver.budget import Slice
from domain.solver.chance import uniform
from domain.solver.ground import Ground
from domain.solver.jit import copy_rows, inlined, kernel
from domain.solver.moves import change_order, change_sequences, override_rule
from domain.solver.objectives import DELIVERY, OBJECTIVES, SCHEME, scheme_deviation, score_completions
from domain.solver.placement import place, sort_by
from domain.solver.problem import Floats
from domain.solver.timing import Timing, insert_idle_time
from domain.solver.wolf import Scratch, Wolf, copy_wolf


class Aim(NamedTuple):
    weights: Floats  # [OBJECTIVES]; energy for each hour
    timing: Timing


class Course(NamedTuple):
    """How one run of annealing goes."""

    dispatching: bool  # change the first-stage order and dispatch the rest, or else change the sequences themselves
    hot: float  # the temperature at the start, in units of energy
    cold: float  # and at the end
    overrides: float = 0.0  # when dispatching, the share of moves that override the rule


class Trail(NamedTuple):
    trial: Wolf
    best: Wolf  # of this run
    energy: Floats  # [2]; of the ground's wolf and of `best`. Infinite at the start of a run


@kernel
def anneal(ground: Ground, trail: Trail, aim: Aim, course: Course, piece: Slice) -> None:
    """Go on annealing the ground's wolf. The first evaluation of a run is of that wolf as it is."""
    floor, wolf, trial, random, energy = ground.floor, ground.wolf, trail.trial, ground.random, trail.energy
    stages = len(wolf.sequence)
    cooling = course.cold / course.hot
    temperature, cooling_step = course.hot * cooling**piece.done, cooling**piece.step
    copy_wolf(wolf, trial, 0)
    for _ in range(piece.evaluations):
        overriding = course.dispatching and uniform(random) < course.overrides
        if energy[0] == math.inf:
            first_stage = 0
        elif overriding:
            first_stage = override_rule(floor, trial, random)
        elif course.dispatching:
            first_stage = change_order(trial, random)
        else:
            first_stage = change_sequences(floor, ground.targets, trial, random)
        temperature *= cooling_step
        limit = energy[0] - temperature * math.log(1 - uniform(random))
        place(floor, trial, ground.scratch, first_stage, stages, course.dispatching)
        found = _energy(ground, aim, trial, limit)
        if found > limit or (overriding and found == energy[0]):  # An idle override would only hinder later moves.
            copy_wolf(wolf, trial, first_stage)
            continue
        if found != energy[0]:
            offer(ground.archive, trial)
        if not course.dispatching:
            _settle(trial, ground.scratch)
        copy_wolf(trial, wolf, 0)
        energy[0] = found
        if found < energy[1]:
            copy_wolf(trial, trail.best, 0)
            energy[1] = found


@inlined
def _energy(ground: Ground, aim: Aim, wolf: Wolf, limit: float) -> float:
    """Finish scoring a placed wolf, unless it is already sure to be over `limit`."""
    score_completions(ground.targets, wolf.arrival[-1], ground.scratch.per_delivery, wolf.scores)
    energy = 0.0
    for objective in range(OBJECTIVES):
        if objective != DELIVERY and objective != SCHEME:  # Waiting can improve only these two.
            energy += aim.weights[objective] * wolf.scores[objective]
    if energy > limit:
        return energy
    if aim.timing.anchored or aim.timing.punctual:
        insert_idle_time(ground.floor, ground.targets, aim.timing, wolf, ground.scratch)
    wolf.scores[SCHEME] = scheme_deviation(ground.targets, wolf)
    energy = 0.0
    for objective in range(OBJECTIVES):
        energy += aim.weights[objective] * wolf.scores[objective]
    return energy


@inlined
def _settle(wolf: Wolf, scratch: Scratch) -> None:
    """Fix the machines, and list each stage by start, so that neighbours in a sequence are neighbours in time."""
    copy_rows(wolf.machine, wolf.choice, 0, len(wolf.machine))
    for stage in range(len(wolf.sequence)):
        for position, batch in enumerate(wolf.sequence[stage]):
            scratch.per_batch[position] = wolf.start[stage, batch]
        sort_by(scratch.per_batch, wolf.sequence[stage])

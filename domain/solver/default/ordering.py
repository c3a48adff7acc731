"""Simulated annealing of the first-stage order, with the later stages dispatched by a rule."""

import math

from domain.solver.archive import offer
from domain.solver.budget import Slice
from domain.solver.chance import Random, below, near, uniform
from domain.solver.default.aim import Aim, total_energy
from domain.solver.default.annealing import CURRENT, Course, Trail, has_begun, haste_energy, keep_if_best, timed_energy
from domain.solver.default.queues import line_up, shift
from domain.solver.ground import Ground
from domain.solver.jit import copy_rows, inlined, kernel, routine
from domain.solver.objectives import HOUR, SCHEME, scheme_deviation, score_completions
from domain.solver.placement import place
from domain.solver.problem import Ints


@kernel
def anneal_order(ground: Ground, trail: Trail, aim: Aim, course: Course, piece: Slice) -> None:
    """Go on annealing the ground's wolf. The first evaluation of a run is of its order as it is."""
    floor, wolf, random, energy = ground.floor, ground.wolf, ground.random, trail.energy
    cooling = course.cold / course.hot
    temperature, cooling_step = course.hot * cooling**piece.done, cooling**piece.step
    smoothing = course.smoothing / HOUR / len(floor.machine_ready)
    order, accepted = wolf.sequence[0], trail.current.wolf.sequence[0]
    for _ in range(piece.evaluations):
        if has_begun(trail):
            copy_rows(accepted, order, 0, len(order))
            _change(order, random)
        temperature *= cooling_step
        place(floor, wolf, ground.scratch, 0, len(wolf.sequence), course.rule, course.thrift)
        guide = smoothing * wolf.finishes.sum()
        limit = energy[CURRENT] - temperature * math.log(1 - uniform(random)) - guide
        score_completions(ground.targets, wolf.arrival[-1], ground.scratch.per_delivery, wolf.scores)
        if haste_energy(aim, wolf.scores) > limit:
            continue
        if aim.timing.anchored or aim.timing.punctual:
            _insert_idle_time(ground, trail, aim)
        else:
            wolf.scores[SCHEME] = scheme_deviation(ground.targets, wolf)
        found = total_energy(aim, wolf.scores)
        if found <= limit:
            offer(ground.archive, wolf)
            copy_rows(order, accepted, 0, len(order))
            energy[CURRENT] = found + guide
            keep_if_best(trail, wolf, found)


@routine
def _insert_idle_time(ground: Ground, trail: Trail, aim: Aim) -> None:
    wolf, timed, stages = ground.wolf, trail.trial.wolf, len(ground.wolf.sequence)
    line_up(ground.floor, wolf, trail.trial)
    copy_rows(wolf.start, timed.start, 0, stages)
    copy_rows(wolf.arrival, timed.arrival, 0, stages + 1)
    copy_rows(wolf.scores, timed.scores, 0, len(wolf.scores))
    timed_energy(ground, trail, aim, math.inf)
    copy_rows(timed.start, wolf.start, 0, stages)
    copy_rows(timed.scores, wolf.scores, 0, len(wolf.scores))


@inlined
def _change(order: Ints, random: Random) -> None:
    """Move a batch, or swap two; near by or anywhere."""
    one = below(random, len(order))
    other = near(random, one, len(order) if uniform(random) < 0.5 else 6, len(order))
    if uniform(random) < 0.5:
        shift(order, one, other)
    else:
        order[one], order[other] = order[other], order[one]

"""Simulated annealing of one wolf toward one aim."""

import math
from typing import NamedTuple

from domain.solver.archive import offer
from domain.solver.budget import Slice
from domain.solver.chance import uniform
from domain.solver.default.aim import Aim, energy_of, total_energy
from domain.solver.default.moves import change_order, change_sequences
from domain.solver.default.pulling import Network, pull_earlier
from domain.solver.default.timing import insert_idle_time, start_at_targets
from domain.solver.ground import Ground
from domain.solver.jit import copy_rows, inlined, kernel, natural
from domain.solver.objectives import EXPEDITED, HOUR, MAKESPAN, SCHEME, TARDINESS, scheme_deviation, score_completions
from domain.solver.placement import AS_GIVEN, place, sort_by
from domain.solver.problem import Floats
from domain.solver.wolf import Scratch, Wolf, copy_wolf

# Places in `Trail.energy`: of the ground's wolf; of the best in this run; what pulling took off the first.
CURRENT, LEAST, PULLED = range(3)


class Course(NamedTuple):
    """How one run of a local search goes."""

    hot: float  # the temperature at the start, in units of energy
    cold: float  # and at the end
    rule: int = AS_GIVEN  # with any other, it is the first-stage order that is annealed, not the sequences
    smoothing: float = 0.0  # energy for each hour of the machines' mean finishing time, which breaks ties


class Trail(NamedTuple):
    """What a run keeps between slices."""

    trial: Wolf
    best: Wolf
    energy: Floats  # [3]; infinite at the start of a run
    network: Network


@kernel
def anneal(ground: Ground, trail: Trail, aim: Aim, course: Course, piece: Slice) -> None:
    """Go on annealing the ground's wolf. The first evaluation of a run is of that wolf as it is."""
    floor, wolf, trial, random, energy = ground.floor, ground.wolf, trail.trial, ground.random, trail.energy
    cooling = course.cold / course.hot
    temperature, cooling_step = course.hot * cooling**piece.done, cooling**piece.step
    smoothing = course.smoothing / HOUR / len(floor.machine_ready)
    dispatching = course.rule != AS_GIVEN
    copy_wolf(wolf, trial, 0)
    for _ in range(piece.evaluations):
        begun, first_stage = energy[CURRENT] < math.inf, 0
        if begun and dispatching:
            change_order(trial.sequence[0], random)
        elif begun:
            first_stage = change_sequences(floor, ground.targets, trial, random)
        temperature *= cooling_step
        place(floor, trial, ground.scratch, first_stage, len(wolf.sequence), course.rule)
        guide = smoothing * trial.finishes.sum()
        limit = energy[CURRENT] - temperature * math.log(1 - uniform(random)) - guide
        found, pulled = math.inf, 0.0
        if dispatching or not (begun and _same(wolf, trial, first_stage)):
            found, pulled = _energy(ground, trail, aim, limit)
        if found > limit:
            copy_wolf(wolf, trial, first_stage)
            continue
        offer(ground.archive, trial)
        if not dispatching:
            _settle(trial, ground.scratch)
        copy_wolf(trial, wolf, 0)
        energy[CURRENT], energy[PULLED] = found + guide, pulled
        if found < energy[LEAST]:
            copy_wolf(trial, trail.best, 0)
            energy[LEAST] = found


@inlined
def _energy(ground: Ground, trail: Trail, aim: Aim, limit: float) -> tuple[float, float]:
    """The energy of the placed trial, and what pulling took off it. Each step is skipped once it seems over `limit`."""
    floor, targets, scratch, wolf = ground.floor, ground.targets, ground.scratch, trail.trial
    score_completions(targets, wolf.arrival[-1], scratch.per_delivery, wolf.scores)
    lateness = energy_of(aim, wolf.scores, EXPEDITED) + energy_of(aim, wolf.scores, TARDINESS)
    if lateness + energy_of(aim, wolf.scores, MAKESPAN) > limit:  # Waiting lessens none of these.
        return math.inf, 0.0
    if aim.timing.anchored or aim.timing.punctual:
        insert_idle_time(floor, targets, aim.timing, wolf, scratch)
    wolf.scores[SCHEME] = scheme_deviation(targets, wolf)
    energy = total_energy(aim, wolf.scores)
    if not aim.timing.pulling or energy - trail.energy[PULLED] - 1 > limit:
        return energy, 0.0
    pull_earlier(floor, targets, wolf, scratch, trail.network)
    start_at_targets(floor, targets, wolf, scratch, aim.timing.first_stage)
    wolf.scores[SCHEME] = scheme_deviation(targets, wolf)
    return total_energy(aim, wolf.scores), max(0.0, energy - total_energy(aim, wolf.scores))


@inlined
def _same(wolf: Wolf, trial: Wolf, first_stage: int) -> bool:
    """Whether a move has changed no machine and no time."""
    for stage in range(first_stage, len(wolf.machine)):
        for batch in range(wolf.machine.shape[1]):
            if wolf.machine[stage, batch] != trial.machine[stage, batch]:
                return False
            if wolf.arrival[stage + 1, batch] != trial.arrival[stage + 1, batch]:
                return False
    return True


@inlined
def _settle(wolf: Wolf, scratch: Scratch) -> None:
    """Fix the machines, and list each stage by start, so that neighbours in a sequence are neighbours in time."""
    copy_rows(wolf.machine, wolf.choice, 0, len(wolf.machine))
    for stage in range(len(wolf.sequence)):
        for position in range(len(scratch.per_batch)):
            scratch.per_batch[position] = wolf.start[stage, natural(wolf.sequence[stage, position])]
        sort_by(scratch.per_batch, wolf.sequence[stage])

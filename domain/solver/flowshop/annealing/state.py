"""What the annealings share: a course of temperatures, a trail between slices, and the energy of a plan."""

import math
from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.idle_time import insert_idle_time, start_at_targets
from domain.solver.flowshop.objectives import scheme_deviation
from domain.solver.flowshop.optimal_timing import Network, new_network, pull_earlier
from domain.solver.flowshop.placement import BY_ARRIVAL
from domain.solver.flowshop.queues import Queues, new_queues
from domain.solver.flowshop.robustness import strain
from domain.solver.flowshop.scalarisation import Aim, energy_of, total_energy
from domain.solver.flowshop.solution import Solution, new_solution
from domain.solver.jit import copy_rows, inlined, routine
from domain.solver.problem import Floats, Problem
from domain.solver.scores import EXPEDITED, MAKESPAN, SCHEME, TARDINESS

# Places in `Trail.energy`: of the current plan; of the best in this run; the first less its `haste_energy`; and
# what pulling took off it.
CURRENT, LEAST, REST, PULLED = range(4)
MOST_PULLED = 0.5  # in units of energy; it is not expected that one move lets pulling take off more than this besides


class Course(NamedTuple):
    """How one run of a local search goes."""

    hot: float  # the temperature at the start, in units of energy
    cold: float  # and at the end
    rule: int = BY_ARRIVAL  # for the later stages, when the first-stage order is annealed
    smoothing: float = 0.0  # energy for each hour of the machines' mean finishing time, which breaks ties
    thrift: int = 0  # in choosing machines; see `place`


class Trail(NamedTuple):
    """What a run keeps between slices."""

    current: Queues
    trial: Queues
    best: Solution
    energy: Floats  # [4]; infinite at the start of a run
    network: Network


def new_trail(problem: Problem) -> Trail:
    return Trail(new_queues(problem), new_queues(problem), new_solution(problem), np.zeros(4), new_network(problem))


@inlined
def haste_energy(aim: Aim, scores: Floats) -> float:
    """The part of the energy that no waiting lessens."""
    return energy_of(aim, scores, EXPEDITED) + energy_of(aim, scores, TARDINESS) + energy_of(aim, scores, MAKESPAN)


@inlined
def timed_energy(context: SearchContext, trail: Trail, aim: Aim, limit: float) -> tuple[float, float]:
    """Time the trial, whose earliest completions have just been scored. Returns its energy and what pulling took off.

    Pulling is skipped where it is unlikely to bring the energy down to `limit`.
    """
    solution = trail.trial.solution
    if aim.timing.anchored or aim.timing.punctual:
        insert_idle_time(context, aim.timing, trail.trial)
    solution.scores[SCHEME] = scheme_deviation(context.targets, solution)
    energy = total_energy(aim, solution.scores) + (aim.strain * strain(context, trail.trial) if aim.strain else 0.0)
    if not aim.timing.pulling or energy - trail.energy[PULLED] - MOST_PULLED > limit:
        return energy, 0.0
    pulled = _pulled_energy(context, trail, aim)
    return pulled, max(0.0, energy - pulled)


@routine
def _pulled_energy(context: SearchContext, trail: Trail, aim: Aim) -> float:
    solution = trail.trial.solution
    if pull_earlier(context.instance, context.targets, solution, context.scratch, trail.network):
        start_at_targets(context, trail.trial, aim.timing.first_stage)
        solution.scores[SCHEME] = scheme_deviation(context.targets, solution)
    return total_energy(aim, solution.scores)


@inlined
def keep_if_best(trail: Trail, solution: Solution, energy: float) -> None:
    if energy < trail.energy[LEAST]:
        stages = len(solution.sequence)
        copy_rows(solution.sequence, trail.best.sequence, 0, stages)
        copy_rows(solution.machine, trail.best.machine, 0, stages)
        copy_rows(solution.start, trail.best.start, 0, stages)
        copy_rows(solution.arrival, trail.best.arrival, 0, stages + 1)
        trail.energy[LEAST] = energy


@inlined
def has_begun(trail: Trail) -> bool:
    return bool(trail.energy[CURRENT] < math.inf)

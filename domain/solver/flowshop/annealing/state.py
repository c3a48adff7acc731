"""What the local searches share: a cooling schedule, the state of a run, and the energy of a plan."""

import math
from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.idle_time import insert_idle_time, start_at_targets
from domain.solver.flowshop.objectives import scheme_deviation
from domain.solver.flowshop.optimal_timing import Network, find_optimal_starts, new_network
from domain.solver.flowshop.queues import Queues, new_queues
from domain.solver.flowshop.robustness import robustness_cost
from domain.solver.flowshop.scalarisation import Scalarisation, energy_of, total_energy
from domain.solver.flowshop.solution import Solution, new_solution
from domain.solver.jit import copy_rows, inlined, routine
from domain.solver.problem import Floats, Problem
from domain.solver.scores import EXPEDITED, MAKESPAN, SCHEME, TARDINESS

# Places in `RunState.energy`. CURRENT is the energy of the current plan, and LEAST that of the run's best plan. REST is
# the current energy without its `regular_energy`, and SAVED is what optimal timing took off it.
CURRENT, LEAST, REST, SAVED = range(4)
MOST_SAVED = 0.5  # in units of energy; one move is not expected to let optimal timing save more than this besides


class Cooling(NamedTuple):
    """A geometric cooling schedule, over the whole budget of a run."""

    hot: float  # the temperature at the start, in units of energy
    cold: float  # the temperature at the end


class RunState(NamedTuple):
    """What a run of a local search keeps from one slice of its budget to the next."""

    current: Queues
    trial: Queues
    best: Solution
    energy: Floats  # [4]; infinite at the start of a run
    network: Network  # working space for optimal timing


def new_run_state(problem: Problem) -> RunState:
    return RunState(new_queues(problem), new_queues(problem), new_solution(problem), np.zeros(4), new_network(problem))


@inlined
def regular_energy(scalarisation: Scalarisation, scores: Floats) -> float:
    """The energy of the regular objectives, which are those that idle time can never improve."""
    return (
        energy_of(scalarisation, scores, EXPEDITED)
        + energy_of(scalarisation, scores, TARDINESS)
        + energy_of(scalarisation, scores, MAKESPAN)
    )


@inlined
def timed_energy(
    context: SearchContext, run: RunState, scalarisation: Scalarisation, limit: float
) -> tuple[float, float]:
    """Time the trial, whose earliest completions have just been scored.

    Returns its energy, and how much of that optimal timing saved. Optimal timing is skipped where it is unlikely to
    bring the energy down to `limit`.
    """
    solution = run.trial.solution
    if scalarisation.timing.anchored or scalarisation.timing.punctual:
        insert_idle_time(context, scalarisation.timing, run.trial)
    solution.scores[SCHEME] = scheme_deviation(context.targets, solution)
    energy = total_energy(scalarisation, solution.scores) + (
        scalarisation.robustness * robustness_cost(context, run.trial) if scalarisation.robustness else 0.0
    )
    if not scalarisation.timing.optimal or energy - run.energy[SAVED] - MOST_SAVED > limit:
        return energy, 0.0
    optimal = _optimally_timed_energy(context, run, scalarisation)
    return optimal, max(0.0, energy - optimal)


@routine
def _optimally_timed_energy(context: SearchContext, run: RunState, scalarisation: Scalarisation) -> float:
    solution = run.trial.solution
    if find_optimal_starts(context.instance, context.targets, solution, context.scratch, run.network):
        start_at_targets(context, run.trial, scalarisation.timing.first_stage)
        solution.scores[SCHEME] = scheme_deviation(context.targets, solution)
    return total_energy(scalarisation, solution.scores)


@inlined
def keep_if_best(run: RunState, solution: Solution, energy: float) -> None:
    if energy < run.energy[LEAST]:
        stages = len(solution.sequence)
        copy_rows(solution.sequence, run.best.sequence, 0, stages)
        copy_rows(solution.machine, run.best.machine, 0, stages)
        copy_rows(solution.start, run.best.start, 0, stages)
        copy_rows(solution.arrival, run.best.arrival, 0, stages + 1)
        run.energy[LEAST] = energy


@inlined
def has_begun(run: RunState) -> bool:
    return bool(run.energy[CURRENT] < math.inf)

"""Lower bounds. They ignore windows and changeovers, which can only delay the work."""

import numpy as np

from domain.solver.flowshop.instance import NEVER, Instance
from domain.solver.problem import NO_DUE, Floats, Ints, Problem
from domain.solver.scores import DELIVERY, EXPEDITED, MAKESPAN, OBJECTIVES, SCHEME, TARDINESS
from domain.time.units import HOUR


def earliest_arrivals(problem: Problem, instance: Instance) -> Ints:
    """[stages + 1, batches]; when each batch would reach each stage, and be complete, with the shop to itself."""
    ends = np.where(instance.duration > 0, instance.duration, NEVER)
    arrivals = [problem.ready]
    for stage, (first, last) in enumerate(zip(instance.stage_first[:-1], instance.stage_first[1:], strict=True)):
        end = (np.maximum(arrivals[-1][:, None], instance.machine_ready[first:last]) + ends[:, first:last]).min(axis=1)
        arrivals.append(np.where(instance.shortest[stage] > 0, end + instance.lag[stage], arrivals[-1]))
    return np.array(arrivals)


def stage_bounds(instance: Instance, arrivals: Ints) -> Ints:
    """[stages]; a bound on makespan from each stage's load.

    Each machine in use waits for a first batch, does its share of the work, and sends a last batch on to the end.
    """
    onward = (instance.shortest + instance.lag)[::-1].cumsum(axis=0)[::-1] - instance.shortest
    bounds = np.zeros(len(instance.shortest), np.int64)
    for stage, work in enumerate(instance.shortest):
        visits = work > 0
        machine_ready = np.sort(instance.machine_ready[instance.stage_first[stage] : instance.stage_first[stage + 1]])
        if most := min(len(machine_ready), int(visits.sum())):
            heads = np.maximum(np.sort(arrivals[stage, visits])[:most], machine_ready[:most])
            tails = np.sort(onward[stage, visits])[:most]
            bounds[stage] = (-(-(work.sum() + (heads + tails).cumsum()) // np.arange(1, most + 1))).min()
    return bounds


def makespan_bound(problem: Problem, instance: Instance, arrivals: Ints) -> int:
    bound = int(max(arrivals[-1].max(), stage_bounds(instance, arrivals).max()))
    # The least makespan is a sum of the problem's times, and so a multiple of their common divisor.
    times = (
        instance.duration,
        problem.ready,
        instance.lag,
        instance.changeover,
        instance.machine_ready,
        problem.window_end,
    )
    step = int(np.gcd.reduce(np.concatenate([part.ravel() for part in times])))
    return max(-(-bound // step) * step, int(problem.fixed_makespan))


def ideal_scores(problem: Problem, arrivals: Ints, least_makespan: int) -> Floats:
    """[OBJECTIVES]; hours that no plan can beat, objective by objective."""
    finish = problem.fixed_completion.copy()
    np.maximum.at(finish, problem.delivery, arrivals[-1])
    dated = problem.due != NO_DUE
    late = np.maximum(0, finish[dated] - problem.due[dated]) / HOUR
    cost = late * problem.weight[dated]
    ideal = np.zeros(OBJECTIVES)
    ideal[EXPEDITED] = (cost * problem.expedited[dated]).sum()
    ideal[MAKESPAN] = least_makespan / HOUR
    ideal[DELIVERY] = np.sqrt((late**2).sum() / max(1, len(late)))
    ideal[TARDINESS] = cost.sum()
    ideal[SCHEME] = problem.fixed_deviation
    return ideal

"""Simulated annealing of the first-stage order, with the later stages dispatched by a rule."""

import math
from typing import NamedTuple

from domain.solver.budget import Slice
from domain.solver.flowshop.annealing.state import (
    CURRENT,
    Cooling,
    RunState,
    has_begun,
    keep_if_best,
    regular_energy,
    timed_energy,
)
from domain.solver.flowshop.context import SearchContext, offer_solution
from domain.solver.flowshop.objectives import scheme_deviation, score_completions
from domain.solver.flowshop.placement import BY_ARRIVAL, place
from domain.solver.flowshop.queues import line_up, shift
from domain.solver.flowshop.scalarisation import Scalarisation, total_energy
from domain.solver.jit import copy_rows, inlined, kernel, routine
from domain.solver.problem import Ints
from domain.solver.random_numbers import Random, below, near, uniform
from domain.solver.scores import SCHEME
from domain.time.units import HOUR


class DispatchRule(NamedTuple):
    """How a first-stage order becomes a plan."""

    patience: int = BY_ARRIVAL  # how the later stages serve their queues; the `rule` of `place`
    machine_time_penalty: int = 0  # in choosing a machine
    smoothing: float = 0.0  # energy for each hour of the machines' mean finishing time, which breaks ties


@kernel
def anneal_order(
    rule: DispatchRule,
    context: SearchContext,
    run: RunState,
    scalarisation: Scalarisation,
    cooling: Cooling,
    piece: Slice,
) -> None:
    """Go on annealing the context's solution. The first evaluation of a run is of its order as it is."""
    instance, solution, random, energy = context.instance, context.solution, context.random, run.energy
    ratio = cooling.cold / cooling.hot
    temperature, cooling_step = cooling.hot * ratio**piece.done, ratio**piece.step
    smoothing = rule.smoothing / HOUR / len(instance.machine_ready)
    order, accepted = solution.sequence[0], run.current.solution.sequence[0]
    for _ in range(piece.evaluations):
        if has_begun(run):
            copy_rows(accepted, order, 0, len(order))
            _change(order, random)
        temperature *= cooling_step
        place(instance, solution, context.scratch, 0, len(solution.sequence), rule.patience, rule.machine_time_penalty)
        guide = smoothing * solution.finishes.sum()
        limit = energy[CURRENT] - temperature * math.log(1 - uniform(random)) - guide
        score_completions(context.targets, solution.arrival[-1], context.scratch.per_delivery, solution.scores)
        if regular_energy(scalarisation, solution.scores) > limit:
            continue
        if scalarisation.timing.anchored or scalarisation.timing.punctual:
            _insert_idle_time(context, run, scalarisation)
        else:
            solution.scores[SCHEME] = scheme_deviation(context.targets, solution)
        found = total_energy(scalarisation, solution.scores)
        if found <= limit:
            offer_solution(context, solution)
            copy_rows(order, accepted, 0, len(order))
            energy[CURRENT] = found + guide
            keep_if_best(run, solution, found)


@routine
def _insert_idle_time(context: SearchContext, run: RunState, scalarisation: Scalarisation) -> None:
    solution, timed, stages = context.solution, run.trial.solution, len(context.solution.sequence)
    line_up(context.instance, solution, run.trial)
    copy_rows(solution.start, timed.start, 0, stages)
    copy_rows(solution.arrival, timed.arrival, 0, stages + 1)
    copy_rows(solution.scores, timed.scores, 0, len(solution.scores))
    timed_energy(context, run, scalarisation, math.inf)
    copy_rows(timed.start, solution.start, 0, stages)
    copy_rows(timed.scores, solution.scores, 0, len(solution.scores))


@inlined
def _change(order: Ints, random: Random) -> None:
    """Move a batch, or swap two; near by or anywhere."""
    one = below(random, len(order))
    other = near(random, one, len(order) if uniform(random) < 0.5 else 6, len(order))
    if uniform(random) < 0.5:
        shift(order, one, other)
    else:
        order[one], order[other] = order[other], order[one]

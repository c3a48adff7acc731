"""Simulated annealing of the first-stage order, with the later stages dispatched by a rule."""

import math

from domain.solver.budget import Slice
from domain.solver.flowshop.annealing.state import (
    CURRENT,
    Course,
    Trail,
    has_begun,
    haste_energy,
    keep_if_best,
    timed_energy,
)
from domain.solver.flowshop.context import SearchContext, offer_solution
from domain.solver.flowshop.objectives import scheme_deviation, score_completions
from domain.solver.flowshop.placement import place
from domain.solver.flowshop.queues import line_up, shift
from domain.solver.flowshop.scalarisation import Aim, total_energy
from domain.solver.jit import copy_rows, inlined, kernel, routine
from domain.solver.problem import Ints
from domain.solver.random_numbers import Random, below, near, uniform
from domain.solver.scores import HOUR, SCHEME


@kernel
def anneal_order(context: SearchContext, trail: Trail, aim: Aim, course: Course, piece: Slice) -> None:
    """Go on annealing the ground's wolf. The first evaluation of a run is of its order as it is."""
    instance, solution, random, energy = context.instance, context.solution, context.random, trail.energy
    cooling = course.cold / course.hot
    temperature, cooling_step = course.hot * cooling**piece.done, cooling**piece.step
    smoothing = course.smoothing / HOUR / len(instance.machine_ready)
    order, accepted = solution.sequence[0], trail.current.solution.sequence[0]
    for _ in range(piece.evaluations):
        if has_begun(trail):
            copy_rows(accepted, order, 0, len(order))
            _change(order, random)
        temperature *= cooling_step
        place(instance, solution, context.scratch, 0, len(solution.sequence), course.rule, course.thrift)
        guide = smoothing * solution.finishes.sum()
        limit = energy[CURRENT] - temperature * math.log(1 - uniform(random)) - guide
        score_completions(context.targets, solution.arrival[-1], context.scratch.per_delivery, solution.scores)
        if haste_energy(aim, solution.scores) > limit:
            continue
        if aim.timing.anchored or aim.timing.punctual:
            _insert_idle_time(context, trail, aim)
        else:
            solution.scores[SCHEME] = scheme_deviation(context.targets, solution)
        found = total_energy(aim, solution.scores)
        if found <= limit:
            offer_solution(context, solution)
            copy_rows(order, accepted, 0, len(order))
            energy[CURRENT] = found + guide
            keep_if_best(trail, solution, found)


@routine
def _insert_idle_time(context: SearchContext, trail: Trail, aim: Aim) -> None:
    solution, timed, stages = context.solution, trail.trial.solution, len(context.solution.sequence)
    line_up(context.instance, solution, trail.trial)
    copy_rows(solution.start, timed.start, 0, stages)
    copy_rows(solution.arrival, timed.arrival, 0, stages + 1)
    copy_rows(solution.scores, timed.scores, 0, len(solution.scores))
    timed_energy(context, trail, aim, math.inf)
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

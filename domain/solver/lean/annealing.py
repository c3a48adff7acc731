"""Ruin and recreate under annealing: a few batches are taken out, and each is put back outward from one step."""

import math

from domain.solver.general.calendars import advance, retreat
from domain.solver.general.editing import take_out
from domain.solver.general.jit import inlined, kernel, routine
from domain.solver.general.layout import Layout, machine_of, position_after
from domain.solver.general.placement import place_batch
from domain.solver.lean.trial import Trial, begin, close_up, conclude, put_back, take
from domain.solver.problem import NO_DUE
from domain.solver.random_numbers import below, uniform
from domain.time.units import FOREVER

TIGHTENING = 0.4  # of the moves place part of one batch again; the rest take out whole batches
WITH_DELIVERY = 0.2  # of those take out all the batches of a delivery
MOST_NEIGHBOURS = 2  # that are taken out with a batch
JUST_IN_TIME, BACKWARD = 0.15, 0.4  # of the batches are put back so, and the rest forward
NEAREST, FARTHEST = 0.25, 40.0  # shifts in time, in usual operations


@kernel
def anneal(layout: Layout, trial: Trial, effort: int, temperature: float) -> None:
    """Try moves until `Layout.effort` reaches `effort`."""
    random = trial.random
    while layout.effort < effort:
        begin(layout, trial)
        layout.changeover_price = 2 * trial.costs.rates.changeover * uniform(random)
        operation = trial.free[below(random, trial.free_count)]
        if uniform(random) < TIGHTENING:
            _tighten(layout, trial, operation)
        else:
            _ruin(layout, trial, operation)
        for left in range(trial.taken_count, 0, -1):
            place = below(random, left)
            batch, trial.taken[place] = trial.taken[place], trial.taken[left - 1]
            _recreate(layout, trial, batch)
        conclude(layout, trial, True, -temperature * math.log(1 - uniform(random)))


@inlined
def _tighten(layout: Layout, trial: Trial, operation: int) -> None:
    """Move the steps before the operation up to it, or else it and the later steps up to those before."""
    batch = layout.batch[operation]
    if below(trial.random, 2):
        close_up(layout, trial, operation)
        return
    for step in range(layout.problem.batch_first[batch + 1] - 1, operation - 1, -1):
        take_out(layout, step)
    place_batch(layout, batch)


@inlined
def _ruin(layout: Layout, trial: Trial, operation: int) -> None:
    """Take out the operation's batch, and some that have work at about that time on the machines which it can use."""
    problem, random, batch = layout.problem, trial.random, layout.batch[operation]
    machine, time, first_mode = machine_of(layout, operation), layout.start[operation], problem.mode_first[operation]
    take(layout, trial, batch)
    if uniform(random) < WITH_DELIVERY:
        delivery = problem.delivery[batch]
        for member in range(layout.member_first[delivery], layout.member_first[delivery + 1]):
            take(layout, trial, layout.member[member])
    for _ in range(below(random, MOST_NEIGHBOURS + 1)):
        if below(random, 2):
            machine = problem.mode_machine[first_mode + below(random, problem.mode_first[operation + 1] - first_mode)]
        position = position_after(layout, machine, time) - below(random, 2)
        if layout.queue_first[machine] <= position < layout.queue_end[machine]:
            take(layout, trial, layout.batch[layout.queue[position]])


@inlined
def _recreate(layout: Layout, trial: Trial, batch: int) -> None:
    problem, needed, first = layout.problem, trial.costs.needed[batch], trial.first_free[batch]
    last, draw = problem.batch_first[batch + 1] - 1, uniform(trial.random)
    pivot = first + below(trial.random, last + 1 - first)
    if draw < JUST_IN_TIME:
        put_back(layout, trial, last, problem.now if needed == NO_DUE else needed)
    elif draw < JUST_IN_TIME + BACKWARD:
        put_back(layout, trial, pivot, min(_near(layout, trial, trial.old_end[pivot]), needed))
    else:
        began = trial.old_end[first] - problem.mode_work[problem.mode_first[first]]
        layout.not_before[first] = _near(layout, trial, began)
        place_batch(layout, batch)
        layout.not_before[first] = -FOREVER
        close_up(layout, trial, pivot)


@routine
def _near(layout: Layout, trial: Trial, time: int) -> int:
    """A random time before or after `time`. The logarithm of its distance is uniform."""
    problem = layout.problem
    distance = int(trial.usual_work * NEAREST * math.exp(uniform(trial.random) * math.log(FARTHEST / NEAREST)))
    if below(trial.random, 2):
        return min(advance(layout.calendars, problem.shop_calendar, time, distance), problem.horizon)
    return max(retreat(layout.calendars, problem.shop_calendar, time, distance), problem.now)

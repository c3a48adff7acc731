"""The batch subproblem: one batch's cheapest machines and starts, by dynamic programming over the stages.

A batch's place in time is its delay: how many slots it is behind the earliest that it could be at that stage.
"""

import math
from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.instance import Instance, machines_of
from domain.solver.flowshop.lagrangian.relaxation import CostRates, Relaxation
from domain.solver.flowshop.objectives import Targets
from domain.solver.jit import copy_rows, inlined, natural, routine
from domain.solver.problem import NONE

UNREACHABLE = 1e30


class _Delays(NamedTuple):
    """The range of delays among which a batch chooses."""

    batch: int
    least: int  # the least delay that it considers; the tables of the relaxation count from here
    width: int  # how many delays it considers


@routine
def solve_subproblem(
    instance: Instance, targets: Targets, relaxation: Relaxation, rates: CostRates, batch: int
) -> None:
    stages, delays = len(relaxation.machine), _within_reach(relaxation, batch)
    for delay in range(delays.width):
        relaxation.cheapest[0, delay] = 0
    for stage in range(stages):
        if relaxation.shortest[stage, batch] == 0:
            copy_rows(relaxation.cheapest[stage], relaxation.cheapest[stage + 1], 0, delays.width)
        else:
            _cross(instance, targets, relaxation, rates, delays, stage)
    delay = _best_completion(relaxation, rates, delays)
    relaxation.completion[batch] = relaxation.head[-1, batch] + delays.least + delay
    for stage in range(stages - 1, -1, -1):
        if relaxation.shortest[stage, batch] > 0:
            delay = _trace_back(instance, targets, relaxation, rates, delays, stage, delay)


@inlined
def _within_reach(relaxation: Relaxation, batch: int) -> _Delays:
    """A batch looks only so far from where it is, or a round would take time in the square of the shop's size."""
    every = relaxation.cumulative.shape[1] - relaxation.head[-1, batch]
    least, most = every, 0
    for stage in range(len(relaxation.machine)):
        if relaxation.shortest[stage, batch] > 0:
            placed = relaxation.machine[stage, batch] != NONE
            start = relaxation.start[stage, batch] if placed else int(relaxation.previous[stage, batch])
            delay = min(max(0, start - relaxation.head[stage, batch]), every - 1)
            least, most = min(least, delay), max(most, delay)
    least = max(0, least - relaxation.reach[batch])
    return _Delays(batch, least, min(most + relaxation.reach[batch], every) - least)


@inlined
def _cross(
    instance: Instance, targets: Targets, relaxation: Relaxation, rates: CostRates, delays: _Delays, stage: int
) -> None:
    """Extend the cheapest ways to reach this stage into the cheapest ways to reach the next."""
    batch, head = delays.batch, relaxation.head[stage, delays.batch] + delays.least
    before, starting, after = relaxation.cheapest[stage], relaxation.starting[stage], relaxation.cheapest[stage + 1]
    previous = targets.previous_machine[stage, batch]
    wanted, shift = np.float32(relaxation.previous[stage, batch] - head), np.float32(rates.shift * (previous != NONE))
    for delay in range(delays.width):
        starting[delay] = before[delay] + shift * abs(np.float32(np.int32(delay)) - wanted)
        after[delay] = UNREACHABLE
    for machine in machines_of(instance, stage):
        length = relaxation.length[batch, machine]
        if length == 0:
            continue
        slower = length - relaxation.shortest[stage, batch]
        surcharge = _surcharge(relaxation, rates, previous, machine)
        entry, leave = relaxation.cumulative[machine, head:], relaxation.cumulative[machine, head + length :]
        reached, marks = after[slower:], relaxation.marks
        if marks.marked[stage]:
            family, price = marks.family[batch], relaxation.price[machine, head:]
            at_start, at_end = marks.at_start[family, machine, head:], marks.at_end[family, machine, head + length :]
            for delay in range(delays.width - slower):
                extra = surcharge + price[delay] * (at_start[delay] + at_end[delay])
                reached[delay] = min(reached[delay], starting[delay] + (leave[delay] - entry[delay]) + extra)
        else:
            for delay in range(delays.width - slower):
                reached[delay] = min(reached[delay], starting[delay] + (leave[delay] - entry[delay]) + surcharge)
    least = after[0]
    for delay in range(delays.width):
        least = after[delay] = min(least, after[delay])


@inlined
def _surcharge(relaxation: Relaxation, rates: CostRates, previous: int, machine: int) -> np.float32:
    return np.float32(rates.shift * relaxation.machine_change * ((previous != NONE) & (previous != machine)))


@inlined
def _best_completion(relaxation: Relaxation, rates: CostRates, delays: _Delays) -> int:
    """The best delay at the end.

    A delivery is as late as its last batch. Even so each of its batches pays a share, or none would move up alone.
    """
    batch, siblings, other = delays.batch, 1, relaxation.sibling[delays.batch]
    due = last = rates.due[batch]
    while other != batch:
        siblings, last, other = siblings + 1, max(last, relaxation.completion[other]), relaxation.sibling[other]
    shared = rates.lateness[batch] / siblings
    own, least, best = rates.lateness[batch] - shared, math.inf, 0
    for delay in range(delays.width):
        end = float(relaxation.head[-1, batch] + delays.least + delay)
        cost = shared * max(0.0, end - due) + own * max(0.0, end - last) + rates.overrun * max(0.0, end - rates.horizon)
        if cost >= least:  # It only grows from here.
            break
        if cost + relaxation.cheapest[-1, delay] < least:
            least, best = cost + relaxation.cheapest[-1, delay], delay
    return best


@inlined
def _trace_back(
    instance: Instance,
    targets: Targets,
    relaxation: Relaxation,
    rates: CostRates,
    delays: _Delays,
    stage: int,
    delay: int,
) -> int:
    """Choose the stage's part of the cheapest way that leaves it by `delay`. Returns the delay at its start."""
    batch, after, head = (
        delays.batch,
        relaxation.cheapest[stage + 1],
        relaxation.head[stage, delays.batch] + delays.least,
    )
    while delay > 0 and after[natural(delay - 1)] <= after[natural(delay)]:
        delay -= 1
    least, waited = math.inf, 0
    for machine in machines_of(instance, stage):
        length = relaxation.length[batch, machine]
        wait = delay - (length - relaxation.shortest[stage, batch])
        if length > 0 and wait >= 0:
            start, marks = head + wait, relaxation.marks
            slots = relaxation.cumulative[machine, start + length] - relaxation.cumulative[machine, start]
            extra = _surcharge(relaxation, rates, targets.previous_machine[stage, batch], machine)
            if marks.marked[stage]:
                family = marks.family[batch]
                excess = marks.at_start[family, machine, start] + marks.at_end[family, machine, start + length]
                extra += relaxation.price[machine, start] * excess
            cost = relaxation.starting[stage, wait] + slots + extra
            if cost < least:
                least, waited, relaxation.machine[stage, batch] = cost, wait, machine
    relaxation.start[stage, batch] = head + waited
    return waited

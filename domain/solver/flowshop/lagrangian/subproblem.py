"""One batch's bid in the `market`: its cheapest machines and starts, by dynamic programming over the stages.

A batch's place in time is its delay: how many slots it is behind the earliest that it could be at that stage.
"""

import math
from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.instance import Instance, machines_of
from domain.solver.flowshop.lagrangian.relaxation import Market, Terms
from domain.solver.flowshop.objectives import Targets
from domain.solver.jit import copy_rows, inlined, natural, routine
from domain.solver.problem import NONE

UNREACHABLE = 1e30


class _Bid(NamedTuple):
    batch: int
    least: int  # the least delay that it considers; the tables of the market count from here
    width: int  # how many delays it considers


@routine
def buy(instance: Instance, targets: Targets, market: Market, terms: Terms, batch: int) -> None:
    stages, bid = len(market.machine), _within_reach(market, batch)
    for delay in range(bid.width):
        market.cheapest[0, delay] = 0
    for stage in range(stages):
        if market.shortest[stage, batch] == 0:
            copy_rows(market.cheapest[stage], market.cheapest[stage + 1], 0, bid.width)
        else:
            _cross(instance, targets, market, terms, bid, stage)
    delay = _best_completion(market, terms, bid)
    market.completion[batch] = market.head[-1, batch] + bid.least + delay
    for stage in range(stages - 1, -1, -1):
        if market.shortest[stage, batch] > 0:
            delay = _trace_back(instance, targets, market, terms, bid, stage, delay)


@inlined
def _within_reach(market: Market, batch: int) -> _Bid:
    """A batch looks only so far from where it is, or a round would take time in the square of the shop's size."""
    every = market.toll.shape[1] - market.head[-1, batch]
    least, most = every, 0
    for stage in range(len(market.machine)):
        if market.shortest[stage, batch] > 0:
            placed = market.machine[stage, batch] != NONE
            start = market.start[stage, batch] if placed else int(market.previous[stage, batch])
            delay = min(max(0, start - market.head[stage, batch]), every - 1)
            least, most = min(least, delay), max(most, delay)
    least = max(0, least - market.reach[batch])
    return _Bid(batch, least, min(most + market.reach[batch], every) - least)


@inlined
def _cross(instance: Instance, targets: Targets, market: Market, terms: Terms, bid: _Bid, stage: int) -> None:
    """From the cheapest ways to the stage, the cheapest ways to the next."""
    batch, head = bid.batch, market.head[stage, bid.batch] + bid.least
    before, starting, after = market.cheapest[stage], market.starting[stage], market.cheapest[stage + 1]
    previous = targets.previous_machine[stage, batch]
    wanted, shift = np.float32(market.previous[stage, batch] - head), np.float32(terms.shift * (previous != NONE))
    for delay in range(bid.width):
        starting[delay] = before[delay] + shift * abs(np.float32(np.int32(delay)) - wanted)
        after[delay] = UNREACHABLE
    for machine in machines_of(instance, stage):
        length = market.length[batch, machine]
        if length > 0:
            slower, surcharge = length - market.shortest[stage, batch], _surcharge(market, terms, previous, machine)
            entry, leave, reached = market.toll[machine, head:], market.toll[machine, head + length :], after[slower:]
            for delay in range(bid.width - slower):
                reached[delay] = min(reached[delay], starting[delay] + (leave[delay] - entry[delay]) + surcharge)
    least = after[0]
    for delay in range(bid.width):
        least = after[delay] = min(least, after[delay])


@inlined
def _surcharge(market: Market, terms: Terms, previous: int, machine: int) -> np.float32:
    return np.float32(terms.shift * market.machine_change * ((previous != NONE) & (previous != machine)))


@inlined
def _best_completion(market: Market, terms: Terms, bid: _Bid) -> int:
    """The delay at the end. A delivery is as late as its last batch, but each pays a share, or none would hurry."""
    batch, fellows, other = bid.batch, 1, market.fellow[bid.batch]
    due = last = terms.due[batch]
    while other != batch:
        fellows, last, other = fellows + 1, max(last, market.completion[other]), market.fellow[other]
    shared = terms.lateness[batch] / fellows
    own, least, best = terms.lateness[batch] - shared, math.inf, 0
    for delay in range(bid.width):
        end = float(market.head[-1, batch] + bid.least + delay)
        cost = shared * max(0.0, end - due) + own * max(0.0, end - last) + terms.overrun * max(0.0, end - terms.horizon)
        if cost >= least:  # It only grows from here.
            break
        if cost + market.cheapest[-1, delay] < least:
            least, best = cost + market.cheapest[-1, delay], delay
    return best


@inlined
def _trace_back(
    instance: Instance, targets: Targets, market: Market, terms: Terms, bid: _Bid, stage: int, delay: int
) -> int:
    """Buy the stage's part of the cheapest way that leaves it by `delay`. Returns the delay at its start."""
    batch, after, head = bid.batch, market.cheapest[stage + 1], market.head[stage, bid.batch] + bid.least
    while delay > 0 and after[natural(delay - 1)] <= after[natural(delay)]:
        delay -= 1
    least, waited = math.inf, 0
    for machine in machines_of(instance, stage):
        length = market.length[batch, machine]
        wait = delay - (length - market.shortest[stage, batch])
        if length > 0 and wait >= 0:
            toll = market.toll[machine, head + wait + length] - market.toll[machine, head + wait]
            surcharge = _surcharge(market, terms, targets.previous_machine[stage, batch], machine)
            cost = market.starting[stage, wait] + toll + surcharge
            if cost < least:
                least, waited, market.machine[stage, batch] = cost, wait, machine
    market.start[stage, batch] = head + waited
    return waited

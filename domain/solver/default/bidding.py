"""Rounds of bidding in the `market`. Each round's purchases are turned into a real plan."""

import math

import numpy as np

from domain.solver.archive import offer
from domain.solver.budget import Slice
from domain.solver.chance import below
from domain.solver.default.aim import Aim
from domain.solver.default.annealing import LEAST, Course, Trail, haste_energy, keep_if_best, timed_energy
from domain.solver.default.market import Market, Terms
from domain.solver.default.queues import line_up, machines_of, start_early
from domain.solver.ground import Ground
from domain.solver.jit import copy_rows, inlined, kernel, natural, routine
from domain.solver.objectives import score_completions
from domain.solver.placement import sort_by
from domain.solver.problem import NONE

HAGGLING = 0.3  # what a round adds to a slot's price for each user too many, as a share of the fine
UNREACHABLE = 1e30


@kernel
def bid(
    ground: Ground, market: Market, terms: Terms, trail: Trail, aim: Aim, course: Course, piece: Slice, cost: int
) -> None:
    """Go on bidding, at `cost` evaluations a round. The fine for sharing a slot goes from `hot` to `cold`."""
    turns = market.turns
    for count in range(piece.evaluations // cost):
        fine = course.hot * (course.cold / course.hot) ** (piece.done + piece.step * cost * count)
        _set_prices(market, fine)
        for turn in range(len(turns)):
            pick = turn + below(ground.random, len(turns) - turn)
            turns[turn], turns[pick] = turns[pick], turns[turn]
            _occupy(market, turns[turn], -1, fine)
            _buy(ground, market, terms, turns[turn])
            _occupy(market, turns[turn], 1, fine)
        _make_plan(ground, market, trail, aim)


@inlined
def _rent(market: Market, machine: int, slot: int, fine: float) -> float:
    """What one more user would pay."""
    return max(0.0, market.price[machine, slot] + fine * (market.users[machine, slot] - 0.5))


@routine
def _set_prices(market: Market, fine: float) -> None:
    machines, slots = market.price.shape
    for machine in range(machines):
        total = 0.0
        for slot in range(slots):
            change = HAGGLING * fine * (market.users[machine, slot] - 1)
            market.price[machine, slot] = max(0.0, market.price[machine, slot] + change)
            total += _rent(market, machine, slot, fine) + market.closed[machine, slot]
            market.toll[machine, slot + 1] = total


@routine
def _occupy(market: Market, batch: int, change: int, fine: float) -> None:
    """Add the batch to the users of the slots that it has bought, or with a `change` of -1 take it away."""
    for stage in range(len(market.machine)):
        if market.machine[stage, batch] == NONE:
            continue
        machine, start, more = natural(market.machine[stage, batch]), natural(market.start[stage, batch]), 0.0
        end = start + market.length[batch, machine]
        for slot in range(start, end):
            more -= _rent(market, machine, slot, fine)
            market.users[machine, slot] += change
            more += _rent(market, machine, slot, fine)
            market.toll[machine, slot + 1] += more
        later, step = market.toll[machine, end + 1 :], np.float32(more)
        for slot in range(len(later)):
            later[slot] += step


@routine
def _buy(ground: Ground, market: Market, terms: Terms, batch: int) -> None:
    """Find the batch's cheapest machines and starts by dynamic programming over its delay at each stage."""
    stages = len(market.machine)
    width = market.toll.shape[1] - market.head[-1, batch]
    for delay in range(width):
        market.cheapest[0, delay] = 0
    for stage in range(stages):
        if market.shortest[stage, batch] == 0:
            copy_rows(market.cheapest[stage], market.cheapest[stage + 1], 0, width)
        else:
            _cross(ground, market, terms, batch, stage, width)
    delay = _best_completion(ground, market, terms, batch, width)
    market.completion[batch] = market.head[-1, batch] + delay
    for stage in range(stages - 1, -1, -1):
        if market.shortest[stage, batch] > 0:
            delay = _trace_back(ground, market, terms, batch, stage, delay)


@inlined
def _cross(ground: Ground, market: Market, terms: Terms, batch: int, stage: int, width: int) -> None:
    """From the cheapest ways to the stage, the cheapest ways to the next."""
    head, known = market.head[stage, batch], ground.targets.previous_machine[stage, batch] != NONE
    before, starting, after = market.cheapest[stage], market.starting[stage], market.cheapest[stage + 1]
    wanted, shift = np.float32(market.previous[stage, batch] - head), np.float32(terms.shift * known)
    for delay in range(width):
        starting[delay] = before[delay] + shift * abs(np.float32(np.int32(delay)) - wanted)
        after[delay] = UNREACHABLE
    for machine in machines_of(ground.floor, stage):
        length = market.length[batch, machine]
        if length > 0:
            slower, surcharge = (
                length - market.shortest[stage, batch],
                _surcharge(ground, market, terms, batch, stage, machine),
            )
            entry, leave, reached = market.toll[machine, head:], market.toll[machine, head + length :], after[slower:]
            for delay in range(width - slower):
                reached[delay] = min(reached[delay], starting[delay] + (leave[delay] - entry[delay]) + surcharge)
    least = after[0]
    for delay in range(width):
        least = after[delay] = min(least, after[delay])


@inlined
def _surcharge(ground: Ground, market: Market, terms: Terms, batch: int, stage: int, machine: int) -> np.float32:
    previous = ground.targets.previous_machine[stage, batch]
    return np.float32(terms.shift * market.machine_change * ((previous != NONE) & (previous != machine)))


@inlined
def _best_completion(ground: Ground, market: Market, terms: Terms, batch: int, width: int) -> int:
    """The delay at the end. A delivery is as late as its last batch, but each pays a share, or none would hurry."""
    due = last = terms.due[batch]
    fellows = 1
    for other, delivery in enumerate(ground.targets.delivery):
        if delivery == ground.targets.delivery[batch] and other != batch:
            fellows, last = fellows + 1, max(last, market.completion[other])
    shared = terms.lateness[batch] / fellows
    own, least, best = terms.lateness[batch] - shared, math.inf, 0
    for delay in range(width):
        end = float(market.head[-1, batch] + delay)
        cost = shared * max(0.0, end - due) + own * max(0.0, end - last) + terms.overrun * max(0.0, end - terms.horizon)
        if cost >= least:  # It only grows from here.
            break
        if cost + market.cheapest[-1, delay] < least:
            least, best = cost + market.cheapest[-1, delay], delay
    return best


@inlined
def _trace_back(ground: Ground, market: Market, terms: Terms, batch: int, stage: int, delay: int) -> int:
    """Buy the stage's part of the cheapest way that leaves it by `delay`. Returns the delay at its start."""
    after, head = market.cheapest[stage + 1], market.head[stage, batch]
    while delay > 0 and after[natural(delay - 1)] <= after[natural(delay)]:
        delay -= 1
    least, waited = math.inf, 0
    for machine in machines_of(ground.floor, stage):
        length = market.length[batch, machine]
        wait = delay - (length - market.shortest[stage, batch])
        if length > 0 and wait >= 0:
            toll = market.toll[machine, head + wait + length] - market.toll[machine, head + wait]
            cost = market.starting[stage, wait] + toll + _surcharge(ground, market, terms, batch, stage, machine)
            if cost < least:
                least, waited, market.machine[stage, batch] = cost, wait, machine
    market.start[stage, batch] = head + waited
    return waited


@routine
def _make_plan(ground: Ground, market: Market, trail: Trail, aim: Aim) -> None:
    """Queue the batches on the machines that they bought, by the middle of their slots."""
    wolf, middles, trial = ground.wolf, ground.scratch.per_batch, trail.trial.wolf
    copy_rows(market.machine, wolf.machine, 0, len(wolf.machine))
    for stage, sequence in enumerate(wolf.sequence):
        for position, batch in enumerate(sequence):
            middles[position] = 2 * market.start[stage, batch] + market.length[batch, wolf.machine[stage, batch]]
        sort_by(middles, sequence)
    line_up(ground.floor, wolf, trail.trial)
    start_early(ground.floor, trail.trial, 0)
    score_completions(ground.targets, trial.arrival[-1], ground.scratch.per_delivery, trial.scores)
    if haste_energy(aim, trial.scores) < trail.energy[LEAST]:
        energy = timed_energy(ground, trail, aim, -math.inf)[0]
        offer(ground.archive, trial)
        keep_if_best(trail, trial, energy)

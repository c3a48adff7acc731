"""Rounds of bidding in the `market`. Each round's purchases are turned into a real plan."""

import math

import numpy as np

from domain.solver.budget import Slice
from domain.solver.flowshop.annealing.state import LEAST, Course, Trail, haste_energy, keep_if_best, timed_energy
from domain.solver.flowshop.context import SearchContext, offer_solution
from domain.solver.flowshop.lagrangian.relaxation import Market, Terms
from domain.solver.flowshop.lagrangian.subproblem import buy
from domain.solver.flowshop.objectives import score_completions
from domain.solver.flowshop.placement import sort_by
from domain.solver.flowshop.queues import line_up, start_early
from domain.solver.flowshop.scalarisation import Aim
from domain.solver.jit import copy_rows, inlined, kernel, natural, routine
from domain.solver.problem import NONE
from domain.solver.random_numbers import below

HAGGLING = 0.3  # what a round adds to a slot's price for each user too many, as a share of the fine


@kernel
def bid(
    market: Market, terms: Terms, context: SearchContext, trail: Trail, aim: Aim, course: Course, piece: Slice
) -> None:
    """Go on bidding. The fine for sharing a slot rises from the course's `hot` to its `cold`."""
    turns, cost = market.turns, market.round_cost
    for count in range(piece.evaluations // cost):
        fine = course.hot * (course.cold / course.hot) ** (piece.done + piece.step * cost * count)
        _set_prices(market, fine)
        for turn in range(len(turns)):
            pick = turn + below(context.random, len(turns) - turn)
            turns[turn], turns[pick] = turns[pick], turns[turn]
            _occupy(market, turns[turn], -1, fine)
            buy(context.instance, context.targets, market, terms, turns[turn])
            _occupy(market, turns[turn], 1, fine)
        _make_plan(context, market, trail, aim)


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
def _make_plan(context: SearchContext, market: Market, trail: Trail, aim: Aim) -> None:
    """Queue the batches on the machines that they bought, by the middle of their slots."""
    solution, middles, trial = context.solution, context.scratch.per_batch, trail.trial.solution
    copy_rows(market.machine, solution.machine, 0, len(solution.machine))
    for stage, sequence in enumerate(solution.sequence):
        for position, batch in enumerate(sequence):
            middles[position] = 2 * market.start[stage, batch] + market.length[batch, solution.machine[stage, batch]]
        sort_by(middles, sequence)
    line_up(context.instance, solution, trail.trial)
    start_early(context.instance, trail.trial, 0)
    score_completions(context.targets, trial.arrival[-1], context.scratch.per_delivery, trial.scores)
    if haste_energy(aim, trial.scores) < trail.energy[LEAST]:
        energy = timed_energy(context, trail, aim, -math.inf)[0]
        offer_solution(context, trial)
        keep_if_best(trail, trial, energy)

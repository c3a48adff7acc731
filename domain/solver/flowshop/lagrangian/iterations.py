"""The rounds of the Lagrangian relaxation.

A round updates the prices by a subgradient step, and then solves each batch's subproblem in a random order. Its result
is turned into a feasible plan.
"""

import math
from typing import NamedTuple

import numpy as np

from domain.solver.budget import Slice
from domain.solver.flowshop.annealing.state import LEAST, RunState, keep_if_best, regular_energy, timed_energy
from domain.solver.flowshop.context import SearchContext, offer_solution
from domain.solver.flowshop.lagrangian.changeovers import mark
from domain.solver.flowshop.lagrangian.relaxation import CostRates, Relaxation
from domain.solver.flowshop.lagrangian.subproblem import solve_subproblem
from domain.solver.flowshop.objectives import score_completions
from domain.solver.flowshop.placement import sort_by
from domain.solver.flowshop.queues import line_up, start_early
from domain.solver.flowshop.scalarisation import Scalarisation
from domain.solver.jit import copy_rows, inlined, kernel, natural, routine
from domain.solver.problem import NONE
from domain.solver.random_numbers import below


class Penalties(NamedTuple):
    """The penalty for sharing a slot, which changes geometrically over a run. A slot of shift in a start costs 1."""

    first: float
    last: float
    price_step: float  # what a round adds to a slot's price for each user too many, as a share of the penalty


@kernel
def iterate(
    relaxation: Relaxation,
    rates: CostRates,
    context: SearchContext,
    run: RunState,
    scalarisation: Scalarisation,
    penalties: Penalties,
    piece: Slice,
) -> None:
    """Go on with the rounds, from the prices and the choices that the last one left."""
    turns, cost = relaxation.turns, relaxation.round_cost
    for count in range(piece.evaluations // cost):
        penalty = penalties.first * (penalties.last / penalties.first) ** (piece.done + piece.step * cost * count)
        _set_prices(relaxation, penalty, penalties.price_step * penalty)
        for turn in range(len(turns)):
            pick = turn + below(context.random, len(turns) - turn)
            turns[turn], turns[pick] = turns[pick], turns[turn]
            _occupy(relaxation, turns[turn], -1, penalty)
            solve_subproblem(context.instance, context.targets, relaxation, rates, turns[turn])
            _occupy(relaxation, turns[turn], 1, penalty)
        _make_plan(context, relaxation, run, scalarisation)


@inlined
def _slot_cost(relaxation: Relaxation, machine: int, slot: int, penalty: float) -> float:
    """What one more user would pay for the slot."""
    return max(0.0, relaxation.price[machine, slot] + penalty * (relaxation.users[machine, slot] - 0.5))


@routine
def _set_prices(relaxation: Relaxation, penalty: float, step: float) -> None:
    machines, slots = relaxation.price.shape
    for machine in range(machines):
        total = 0.0
        for slot in range(slots):
            change = step * (relaxation.users[machine, slot] - 1)
            relaxation.price[machine, slot] = max(0.0, relaxation.price[machine, slot] + change)
            total += _slot_cost(relaxation, machine, slot, penalty) + relaxation.closed[machine, slot]
            relaxation.cumulative[machine, slot + 1] = total


@routine
def _occupy(relaxation: Relaxation, batch: int, change: int, penalty: float) -> None:
    """Add the batch to the users of the slots that it has chosen, or with a `change` of -1 take it away."""
    for stage in range(len(relaxation.machine)):
        if relaxation.machine[stage, batch] == NONE:
            continue
        machine, start, more = natural(relaxation.machine[stage, batch]), natural(relaxation.start[stage, batch]), 0.0
        end = start + relaxation.length[batch, machine]
        mark(relaxation.marks, stage, batch, machine, start, end, change)
        for slot in range(start, end):
            more -= _slot_cost(relaxation, machine, slot, penalty)
            relaxation.users[machine, slot] += change
            more += _slot_cost(relaxation, machine, slot, penalty)
            relaxation.cumulative[machine, slot + 1] += more
        later, step = relaxation.cumulative[machine, end + 1 :], np.float32(more)
        for slot in range(len(later)):
            later[slot] += step


@routine
def _make_plan(context: SearchContext, relaxation: Relaxation, run: RunState, scalarisation: Scalarisation) -> None:
    """Queue the batches on the machines that they chose, by the middle of their slots."""
    solution, middles, trial = context.solution, context.scratch.per_batch, run.trial.solution
    copy_rows(relaxation.machine, solution.machine, 0, len(solution.machine))
    for stage, sequence in enumerate(solution.sequence):
        for position, batch in enumerate(sequence):
            middles[position] = (
                2 * relaxation.start[stage, batch] + relaxation.length[batch, solution.machine[stage, batch]]
            )
        sort_by(middles, sequence)
    line_up(context.instance, solution, run.trial)
    start_early(context.instance, run.trial, 0)
    score_completions(context.targets, trial.arrival[-1], context.scratch.per_delivery, trial.scores)
    if regular_energy(scalarisation, trial.scores) < run.energy[LEAST]:
        energy = timed_energy(context, run, scalarisation, -math.inf)[0]
        offer_solution(context, trial)
        keep_if_best(run, trial, energy)

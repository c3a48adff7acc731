"""Scalarisation: a weighted sum of the objectives, which stands for their ranking during one local search.

As is usual in simulated annealing, the sum is called a plan's energy. Its unit is about what one small move changes,
so that the same temperatures suit every shop.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.idle_time import Timing
from domain.solver.flowshop.instance import NEVER
from domain.solver.imogwo.archive import BEST, NEAR_TIE
from domain.solver.jit import inlined
from domain.solver.problem import NO_DUE, Floats
from domain.solver.scores import DELIVERY, EXPEDITED, LATE_ORDERS, MAKESPAN, OBJECTIVES, SCHEME, TARDINESS
from domain.time.units import HOUR

TIE_BREAK = 0.02  # the weight of an objective that ranks below the one in focus


class Scalarisation(NamedTuple):
    focus: int  # the objective that the search is for
    weights: Floats  # [OBJECTIVES]; energy for each hour
    allowance: Floats  # [OBJECTIVES]; hours that cost nothing
    timing: Timing  # which idle time a plan gets before it is judged
    robustness: float = 0.0  # energy for each unit of `robustness_cost`; only sequence annealing counts it


def scalarise(
    context: SearchContext,
    held: Sequence[int],
    focus: int,
    ties: Sequence[int] = (),
    allowance: Floats | None = None,
    held_weight: float = 30.0,
) -> Scalarisation:
    """Weigh `focus` with 1 and `ties` with far less. The objectives `held` weigh `held_weight` beyond `allowance`."""
    allowance = np.zeros(OBJECTIVES) if allowance is None else allowance
    rank = np.zeros(OBJECTIVES)
    rank[list(ties)], rank[list(held)], rank[focus] = TIE_BREAK, held_weight, 1.0
    if EXPEDITED in held and len(held) > 1:
        rank[EXPEDITED] *= 10  # Otherwise the search would trade it for the other held objectives.
    rank *= varying(context)
    return Scalarisation(focus, rank / units_of(context), allowance, _timing(context, rank, focus, allowance))


def varying(context: SearchContext) -> tuple[bool, ...]:
    """[OBJECTIVES]; whether each can differ between plans."""
    targets = context.targets
    return bool(targets.expedited.any()), True, targets.dated, targets.dated, targets.rescheduling


def units_of(context: SearchContext) -> Floats:
    """[OBJECTIVES]; the hours by which a small move typically changes each objective: one unit of energy."""
    targets, operation = context.targets, context.instance.mean_duration / HOUR
    weights = targets.weight[targets.due != NO_DUE]
    late_orders = min(context.archive.scores[BEST, LATE_ORDERS], len(weights))
    lateness = 0.25 * operation * math.sqrt(1 + late_orders)  # A move shifts all that is late after it.
    units = np.empty(OBJECTIVES)
    units[EXPEDITED] = lateness * usual_weight(context, expedited=True)
    units[MAKESPAN] = 0.06 * operation
    units[DELIVERY] = 0.3 * operation / max(1, len(weights))
    units[TARDINESS] = lateness * usual_weight(context)
    units[SCHEME] = operation
    return units


def usual_weight(context: SearchContext, *, expedited: bool = False) -> float:
    """The mean weight of the deliveries that have a due date, or of those that are `expedited`."""
    targets = context.targets
    weights = targets.weight[targets.expedited > 0 if expedited else targets.due != NO_DUE]
    return float(weights.sum() / len(weights)) if weights.any() else 1.0


def near_tie(context: SearchContext, held: Sequence[int]) -> Floats:
    """An allowance of a little more makespan than the best plan's: nobody wants a shop reshuffled for a minute."""
    allowance = np.zeros(OBJECTIVES)
    if MAKESPAN in held:
        best = context.archive.scores[BEST, MAKESPAN]
        allowance[MAKESPAN] = best + NEAR_TIE * (best - context.archive.origin[MAKESPAN])
    return allowance


def energies(scalarisation: Scalarisation, scores: Floats) -> Floats:
    """The energy of each row of `scores` [plans, 6]."""
    return (np.maximum(scores[:, :OBJECTIVES] - scalarisation.allowance, 0) * scalarisation.weights).sum(axis=1)


@inlined
def energy_of(scalarisation: Scalarisation, scores: Floats, objective: int) -> float:
    return scalarisation.weights[objective] * max(0.0, scores[objective] - scalarisation.allowance[objective])


@inlined
def total_energy(scalarisation: Scalarisation, scores: Floats) -> float:
    energy = 0.0
    for objective in range(OBJECTIVES):
        energy += energy_of(scalarisation, scores, objective)
    return energy


def _timing(context: SearchContext, rank: Floats, focus: int, allowance: Floats) -> Timing:
    """Insert idle time if scheme or delivery deviation counts, and let it harm only the objectives that rank lower."""
    anchored, punctual = bool(rank[SCHEME]), bool(rank[DELIVERY] > rank[SCHEME])
    if not (anchored or punctual):
        return Timing()
    waiting = max(rank[SCHEME], rank[DELIVERY])
    stages_left_out = (context.instance.shortest[::-1] > 0).argmax(axis=0).max()  # at the end of a batch's route
    return Timing(
        anchored=anchored,
        punctual=punctual,
        keeps_dates=bool(max(rank[TARDINESS], rank[DELIVERY]) >= waiting),
        optimal=focus == SCHEME and not punctual,
        horizon=round(allowance[MAKESPAN] * HOUR) if rank[MAKESPAN] >= waiting else NEVER,
        first_stage=0 if anchored else int(len(context.instance.shortest) - 1 - stages_left_out),
    )

"""What a local search aims at: one number, its energy, that stands for a ranking of the objectives."""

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
from domain.solver.scores import DELIVERY, EXPEDITED, HOUR, LATE_ORDERS, MAKESPAN, OBJECTIVES, SCHEME, TARDINESS

TIE_BREAK = 0.02  # the weight of an objective that ranks below the one in focus


class Aim(NamedTuple):
    focus: int  # the objective that the search is for
    weights: Floats  # [OBJECTIVES]; energy for each hour
    allowance: Floats  # [OBJECTIVES]; hours that cost nothing
    timing: Timing
    strain: float = 0.0  # energy for each unit of `strain`, which is no score and is known only to the queues


def aim_at(
    context: SearchContext,
    held: Sequence[int],
    focus: int,
    ties: Sequence[int] = (),
    allowance: Floats | None = None,
    firmness: float = 30.0,
) -> Aim:
    """Minimise `focus`, and then `ties`. The objectives `held` weigh `firmness` times as much beyond `allowance`."""
    allowance = np.zeros(OBJECTIVES) if allowance is None else allowance
    rank = np.zeros(OBJECTIVES)
    rank[list(ties)], rank[list(held)], rank[focus] = TIE_BREAK, firmness, 1.0
    if EXPEDITED in held and len(held) > 1:
        rank[EXPEDITED] *= 10  # or the search would pay for the other held objectives with it
    rank *= varying(context)
    return Aim(focus, rank / units_of(context), allowance, _timing(context, rank, focus, allowance))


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
    """Of the deliveries that have a date, or an expedited one."""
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


def energies(aim: Aim, scores: Floats) -> Floats:
    """[plans]; of `scores` [plans, 6]."""
    return (np.maximum(scores[:, :OBJECTIVES] - aim.allowance, 0) * aim.weights).sum(axis=1)


@inlined
def energy_of(aim: Aim, scores: Floats, objective: int) -> float:
    return aim.weights[objective] * max(0.0, scores[objective] - aim.allowance[objective])


@inlined
def total_energy(aim: Aim, scores: Floats) -> float:
    energy = 0.0
    for objective in range(OBJECTIVES):
        energy += energy_of(aim, scores, objective)
    return energy


def _timing(context: SearchContext, rank: Floats, focus: int, allowance: Floats) -> Timing:
    """Wait for the sake of either deviation, and let that harm only the objectives that rank lower."""
    anchored, punctual = bool(rank[SCHEME]), bool(rank[DELIVERY] > rank[SCHEME])
    if not (anchored or punctual):
        return Timing()
    waiting = max(rank[SCHEME], rank[DELIVERY])
    stages_left_out = (context.instance.shortest[::-1] > 0).argmax(axis=0).max()  # at the end of a batch's route
    return Timing(
        anchored=anchored,
        punctual=punctual,
        keeps_dates=bool(max(rank[TARDINESS], rank[DELIVERY]) >= waiting),
        pulling=focus == SCHEME and not punctual,
        horizon=round(allowance[MAKESPAN] * HOUR) if rank[MAKESPAN] >= waiting else NEVER,
        first_stage=0 if anchored else int(len(context.instance.shortest) - 1 - stages_left_out),
    )

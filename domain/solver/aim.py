"""What a local search aims at: one number, its energy, that stands for a ranking of the objectives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from domain.solver.floor import NEVER
from domain.solver.ground import Ground
from domain.solver.jit import inlined
from domain.solver.objectives import DELIVERY, EXPEDITED, HOUR, MAKESPAN, OBJECTIVES, SCHEME, TARDINESS
from domain.solver.problem import NO_DUE, Floats
from domain.solver.timing import Timing

HELD = 30.0  # the weight of an objective that outranks the one in focus
TIE_BREAK = 0.02  # and of one that ranks below it


class Aim(NamedTuple):
    focus: int  # the objective that the search is for
    weights: Floats  # [OBJECTIVES]; energy for each hour
    allowance: Floats  # [OBJECTIVES]; hours that cost nothing
    timing: Timing


def aim_at(
    ground: Ground,
    held: Sequence[int],
    focus: int,
    ties: Sequence[int] = (),
    allowance: Floats | None = None,
    firmness: float = 30.0,
) -> Aim:
    """Minimise `focus` without giving way on the objectives `held`, beyond their `allowance`; then those in `ties`."""
    targets, units = ground.targets, _units(ground)
    allowance = np.zeros(OBJECTIVES) if allowance is None else allowance
    rank = np.zeros(OBJECTIVES)
    rank[list(ties)], rank[list(held)], rank[focus] = 0.02, firmness, 1.0
    if not targets.dated:
        rank[[EXPEDITED, DELIVERY, TARDINESS]] = 0
    if not targets.expedited.any():
        rank[EXPEDITED] = 0
    anchored = bool(targets.rescheduling and rank[SCHEME])
    punctual = bool(rank[DELIVERY] > anchored * rank[SCHEME] or (rank[DELIVERY] and focus == MAKESPAN))
    waits_for = max(anchored * rank[SCHEME], punctual * rank[DELIVERY])
    last_stages = len(ground.floor.shortest) - 1 - (ground.floor.shortest[::-1] > 0).argmax(axis=0)
    timing = Timing(
        anchored=anchored,
        punctual=punctual,
        keeps_dates=bool(punctual or max(rank[TARDINESS], rank[DELIVERY]) >= waits_for),
        pulling=anchored and not punctual and focus == SCHEME,
        horizon=round(allowance[MAKESPAN] * HOUR) if rank[MAKESPAN] >= waits_for else NEVER,
        first_stage=0 if anchored else int(last_stages.min()),
    )
    return Aim(focus, rank / units, allowance, timing)


def _units(ground: Ground) -> Floats:
    """[OBJECTIVES]; the hours by which a small move typically changes each objective: one unit of energy."""
    operation = ground.floor.mean_duration / HOUR
    weights = ground.targets.weight[ground.targets.due != NO_DUE]
    late_orders = min(ground.archive.scores[0, 5], len(weights))
    units = np.empty(OBJECTIVES)
    units[MAKESPAN] = 0.06 * operation
    units[[EXPEDITED, TARDINESS]] = (
        0.25 * operation * np.sqrt(1 + late_orders) * (weights.mean() if weights.any() else 1)
    )
    units[DELIVERY] = 0.3 * operation / max(1, len(weights))
    units[SCHEME] = 1.0 * operation
    return units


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

"""Scalarisation: a weighted sum of the objectives, called a plan's energy, that stands for their ranking."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from domain.solver.general.layout import Layout
from domain.solver.general.problem import GeneralProblem
from domain.solver.general.scoring import BREACH, REAL_TARDINESS, SCORES
from domain.solver.problem import NO_DUE, NONE, Floats
from domain.solver.scores import DELIVERY, EXPEDITED, MAKESPAN, SCHEME, TARDINESS
from domain.time.units import HOUR

FIRM = 30.0  # the weight of an objective that ranks above the one in focus
TIE_BREAK = 0.02  # and of one that ranks below
BREACH_WEIGHT = 1e4


class Scalarisation(NamedTuple):
    focus: int  # the objective that the search is for
    weights: Floats  # [SCORES]; energy for each hour

    def energies(self, scores: Floats) -> Floats:
        """[plans]; of `scores` [plans, SCORES]."""
        return (scores * self.weights).sum(axis=1)


def scalarise(layout: Layout, focus: int, held: Sequence[int] = (), ties: Sequence[int] = ()) -> Scalarisation:
    """Minimise `focus`, and then `ties`, without giving up the objectives `held`."""
    rank = np.zeros(SCORES)
    rank[list(ties)], rank[list(held)], rank[focus], rank[BREACH] = TIE_BREAK, FIRM, 1.0, BREACH_WEIGHT
    if EXPEDITED in held and len(held) > 1:
        rank[EXPEDITED] *= 10  # or the search would pay for the other held objectives with it
    rank[REAL_TARDINESS] = TIE_BREAK**2 * rank[TARDINESS]
    return Scalarisation(focus, rank / units_of(layout))


def varying(problem: GeneralProblem) -> list[int]:
    """The objectives in which plans can differ."""
    dated = (problem.due != NO_DUE).any()
    varies = {EXPEDITED: problem.expedited.any(), MAKESPAN: True, DELIVERY: dated, TARDINESS: dated}
    varies[SCHEME] = (problem.previous_machine[problem.fixed == 0] != NONE).any()
    return [objective for objective, differs in varies.items() if differs]


def usual_work(problem: GeneralProblem) -> float:
    """The mean of the operations' times on their fastest machines."""
    return float(np.minimum.reduceat(problem.mode_work, problem.mode_first[:-1]).mean())


def units_of(layout: Layout) -> Floats:
    """[SCORES]; the hours by which a small move typically changes each objective: one unit of energy."""
    problem = layout.problem
    units = np.full(SCORES, usual_work(problem) / HOUR)
    dated, expedited = problem.weight[problem.due != NO_DUE], problem.weight[problem.expedited > 0]
    units[[TARDINESS, REAL_TARDINESS]] *= dated.mean() if dated.any() else 1.0
    units[EXPEDITED] *= expedited.mean() if expedited.any() else 1.0
    units[MAKESPAN] /= 4
    units[DELIVERY] /= 2 * max(1, len(dated))
    return units

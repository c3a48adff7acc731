"""NSGA-II and MOPSO from pymoo, with the parameters of the paper's Table 5."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM

from benchmarks.rivals.random_keys import RandomKeys
from domain.solver.problem import Floats

POPULATION = ARCHIVE = 50
INERTIA = (0.9, 0.4)


def nsga2(keys: RandomKeys, evaluations: int, seed: int) -> None:
    # The mutation rate of 0.1 is taken for each key, not each individual: NSGA-II does better that way.
    algorithm = NSGA2(
        POPULATION,
        crossover=SBX(prob=0.8, eta=20),
        mutation=PM(prob=1.0, prob_var=0.1, eta=20),
        eliminate_duplicates=False,
    )
    algorithm.setup(_Shop(keys), termination=("n_eval", evaluations), seed=seed).run()


def mopso(keys: RandomKeys, evaluations: int, seed: int) -> None:
    algorithm = _Swarm(POPULATION, c1=2.0, c2=2.0, archive_size=ARCHIVE, seed=seed)
    algorithm.setup(_Shop(keys), termination=("n_eval", evaluations), seed=seed)
    while keys.evaluations < evaluations:
        algorithm.w = np.interp(keys.evaluations, (0, evaluations), INERTIA)
        algorithm.next()


class _Shop(Problem):
    def __init__(self, keys: RandomKeys) -> None:
        super().__init__(n_var=keys.dimensions, n_obj=2, xl=0.0, xu=1.0)
        self._keys = keys

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = self._keys.score(x)


class _Swarm(MOPSO_CD):
    """pymoo's rules, a swarm at a time: it computes crowding afresh for each particle, which takes most of a run."""

    def _select_diverse_leaders(self) -> list[Individual]:
        crowding = self.cd.do(self.archive.get("F"))
        one, other = self.random_state.integers(len(crowding), size=(2, self.pop_size))
        return [self.archive[index] for index in np.where(crowding[one] > crowding[other], one, other)]

    def _update_pbest(self, new_pop: Population) -> None:
        # Of two points that do not dominate each other both are extremes, so pymoo's tie-break keeps the old one.
        scores = new_pop.get("F")
        better = (scores <= self.pbest_f).all(axis=1) & (scores < self.pbest_f).any(axis=1)
        self.pbest[better], self.pbest_f[better] = new_pop[better], scores[better]

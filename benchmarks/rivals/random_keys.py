"""The paper's two-layer code as a point in [0, 1]ⁿ, which is what the continuous algorithms move."""

import moocore
import numpy as np

from domain.solver.flowshop.decoding import CodeScorer
from domain.solver.problem import Floats, Problem, Scores

COLUMNS = [Scores._fields.index(name) for name in ("makespan", "delivery_deviation")]


class RandomKeys:
    """The first half of a point, sorted, gives the job layer. The second half picks each operation's machine."""

    def __init__(self, problem: Problem) -> None:
        self._decoder = CodeScorer(problem)
        self._seen: list[Floats] = []
        self.dimensions = 2 * len(self._decoder.batches)

    def score(self, points: Floats) -> Floats:
        """Makespan and delivery deviation [points, 2]."""
        order, choice = np.hsplit(points, 2)
        options = self._decoder.options
        machines = np.minimum((choice * options).astype(np.int64), options - 1)
        scores = self._decoder.score(self._decoder.batches[order.argsort(axis=1)], machines)[:, COLUMNS]
        self._seen.append(scores)
        return scores

    @property
    def evaluations(self) -> int:
        return sum(map(len, self._seen))

    def front(self) -> Floats:
        """The best of all that was ever scored, so a rival loses nothing to a full archive."""
        return moocore.filter_dominated(np.concatenate(self._seen))

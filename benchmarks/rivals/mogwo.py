"""The multi-objective grey wolf optimiser of Mirjalili, Saremi, Mirjalili and Coelho (2016)."""

import moocore
import numpy as np
from numpy.random import Generator

from benchmarks.rivals.random_keys import RandomKeys
from domain.solver.problem import Floats, Ints

WOLVES = ARCHIVE = 50
LEADERS = 3
# The authors' own settings, which the IMOGWO paper does not restate.
GRID, INFLATION, LEADER_PRESSURE, DELETION_PRESSURE = 10, 0.1, 4, 2


def mogwo(keys: RandomKeys, evaluations: int, seed: int) -> None:
    random, iterations = np.random.default_rng(seed), evaluations // WOLVES - 1
    wolves = random.random((WOLVES, keys.dimensions))
    archive, scores = _archived(wolves, keys.score(wolves), random)
    for iteration in range(iterations):
        a = 2 * (1 - iteration / iterations)
        leaders = archive[_leaders(scores, random)]  # [leaders, wolves, dimensions]
        r1, r2 = random.random((2, *leaders.shape), np.float32)
        distance = np.abs(2 * r2 * leaders - wolves)
        wolves = (leaders - a * (2 * r1 - 1) * distance).mean(axis=0).clip(0, 1)
        archive, scores = _archived(np.vstack((archive, wolves)), np.vstack((scores, keys.score(wolves))), random)


def _crowds(scores: Floats) -> Ints:
    """For each member, how many share its cell of a grid over the objectives."""
    span = np.maximum(np.ptp(scores, axis=0), 1e-12)
    cell = (((scores - scores.min(axis=0)) / span + INFLATION) / (1 + 2 * INFLATION) * GRID).astype(int) @ (GRID, 1)
    return np.bincount(cell)[cell]


def _leaders(scores: Floats, random: Generator) -> Ints:
    """Each wolf's α, β and δ: distinct where the archive allows, by a roulette that favours sparse cells."""
    chance = _crowds(scores) ** -(LEADER_PRESSURE + 1.0)  # a cell's chance is shared among its members
    # Sorting exponential draws over the chances is a roulette without replacement, for all wolves at once.
    ranked = (random.exponential(size=(WOLVES, len(scores))) / chance).argsort(axis=1)
    return ranked[:, np.arange(LEADERS) % len(scores)].T


def _archived(points: Floats, scores: Floats, random: Generator) -> tuple[Floats, Floats]:
    """The non-dominated points; if they are too many, crowded cells lose members."""
    kept = np.flatnonzero(moocore.is_nondominated(scores))
    while len(kept) > ARCHIVE:
        chance = _crowds(scores[kept]) ** (DELETION_PRESSURE - 1.0)
        kept = np.delete(kept, random.choice(len(kept), p=chance / chance.sum()))
    return points[kept], scores[kept]

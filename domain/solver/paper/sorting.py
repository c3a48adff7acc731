"""Non-dominated sorting."""

import numpy as np

from domain.solver.archive import covers
from domain.solver.crowding import crowding
from domain.solver.jit import inlined, kernel
from domain.solver.problem import NONE, Floats, Ints


def fittest_first(scores: Floats, axes: Ints) -> Ints:
    """The rows of `scores` [wolves, 6] by front, and within a front the least crowded first.

    A wolf with the same scores as an earlier one goes last, or the pack would soon be fifty copies of one.
    """
    front, dominators, members = np.empty((3, len(scores)), np.int64)
    distance = np.empty(len(scores))
    _sort_into_fronts(scores, axes, front, dominators, members, distance)
    return np.lexsort((-distance, front))


@inlined
def dominates(one: Floats, other: Floats, axes: Ints) -> bool:
    return covers(one, other, axes) and not covers(other, one, axes)


@inlined
def _equal(one: Floats, other: Floats, axes: Ints) -> bool:
    return covers(one, other, axes) and covers(other, one, axes)


@kernel
def _sort_into_fronts(
    scores: Floats, axes: Ints, front: Ints, dominators: Ints, members: Ints, distance: Floats
) -> None:
    """Set each wolf's `front`, from 0, and its crowding `distance` there. The other two arrays are working space."""
    wolves = len(scores)
    for wolf in range(wolves):
        front[wolf], dominators[wolf], distance[wolf] = NONE, 0, 0.0
        for other in range(wolf):
            if front[other] == NONE and _equal(scores[wolf], scores[other], axes):
                front[wolf] = wolves
                break
    for wolf in range(wolves):
        for other in range(wolves):
            if front[wolf] == front[other] == NONE:
                dominators[wolf] += dominates(scores[other], scores[wolf], axes)
    for level in range(wolves):
        count = 0
        for wolf in range(wolves):
            if front[wolf] == NONE and dominators[wolf] == 0:
                front[wolf], members[count] = level, wolf
                count += 1
        if count == 0:
            return
        crowding(scores, members[:count], axes, distance)
        for other in range(wolves):
            if front[other] == NONE:
                for member in members[:count]:
                    dominators[other] -= dominates(scores[member], scores[other], axes)

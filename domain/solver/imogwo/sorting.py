"""Non-dominated sorting."""

import numpy as np
from numpy.typing import NDArray

from domain.solver.imogwo.archive import EQUAL, covers
from domain.solver.imogwo.crowding import crowding
from domain.solver.jit import inlined, kernel, natural
from domain.solver.problem import NONE, Floats, Ints

Bools = NDArray[np.bool_]


def fittest_first(scores: Floats, axes: Ints) -> Ints:
    """The rows of `scores` [wolves, 6] by front, and within a front the least crowded first.

    A wolf with the same scores as an earlier one goes last, or the pack would soon be fifty copies of one.
    """
    front, dominators, members = np.empty((3, len(scores)), np.int64)
    distance, covering = np.empty(len(scores)), np.ones((len(scores), len(scores)), np.bool_)
    _compare(scores.T[axes], covering)
    _sort_into_fronts(scores, axes, covering, front, dominators, members, distance)
    return np.lexsort((-distance, front))


@inlined
def dominates(one: Floats, other: Floats, axes: Ints) -> bool:
    return covers(one, other, axes) and not covers(other, one, axes)


@kernel
def _compare(values: Floats, covering: Bools) -> None:
    """Clear `covering[one, other]` where `one` is worse on some axis of `values` [axes, wolves]."""
    axes, wolves = values.shape
    for axis in range(axes):
        for one in range(wolves):
            own = values[axis, one]
            for other in range(wolves):
                covering[one, other] &= own <= values[axis, other] + EQUAL


@kernel
def _sort_into_fronts(
    scores: Floats, axes: Ints, covering: Bools, front: Ints, dominators: Ints, members: Ints, distance: Floats
) -> None:
    """Set each wolf's `front`, from 0, and its crowding `distance` there; `dominators` and `members` are scratch."""
    wolves = len(scores)
    for wolf in range(wolves):
        front[wolf], dominators[wolf], distance[wolf] = NONE, 0, 0.0
        for other in range(wolf):
            if (front[other] == NONE) & covering[wolf, other] & covering[other, wolf]:
                front[wolf] = wolves
    for wolf in range(wolves):
        if front[wolf] == NONE:
            _count_dominated(covering, wolf, dominators, 1)
    for level in range(wolves):
        count = 0
        for wolf in range(wolves):
            if (front[wolf] == NONE) & (dominators[wolf] == 0):
                front[wolf], members[count] = level, wolf
                count += 1
        if count == 0:
            return
        crowding(scores, members[:count], axes, distance)
        for member in members[:count]:
            _count_dominated(covering, natural(member), dominators, -1)


@inlined
def _count_dominated(covering: Bools, wolf: int, dominators: Ints, change: int) -> None:
    for other in range(len(dominators)):
        dominators[other] += change * (covering[wolf, other] > covering[other, wolf])

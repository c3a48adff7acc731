"""The external archive: the non-dominated plans found so far, and the best by the goal."""

import math
from typing import NamedTuple

import numpy as np

from domain.solver.imogwo.crowding import crowding
from domain.solver.jit import copy_rows, inlined, routine
from domain.solver.problem import Floats, Ints, Scores, Search
from domain.solver.scores import EXPEDITED, MAKESPAN, OBJECTIVES, PLACE, SCHEME
from domain.time.units import HOUR

BEST = 0  # the row of the best plan by the goal; the front is in the rows after it
EQUAL = 1e-9  # hours: far below a millisecond, and above the rounding of a sum
NEAR_TIE = 0.01  # a loss that is worth a steadier plan, as a share of the objective


class Archive(NamedTuple):
    """A plan is two tables of one two-dimensional shape, such as [stages, batches], which only its decoder reads."""

    machine: Ints  # [rows, *shape]
    start: Ints  # [rows, *shape]
    scores: Floats  # [rows, 6]
    size: Ints  # [1]; rows in use, BEST included
    axes: Ints  # [4]; the objectives of dominance
    goal: Ints  # [OBJECTIVES]; all of them, the most important first
    origin: Floats  # [OBJECTIVES]; where each is counted from in a near-tie: makespan from the earliest start
    members: Ints  # [rows]; working space
    distance: Floats  # [rows]; working space


def new_archive(shape: tuple[int, int], earliest: int, search: Search) -> Archive:
    """An empty archive for plans whose tables have this `shape`, and in which nothing starts before `earliest`."""
    axes = [EXPEDITED, MAKESPAN, PLACE[search.second], SCHEME]
    goal = dict.fromkeys([EXPEDITED, *(PLACE[name] for name in search.goal), *axes, *range(OBJECTIVES)])
    # A best plan by some other objective need not be on the front, and takes one of its places.
    places = search.front_size - any(PLACE[name] not in axes for name in search.goal)
    rows = max(1, places) + 2  # BEST, and a newcomer until room is made for it
    origin = np.zeros(OBJECTIVES)
    origin[MAKESPAN] = earliest / HOUR
    return Archive(
        machine=np.zeros((rows, *shape), np.int64),
        start=np.zeros((rows, *shape), np.int64),
        scores=np.full((rows, 6), math.inf),
        size=np.ones(1, np.int64),
        axes=np.array(axes, np.int64),
        goal=np.array(list(goal), np.int64),
        origin=origin,
        members=np.zeros(rows, np.int64),
        distance=np.zeros(rows),
    )


def front_rows(archive: Archive, most: int) -> list[int]:
    """The row of the best plan, and then those of the rest of the front in the order of the goal."""
    scores = archive.scores[: archive.size[0]]
    others = np.flatnonzero((scores[:, archive.axes] < scores[BEST, archive.axes] - EQUAL).any(axis=1))
    return [BEST, *sorted(others.tolist(), key=lambda row: scores[row, archive.goal].tolist())][: max(1, most)]


def scores_at(archive: Archive, row: int) -> Scores:
    expedited, makespan, delivery, tardiness, scheme, late_orders = archive.scores[row].tolist()
    return Scores(expedited, makespan, delivery, tardiness, scheme, int(late_orders))


@inlined
def covers(one: Floats, other: Floats, axes: Ints) -> bool:
    """Whether `one` is as good as `other` on every axis."""
    worse = False
    for axis in axes:
        worse |= one[axis] > other[axis] + EQUAL
    return not worse


@inlined
def precedes(one: Floats, other: Floats, goal: Ints) -> bool:
    """Whether `one` is better than `other`, read lexicographically."""
    for objective in goal:
        if abs(one[objective] - other[objective]) > EQUAL:
            return one[objective] < other[objective]
    return False


@routine
def offer(archive: Archive, machine: Ints, start: Ints, scores: Floats) -> None:
    """Keep a plan if it is the best so far, or if nothing on the front is as good on every axis."""
    if precedes(scores, archive.scores[BEST], archive.goal):
        _store(archive, BEST, machine, start, scores)
    for row in range(archive.size[0] - 1, BEST, -1):
        if covers(archive.scores[row], scores, archive.axes):
            return
    for row in range(archive.size[0] - 1, BEST, -1):
        if covers(scores, archive.scores[row], archive.axes):
            _remove(archive, row)
    _store(archive, archive.size[0], machine, start, scores)
    archive.size[0] += 1
    if archive.size[0] == len(archive.scores):
        _remove(archive, _least_valuable(archive))


@routine
def measure_room(archive: Archive) -> None:
    """Set `distance` to the crowding distance of each plan on the front."""
    members = archive.members[: archive.size[0] - 1]
    for position in range(len(members)):
        members[position] = position + 1
    crowding(archive.scores, members, archive.axes, archive.distance)


@routine
def _least_valuable(archive: Archive) -> int:
    """The most crowded plan. Spared, in this order, are the best, the extremes, and the steadiest of the near-ties."""
    measure_room(archive)
    scores, value, size = archive.scores, archive.distance, archive.size[0]
    for row in range(1, size):
        value[row] = min(value[row], 5.0) + 10_000 * covers(scores[row], scores[BEST], archive.axes)
    for axis in archive.axes:
        lowest, varies = 1, False
        for row in range(2, size):
            varies |= scores[row, axis] != scores[1, axis]
            lowest = row if scores[row, axis] < scores[lowest, axis] else lowest
        value[lowest] += 1000 * varies
    for loss in (0.0, NEAR_TIE / 5, NEAR_TIE, 5 * NEAR_TIE, math.inf):
        steadiest = BEST
        for row in range(1, size):
            if scores[row, SCHEME] < scores[steadiest, SCHEME] and _ties(archive, scores[row], loss):
                steadiest = row
        value[steadiest] += 10
    least = 1
    for row in range(2, size):
        least = row if value[row] < value[least] else least
    return least


@inlined
def _ties(archive: Archive, scores: Floats, loss: float) -> bool:
    """Whether a plan is within `loss` of the best on all that outranks scheme deviation, and no later if expedited."""
    for objective in archive.goal:
        if objective == SCHEME:
            break
        best = archive.scores[BEST, objective] + EQUAL
        if scores[objective] > best + (0.0 if objective == EXPEDITED else loss * (best - archive.origin[objective])):
            return False
    return True


@inlined
def _store(archive: Archive, row: int, machine: Ints, start: Ints, scores: Floats) -> None:
    copy_rows(machine, archive.machine[row], 0, len(machine))
    copy_rows(start, archive.start[row], 0, len(start))
    copy_rows(scores, archive.scores[row], 0, len(scores))


@inlined
def _remove(archive: Archive, row: int) -> None:
    archive.size[0] -= 1
    last = archive.size[0]
    _store(archive, row, archive.machine[last], archive.start[last], archive.scores[last])

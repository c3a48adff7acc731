"""Crowding distance: how much room a plan has on its front."""

import math

from domain.solver.jit import routine
from domain.solver.problem import Floats, Ints


@routine
def crowding(scores: Floats, members: Ints, axes: Ints, distance: Floats) -> None:
    """Set `distance` for the rows of `scores` [plans, 6] listed in `members`, which is reordered.

    It is the sum, over the objectives in `axes`, of the gap between a plan's two neighbours as a share of the front's
    span; infinite at the ends. An objective on which all agree says nothing.
    """
    for member in members:
        distance[member] = 0.0
    for axis in axes:
        for position in range(1, len(members)):
            member = members[position]
            while position > 0 and scores[members[position - 1], axis] > scores[member, axis]:
                members[position] = members[position - 1]
                position -= 1
            members[position] = member
        span = scores[members[-1], axis] - scores[members[0], axis]
        if span > 0:
            distance[members[0]] = distance[members[-1]] = math.inf
            for position in range(1, len(members) - 1):
                gap = scores[members[position + 1], axis] - scores[members[position - 1], axis]
                distance[members[position]] += gap / span

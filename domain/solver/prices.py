"""What a rescheduling pays for moving work. This module does not import numba.

The unit is one *move*: an operation, some days ahead, that goes to another machine or starts over an hour off its
published time.
"""

from typing import NamedTuple

from domain.solver.problem import Ints
from domain.time.units import HOUR

SLIGHT_SHIFT = HOUR  # working time; an operation that stays on its machine and shifts no more hardly counts as moved
SLIGHT_MOVE = 0.2  # what such a shift costs at most
SHIFT_A_MOVE = 200 * HOUR  # a shift this long costs one move more
LATER_END_A_MOVE = 4 * HOUR  # and so does putting the plan's end back by this much
NEAR, FAR, HALFWAY = 2.0, 0.5, 24 * HOUR  # a move counts NEAR now, FAR in the end, and their mean so far ahead


class Prices(NamedTuple):
    move: float  # weighted hours of tardiness that one move is worth
    newly_late: float  # the same for each delivery that is late, and was not in the published plan
    on_time: Ints  # [orders]; 1 for those that are new, or were on time in the published plan


def nearness(ahead: int) -> float:
    """How much a move counts, for an operation that was to start so much working time from now."""
    return FAR + (NEAR - FAR) / (1 + max(ahead, 0) / HALFWAY)


def move_size(shift: int, other_machine: bool) -> float:
    """The moves that one operation counts for, before its nearness. `shift` is working time, and not negative."""
    if other_machine or shift > SLIGHT_SHIFT:
        return 1 + shift / SHIFT_A_MOVE
    return SLIGHT_MOVE * (SLIGHT_SHIFT + shift) / (2 * SLIGHT_SHIFT) if shift else 0.0

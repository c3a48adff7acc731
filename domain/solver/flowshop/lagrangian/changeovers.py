"""Changeovers in the Lagrangian relaxation.

A changeover depends on the work before it, which a batch that is planned alone does not know. So every operation is
lengthened by a usual changeover, and each one that has chosen its slots leaves a mark at both of its ends. An operation
that would start or end at a mark pays for the excess of that changeover over the usual one, at the slot's price. The
excess is negative between operations of one family, which draws them together.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.solver.flowshop.instance import Instance, integers
from domain.solver.jit import inlined, natural
from domain.solver.problem import Floats, Ints

Costs = NDArray[np.float32]  # Half the width of a float is twice the speed.

MOST_FAMILIES = 64  # With more, leaving marks would take most of a round.
MOST_MARKS = 4_000_000  # entries of one table, for memory's sake
USUAL, USUAL_UNMARKED = 0.3, 0.5  # as shares of the mean changeover, since good sequences avoid the long ones
CHARGED = 0.3  # the share of an excess that is paid; with much more, operations pile up on the same marks
GRAIN = 1 / 64  # An excess is a multiple of this, so that adding and removing marks leaves no rounding error.


class Marks(NamedTuple):
    """Families are those of the batches at hand, renumbered. Amounts are in slots."""

    marked: Ints  # [stages]; 1 where marks are left
    family: Ints  # [batches]
    excess: Costs  # [stages, families, families]; from and to
    at_start: Costs  # [families, machines, slots + 1]; the excess for an operation that starts here
    at_end: Costs  # [families, machines, slots + 1]; and for one that ends here


def marked_families(instance: Instance, slots: float) -> int:
    """How many families get marks. It is 0 in a shop that has no changeovers, or too many families."""
    count = len(np.unique(instance.family))
    affordable = count <= MOST_FAMILIES and count * len(instance.machine_ready) * slots <= MOST_MARKS
    return count if count > 1 and affordable and instance.changeover.any() else 0


def usual_changeovers(instance: Instance, marked: bool) -> Floats:
    """[batches, machines]; the milliseconds by which each operation is lengthened."""
    by_stage = (USUAL if marked else USUAL_UNMARKED) * _mean_changeovers(instance)[:, instance.family]
    return np.repeat(by_stage.T, np.diff(instance.stage_first), axis=1)


def new_marks(instance: Instance, marked: bool, slot: float, slots: int) -> Marks:
    families, family = np.unique(instance.family if marked else 0 * instance.family, return_inverse=True)
    changeover = instance.changeover[:, families][:, :, families]
    excess = CHARGED * (changeover - USUAL * _mean_changeovers(instance)[:, None, families]) / slot
    at_start, at_end = np.zeros((2, len(families) * marked, len(instance.machine_ready), slots + 1), np.float32)
    return Marks(
        marked=np.array(changeover.any(axis=(1, 2)) & marked, np.int64),
        family=integers(family),
        excess=np.array(np.round(excess / GRAIN) * GRAIN, np.float32, order="C"),
        at_start=at_start,
        at_end=at_end,
    )


def _mean_changeovers(instance: Instance) -> Floats:
    """[stages, families]; to each family, from a batch drawn at random."""
    present = np.bincount(instance.family, minlength=instance.changeover.shape[1]) / len(instance.family)
    return present @ instance.changeover


@inlined
def mark(marks: Marks, stage: int, batch: int, machine: int, start: int, end: int, change: int) -> None:
    """Leave an operation's marks, which reach one slot either way, or with a `change` of -1 remove them."""
    own, last = natural(marks.family[batch]), marks.at_start.shape[2]
    for family in range(len(marks.at_start) * marks.marked[stage]):
        for slot in range(natural(end - 1), min(end + 2, last)):
            marks.at_start[family, machine, slot] += np.float32(change) * marks.excess[stage, own, family]
        for slot in range(natural(max(start - 1, 0)), min(start + 2, last)):
            marks.at_end[family, machine, slot] += np.float32(change) * marks.excess[stage, family, own]

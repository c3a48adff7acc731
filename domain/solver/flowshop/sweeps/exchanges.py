"""The moves of a sweep: exchanges among the operations that are next on a stage's machines. See `paths`."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.solver.jit import inlined, natural
from domain.solver.problem import Floats

Indices = NDArray[np.uint32]  # unsigned, for the reason given at `natural`

OVERTAKE, GIVE, TAKE, SWAP, SWAP_LINES = range(5)
KINDS = 8


class Lines(NamedTuple):
    """The uncommitted operations of one stage, as a linked line for each machine. Index `batches` ends a line."""

    front: Indices  # [machines]; the first in line
    following: Indices  # [batches + 1]
    family: Indices  # [batches + 1]; counted from 1, so that 0 is none
    set_up_for: Indices  # [machines]; likewise
    behind: Floats  # [machines]; the paths to the end of the machine's last committed operation
    head: Floats  # [batches + 1]; the paths that bring the batch to this stage
    onward: Floats  # [batches + 1]; the paths that take it on from this stage


class StagePaths(NamedTuple):
    """One stage's share of `Paths`."""

    first: int  # machine
    last: int  # one past its last machine
    work: Floats  # [machines, batches + 1]; exactly 1 where the machine is not eligible
    tail: Floats  # [batches + 1]
    changeover: Floats  # [families + 1, families + 1]
    obstructed: bool


@inlined
def exchange_at_front(lines: Lines, stage: StagePaths, ours: int, alike: bool, limit: float) -> bool:
    """Make the best exchange with the front of machine `ours`, if it adds less than `limit` to the sum of the paths.

    Whole lines are swapped only if the machines are `alike`.
    """
    head, tail, one = lines.head, stage.tail, lines.front[ours]
    second = lines.following[one]
    ours_now = entering(lines, stage, ours, one) * tail[one]
    least, move = _overtaking(lines, stage, ours, one, second) - ours_now, OVERTAKE
    for step in range(1, stage.last - stage.first):
        theirs = natural(ours + step if ours + step < stage.last else ours + step - stage.last + stage.first)
        other = lines.front[theirs]
        after_other = lines.following[other]
        now = ours_now + entering(lines, stage, theirs, other) * tail[other]
        given, taken = _running(lines, stage, theirs, one), _running(lines, stage, ours, other)
        give = given * leaving(lines, stage, one, other) + head[other] * tail[other] + _line(lines, stage, ours, second)
        take = taken * leaving(lines, stage, other, one) + head[one] * tail[one]
        take += _line(lines, stage, theirs, after_other)
        swap = taken * leaving(lines, stage, other, second) + given * leaving(lines, stage, one, after_other)
        crossed = entering(lines, stage, ours, other) * tail[other] + entering(lines, stage, theirs, one) * tail[one]
        least, move = _better(least, move, give - now, theirs * KINDS + GIVE)
        least, move = _better(least, move, take - now, theirs * KINDS + TAKE)
        least, move = _better(least, move, swap - now, theirs * KINDS + SWAP)
        least, move = _better(least, move, crossed - now if alike else math.inf, theirs * KINDS + SWAP_LINES)
    if least < limit:
        _make(lines, stage, ours, natural(move // KINDS), move % KINDS)
    return least < limit


@inlined
def entering(lines: Lines, stage: StagePaths, machine: int, batch: int) -> float:
    """The paths to the start of `batch`, were it next on `machine`."""
    return lines.behind[machine] * _changeover(lines, stage, lines.set_up_for[machine], batch) + lines.head[batch]


@inlined
def leaving(lines: Lines, stage: StagePaths, batch: int, follower: int) -> float:
    """The paths from the end of `batch`, were `follower` next on its machine."""
    return _changeover(lines, stage, lines.family[batch], follower) * stage.tail[follower] + lines.onward[batch]


@inlined
def put_in_front(lines: Lines, stage: StagePaths, machine: int, batch: int) -> None:
    stage.tail[batch] = stage.work[machine, batch] * leaving(lines, stage, batch, lines.front[machine])
    lines.following[batch], lines.front[machine] = lines.front[machine], batch


@inlined
def _changeover(lines: Lines, stage: StagePaths, family: int, batch: int) -> float:
    return stage.changeover[family, lines.family[batch]] if stage.obstructed else 1.0


@inlined
def _running(lines: Lines, stage: StagePaths, machine: int, batch: int) -> float:
    """The paths to the end of `batch`, were it next on `machine`; infinite if it cannot be."""
    work = stage.work[machine, batch]
    return entering(lines, stage, machine, batch) * work if work > 1 else math.inf


@inlined
def _line(lines: Lines, stage: StagePaths, machine: int, batch: int) -> float:
    """The paths that go from the machine's committed work straight on to `batch`."""
    return lines.behind[machine] * _changeover(lines, stage, lines.set_up_for[machine], batch) * stage.tail[batch]


@inlined
def _overtaking(lines: Lines, stage: StagePaths, machine: int, one: int, second: int) -> float:
    """What takes the place of the paths through `one` if `second` goes before it."""
    one_later = stage.work[machine, one] * leaving(lines, stage, one, lines.following[second])
    after_second = _changeover(lines, stage, lines.family[second], one) * one_later + lines.onward[second]
    through_second = _running(lines, stage, machine, second) * after_second
    return through_second + lines.head[one] * one_later - lines.head[second] * stage.tail[second]


@inlined
def _better(least: float, move: int, change: float, other_move: int) -> tuple[float, int]:
    better = change < least
    return (change if better else least), (other_move if better else move)


@inlined
def _make(lines: Lines, stage: StagePaths, ours: int, theirs: int, kind: int) -> None:
    one, other = lines.front[ours], lines.front[theirs]
    if kind == SWAP_LINES:
        lines.front[ours], lines.front[theirs] = other, one
        return
    if kind == OVERTAKE:
        other, theirs = lines.following[one], ours
    if kind != TAKE:
        lines.front[ours] = lines.following[one]
    if kind != GIVE:
        lines.front[theirs] = lines.following[other]
    if kind != TAKE:
        put_in_front(lines, stage, theirs, one)
    if kind != GIVE:
        put_in_front(lines, stage, ours, other)

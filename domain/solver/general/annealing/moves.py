"""Random changes to a walk's list and genes. Each begins at the cursor, where the layout stands."""

import math

from domain.solver.general.annealing.walk import LOOSE, WAITS, Walk, keep_order, set_genes
from domain.solver.general.jit import inlined, routine
from domain.solver.general.layout import Layout
from domain.solver.general.placement import block_end
from domain.solver.general.routes import is_linked
from domain.solver.problem import NONE
from domain.solver.random_numbers import Random, below, uniform
from domain.time.units import FOREVER

SIGHT = 400  # the entries of the list among which a rival is sought

# The chances of each move, among the draws that come to it.
BATCH_REASSIGNING = 0.2
FLAGGING, RELEASING, HOLDING = 0.1, 0.3, 0.3  # These three share one draw, and most operations need none of them.
FREEING = 0.2  # Besides the move, the next few entries go to whichever machine is cheapest.
REASSIGNING = 0.25
OVERTAKING = 0.6  # Otherwise the rest of a batch moves.

# The mean distances of moves: in entries of the list, and for the last two in operations that want the same machine.
BATCH_REACH, FREEING_REACH, PUTTING_OFF_REACH = 4.0, 10.0, 3.0
QUEUE_REACH, RIVAL_REACH = 0.7, 2.0


@inlined
def _distance(random: Random, mean: float) -> int:
    """At least 1, and mostly short."""
    return 1 + int(-mean * math.log(1 - uniform(random)))


@routine
def _shift(walk: Walk, source: int, target: int) -> None:
    keep_order(walk, max(source, target) + 1)
    entry, step = walk.order[source], 1 if target > source else -1
    for position in range(source, target, step):
        walk.order[position] = walk.order[position + step]
    walk.order[target] = entry


@inlined
def _swap(walk: Walk, one: int, other: int) -> None:
    keep_order(walk, max(one, other) + 1)
    walk.order[one], walk.order[other] = walk.order[other], walk.order[one]


@inlined
def _mode_on(layout: Layout, operation: int, machine: int) -> int:
    for mode in range(layout.problem.mode_first[operation], layout.problem.mode_first[operation + 1]):
        if layout.problem.mode_machine[mode] == machine:
            return mode
    return NONE


@inlined
def _any_mode(layout: Layout, random: Random, operation: int) -> int:
    first = layout.problem.mode_first[operation]
    return first + below(random, layout.problem.mode_first[operation + 1] - first)


@routine
def _free(layout: Layout, walk: Walk, first: int, last: int, choice: int) -> None:
    """Let these steps go where they are cheapest, as soon as they can; but the first in the mode `choice`."""
    for operation in range(first, last + 1):
        set_genes(
            layout, walk, operation, choice if operation == first else NONE, walk.flags[operation] & LOOSE, -FOREVER
        )


@routine
def _rival(layout: Layout, walk: Walk, machine: int, skipped: int, eligible: bool) -> int:
    """The position of a later operation that uses the machine or shares a need, or with `eligible` could use it."""
    problem, operation, found = layout.problem, walk.order[walk.cursor], NONE
    needs = problem.mode_needs[walk.mode[operation]]
    for position in range(walk.cursor + 1, min(walk.count, walk.cursor + SIGHT)):
        other = walk.order[position]
        if layout.batch[other] == layout.batch[operation] or layout.mode[other] != NONE:
            continue
        mode = walk.mode[other]
        if problem.mode_machine[mode] == machine or (
            eligible and (_mode_on(layout, other, machine) != NONE or (needs and problem.mode_needs[mode]))
        ):
            found, skipped = position, skipped - 1
            if not skipped:
                break
    return found


@routine
def _move_batch(layout: Layout, walk: Walk, position: int, by: int) -> None:
    """Move the entry at `position`, and the later ones of its batch, `by` places."""
    batch = layout.batch[walk.order[position]]
    last, left = layout.problem.batch_first[batch + 1] - 1, layout.problem.batch_first[batch + 1] - walk.order[position]
    _free(layout, walk, walk.order[position], last, NONE)
    end = position
    for later in range(position, walk.count):
        if layout.batch[walk.order[later]] == batch:
            end, left = later, left - 1
            if by < 0:
                _shift(walk, later, max(walk.cursor, later + by))
            if not left:
                break
    if by > 0:
        for earlier in range(end, position - 1, -1):
            if layout.batch[walk.order[earlier]] == batch:
                _shift(walk, earlier, min(walk.count - 1, earlier + by))


@routine
def _swap_batches(layout: Layout, walk: Walk, position: int) -> None:
    """The batches at the cursor and at `position` trade the places of their remaining steps."""
    one, other = walk.cursor, position
    ours, theirs = layout.batch[walk.order[one]], layout.batch[walk.order[other]]
    our_last, their_last = layout.problem.batch_first[ours + 1] - 1, layout.problem.batch_first[theirs + 1] - 1
    while one < walk.count and other < walk.count:
        a, b = walk.order[one], walk.order[other]
        _free(layout, walk, a, a, _mode_on(layout, a, layout.problem.mode_machine[walk.mode[b]]))
        _free(layout, walk, b, b, _mode_on(layout, b, layout.problem.mode_machine[walk.mode[a]]))
        _swap(walk, one, other)
        if a == our_last or b == their_last:
            return
        while one < walk.count and walk.order[one] != a + 1:
            one += 1
        while other < walk.count and walk.order[other] != b + 1:
            other += 1


@routine
def move_batches(layout: Layout, walk: Walk, random: Random) -> None:
    """A move in a list of whole batches: one step gets another machine, or two batches change their order."""
    cursor = walk.cursor
    other = min(walk.count - 1, cursor + _distance(random, BATCH_REACH))
    if uniform(random) < BATCH_REASSIGNING or other == cursor:
        batch = layout.batch[walk.order[cursor]]
        first = layout.problem.batch_first[batch]
        operation = first + below(random, layout.problem.batch_first[batch + 1] - first)
        mode = _any_mode(layout, random, operation)
        choice = NONE if mode == walk.mode[operation] else mode
        set_genes(layout, walk, operation, choice, walk.flags[operation], -FOREVER)
        return
    kind = below(random, 3)
    if kind == 0:
        _shift(walk, other, cursor)
    elif kind == 1:
        _shift(walk, cursor, other)
    else:
        _swap(walk, cursor, other)


@routine
def move_operations(layout: Layout, walk: Walk, random: Random) -> None:
    """A move in a list of single operations."""
    if _change_timing(layout, walk, random):
        return
    cursor = walk.cursor
    if uniform(random) < FREEING:
        for position in range(cursor, min(walk.count, cursor + _distance(random, FREEING_REACH))):
            set_genes(layout, walk, walk.order[position], NONE, walk.flags[walk.order[position]], -FOREVER)
    if uniform(random) < REASSIGNING:
        _reassign(layout, walk, random)
        return
    machine = layout.problem.mode_machine[walk.mode[walk.order[cursor]]]
    position = _rival(layout, walk, machine, _distance(random, RIVAL_REACH), True)
    if position == NONE:
        _put_off(layout, walk, random)
    elif uniform(random) < OVERTAKING:
        _overtake(layout, walk, random, position)
    else:
        kind = below(random, 3)
        if kind == 0:
            _move_batch(layout, walk, position, cursor - position)
        elif kind == 1:
            _move_batch(layout, walk, cursor, position - cursor)
        else:
            _swap_batches(layout, walk, position)


@inlined
def _change_timing(layout: Layout, walk: Walk, random: Random) -> bool:
    """Perhaps change what the operation at the cursor waits for, and leave the list alone. Returns whether it did."""
    problem, operation, draw = layout.problem, walk.order[walk.cursor], uniform(random)
    choice, flags, target = layout.choice[operation], walk.flags[operation], walk.target[operation]
    if draw < FLAGGING:
        shared = problem.capacity[problem.mode_machine[walk.mode[operation]]] > 0
        flag = (WAITS * shared | LOOSE * is_linked(layout, operation)) & below(random, 4)
        if flag:
            set_genes(layout, walk, operation, choice, flags ^ flag, -FOREVER)
    elif draw < FLAGGING + RELEASING:
        for member in range(operation, block_end(layout, operation) + 1):
            if walk.hold[member] > -FOREVER:
                set_genes(layout, walk, member, layout.choice[member], walk.flags[member], -FOREVER)
    elif draw < FLAGGING + RELEASING + HOLDING:
        if walk.start[operation] < target:
            short_by = int(uniform(random) * (target - walk.start[operation])) * below(random, 2)
            set_genes(layout, walk, operation, choice, flags, target - short_by)
        elif layout.move_price and problem.previous_machine[operation] != NONE:
            mode = _mode_on(layout, operation, problem.previous_machine[operation])
            if mode != walk.mode[operation]:
                set_genes(layout, walk, operation, mode, flags, target)
    return walk.kept_count > 0


@inlined
def _reassign(layout: Layout, walk: Walk, random: Random) -> None:
    """Put the operation at the cursor on any of its machines, mostly behind some of the work that is to come there."""
    operation = walk.order[walk.cursor]
    mode = _any_mode(layout, random, operation)
    skipped = _distance(random, QUEUE_REACH) - (mode != walk.mode[operation])
    position = _rival(layout, walk, layout.problem.mode_machine[mode], skipped, False) if skipped else NONE
    _free(layout, walk, operation, block_end(layout, operation), mode)
    if position != NONE:
        _shift(walk, walk.cursor, position)


@inlined
def _put_off(layout: Layout, walk: Walk, random: Random) -> None:
    """The operation at the cursor goes a little later in the list, and a step of its block on any of its machines."""
    operation = walk.order[walk.cursor]
    last = block_end(layout, operation)
    member = operation + below(random, last + 1 - operation)
    _free(layout, walk, member, last, _any_mode(layout, random, member))
    _shift(walk, walk.cursor, min(walk.count - 1, walk.cursor + _distance(random, PUTTING_OFF_REACH)))


@inlined
def _overtake(layout: Layout, walk: Walk, random: Random, position: int) -> None:
    """The operation at `position` takes the machine of the one at the cursor, and goes before it or in its place."""
    problem, operation, other = layout.problem, walk.order[walk.cursor], walk.order[position]
    machine, last = problem.mode_machine[walk.mode[operation]], block_end(layout, operation)
    mode = _mode_on(layout, other, machine)
    _free(layout, walk, other, block_end(layout, other), mode)
    if problem.capacity[machine] and problem.family[other] == problem.family[operation]:
        set_genes(layout, walk, other, mode, walk.flags[other] | WAITS, -FOREVER)
    if below(random, 2):
        _shift(walk, position, walk.cursor)
        if below(random, 2):
            _free(layout, walk, operation, last, NONE)
    else:
        _free(layout, walk, operation, last, _mode_on(layout, operation, problem.mode_machine[walk.mode[other]]))
        _swap(walk, walk.cursor, position)

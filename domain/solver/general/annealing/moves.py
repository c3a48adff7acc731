"""Random changes to a walk's list and genes. Each begins at the cursor, where the layout stands."""

import math

from domain.solver.general.annealing.walk import LOOSE, WAITS, Walk, keep_order, set_genes
from domain.solver.general.jit import inlined, routine
from domain.solver.general.layout import Layout
from domain.solver.general.placement import block_end
from domain.solver.general.problem import FOREVER
from domain.solver.general.routes import is_linked
from domain.solver.problem import NONE
from domain.solver.random_numbers import Random, below, uniform

SIGHT = 400  # entries of the list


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
def move_batches(layout: Layout, walk: Walk, random: Random) -> int:
    """A move in a list of whole batches."""
    cursor, draw = walk.cursor, uniform(random)
    other = min(walk.count - 1, cursor + _distance(random, walk.k[0]))
    if draw < walk.k[1] or other == cursor:
        batch = layout.batch[walk.order[cursor]]
        first = layout.problem.batch_first[batch]
        operation = first + below(random, layout.problem.batch_first[batch + 1] - first)
        choice = _any_mode(layout, random, operation)
        set_genes(
            layout, walk, operation, NONE if choice == walk.mode[operation] else choice, walk.flags[operation], -FOREVER
        )
        return 0
    kind = 1 + below(random, 3)
    if kind == 1:
        _shift(walk, other, cursor)
    elif kind == 2:
        _shift(walk, cursor, other)
    else:
        _swap(walk, cursor, other)
    return kind


@routine
def move_operations(layout: Layout, walk: Walk, random: Random) -> int:
    """A move in a list of single operations."""
    problem, cursor, draw = layout.problem, walk.cursor, uniform(random)
    operation = walk.order[cursor]
    machine, last = problem.mode_machine[walk.mode[operation]], block_end(layout, operation)
    if draw < 0.1:
        flag = WAITS * (problem.capacity[machine] > 0) | LOOSE * is_linked(layout, operation)
        flag &= below(random, 4)
        if flag:
            set_genes(layout, walk, operation, layout.choice[operation], walk.flags[operation] ^ flag, -FOREVER)
            return 4
    if draw > 0.7:
        for member in range(operation, last + 1):
            if walk.hold[member] > -FOREVER:
                set_genes(layout, walk, member, layout.choice[member], walk.flags[member], -FOREVER)
        if walk.kept_count:
            return 12
    elif draw > 0.4 and walk.start[operation] < walk.target[operation]:
        hold = walk.target[operation]
        if draw > 0.55:
            hold -= int(uniform(random) * (hold - walk.start[operation]))
        set_genes(layout, walk, operation, layout.choice[operation], walk.flags[operation], hold)
        return 13
    elif draw > 0.4 and layout.move_price and problem.previous_machine[operation] != NONE:
        mode = _mode_on(layout, operation, problem.previous_machine[operation])
        if mode != walk.mode[operation]:
            set_genes(layout, walk, operation, mode, walk.flags[operation], walk.target[operation])
            return 13
    if uniform(random) < walk.k[2]:
        for position in range(cursor, min(walk.count, cursor + _distance(random, walk.k[3]))):
            set_genes(layout, walk, walk.order[position], NONE, walk.flags[walk.order[position]], -FOREVER)
    draw = uniform(random)
    if draw < walk.k[4]:
        mode = _any_mode(layout, random, operation)
        skipped = _distance(random, walk.k[8]) - (mode != walk.mode[operation])
        position = _rival(layout, walk, problem.mode_machine[mode], skipped, False) if skipped else NONE
        _free(layout, walk, operation, last, mode)
        if position != NONE:
            _shift(walk, cursor, position)
        return 5
    position = _rival(layout, walk, machine, _distance(random, walk.k[9]), True)
    if position == NONE:
        member = operation + below(random, last + 1 - operation)
        _free(layout, walk, member, last, _any_mode(layout, random, member))
        if cursor + 1 < walk.count:
            _shift(walk, cursor, min(walk.count - 1, cursor + _distance(random, 3)))
        return 6
    other = walk.order[position]
    if draw < walk.k[5]:
        mode = _mode_on(layout, other, machine)
        _free(layout, walk, other, block_end(layout, other), mode)
        if problem.capacity[machine] and problem.family[other] == problem.family[operation]:
            set_genes(layout, walk, other, mode, walk.flags[other] | WAITS, -FOREVER)
        if uniform(random) < 0.5:
            _shift(walk, position, cursor)
            if uniform(random) < 0.5:
                _free(layout, walk, operation, last, NONE)
            return 7
        _free(layout, walk, operation, last, _mode_on(layout, operation, problem.mode_machine[walk.mode[other]]))
        _swap(walk, cursor, position)
        return 8
    if draw < walk.k[6]:
        _move_batch(layout, walk, position, cursor - position)
        return 9
    if draw < walk.k[7]:
        _move_batch(layout, walk, cursor, position - cursor)
        return 10
    _swap_batches(layout, walk, position)
    return 11

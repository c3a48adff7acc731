"""The annealing loop.

A cursor sweeps along the list. The layout is kept as it stands at the cursor, so a move that begins there decodes
only the rest of the list, and is dropped as soon as it has changed nothing or looks hopeless.
"""

import math

from domain.solver.general.annealing.energy import energy_of, revise_guess
from domain.solver.general.annealing.moves import move_batches, move_operations
from domain.solver.general.annealing.walk import LOOSE, WAITS, Walk, changed_operation, take_back_move
from domain.solver.general.decoding import next_to_place
from domain.solver.general.editing import take_out
from domain.solver.general.jit import copy_cells, inlined, kernel, routine
from domain.solver.general.layout import Layout, restore, save
from domain.solver.general.placement import place_block
from domain.solver.general.records import undo
from domain.solver.general.routes import is_first, is_linked, route_bounds
from domain.solver.general.scoring import Context
from domain.solver.problem import NONE
from domain.solver.random_numbers import below, uniform

# What else is counted in `Layout.effort`: copying cells of the state, undoing a change, and drawing a move.
CELLS_AN_EFFORT, EFFORT_TO_UNDO, EFFORT_TO_MOVE = 40, 4, 10


@inlined
def _set_not_before(layout: Layout, walk: Walk, operation: int, position: int) -> None:
    """From the operation's hold, and the arrivals of those that it waits for to share a run."""
    flags, start = walk.flags[operation], walk.hold[operation]
    while flags & WAITS and position + 1 < walk.count:
        position += 1
        mate = walk.order[position]
        if layout.mode[mate] != NONE or layout.problem.family[mate] != layout.problem.family[operation]:
            break
        start, flags = max(start, route_bounds(layout, mate)[0]), walk.flags[mate]
    layout.not_before[operation] = start


@inlined
def _hold_early(layout: Layout, walk: Walk, first: int, last: int) -> bool:
    """Hold steps that came out earlier than planned, as they may have taken another's time. Returns whether any did."""
    held = False
    for operation in range(first, last + 1):
        if layout.start[operation] < walk.start[operation]:
            walk.hold[operation], held = walk.start[operation], True
    return held


@inlined
def _take_out_linked(layout: Layout, first: int, last: int) -> int:
    """Take out a block with the free steps before it that are linked to it. Returns the first of them."""
    while not is_first(layout, first) and is_linked(layout, first - 1) and not layout.problem.fixed[first - 1]:
        first -= 1
    for operation in range(last, first - 1, -1):
        take_out(layout, operation)
    return first


@routine
def _decode(layout: Layout, walk: Walk, until: int, hopeless: float) -> bool:
    """Place the list from the cursor up to `until`. With a finite `hopeless` it may drop the move, and return False."""
    trying, differs, guess, settled = hopeless < math.inf, False, 0.0, 0
    for position in range(walk.cursor, until):
        entry = walk.order[position]
        while layout.mode[entry] == NONE:
            first = last = next_to_place(layout, entry)
            _set_not_before(layout, walk, first, position)
            while is_linked(layout, last) and not walk.flags[last] & LOOSE:
                last += 1
                layout.not_before[last] = walk.hold[last]
            mark = layout.mark
            place_block(layout, first, last)
            if walk.exact and _hold_early(layout, walk, first, last):
                undo(layout, mark)
                continue
            if layout.missed[first] and not is_first(layout, first) and not layout.problem.fixed[first - 1]:
                first = _take_out_linked(layout, first, last)
                for operation in range(first, last + 1):
                    layout.not_before[operation] = walk.hold[operation]
                place_block(layout, first, last)
            if trying:
                for operation in range(first, last + 1):
                    differs |= layout.start[operation] != walk.start[operation]
                    differs |= layout.mode[operation] != walk.mode[operation]
                if differs and (not walk.whole_batches or last == entry):
                    guess += revise_guess(layout, walk, last)
        if trying and position + 1 >= walk.kept_until:
            while not differs and settled < walk.kept_count and layout.mode[changed_operation(walk, settled)] != NONE:
                settled += 1
            if guess > hopeless or (not differs and settled == walk.kept_count):
                return False
    return True


@inlined
def _accept(layout: Layout, walk: Walk, energy: float) -> None:
    walk.energy = energy
    copy_cells(layout.state, 0, walk.plan, 0, 4 * layout.operations)
    if not walk.whole_batches:
        for change in range(walk.kept_count):
            layout.choice[changed_operation(walk, change)] = layout.mode[changed_operation(walk, change)]


@kernel
def anneal(context: Context, walk: Walk, effort: int, temperature: float) -> None:
    """Try moves until `Layout.effort` reaches `effort`, or the sweep is over and the cursor is at the list's end.

    If the cursor is NONE it only decodes the list as it is, and begins a sweep.
    """
    layout, random, copying = context.layout, context.random, context.layout.size // CELLS_AN_EFFORT
    if walk.cursor == NONE:
        restore(layout, layout.base)
        save(layout, walk.prefix)
        walk.cursor = walk.kept_count = 0
        _decode(layout, walk, walk.count, math.inf)
        _accept(layout, walk, energy_of(context, walk))
        walk.stay, walk.exact = 1, 0
        layout.effort += 2 * copying
        return
    restore(layout, walk.prefix)
    while layout.effort < effort:
        if not walk.stay or layout.mode[walk.order[walk.cursor]] != NONE:
            until = min(walk.count, walk.cursor + 1 + below(random, walk.stride))
            _decode(layout, walk, until, math.inf)
            walk.cursor, walk.stay, layout.mark = until, walk.tries, 0
            if until == walk.count:
                return
            save(layout, walk.prefix)
            layout.effort += copying
            continue
        walk.stay, walk.moves, walk.kept_until, walk.kept_count = walk.stay - 1, walk.moves + 1, walk.cursor, 0
        if walk.whole_batches:
            move_batches(layout, walk, random)
        else:
            move_operations(layout, walk, random)
        allowed = -temperature * math.log(1 - uniform(random))
        whole = _decode(layout, walk, walk.count, allowed + walk.margin)
        energy = energy_of(context, walk) if whole else math.inf
        if energy <= walk.energy + allowed:
            _accept(layout, walk, energy)
        else:
            take_back_move(layout, walk)
        layout.effort += EFFORT_TO_MOVE + min(EFFORT_TO_UNDO * layout.mark, copying)
        if EFFORT_TO_UNDO * layout.mark < copying:
            undo(layout, 0)
        else:
            restore(layout, walk.prefix)

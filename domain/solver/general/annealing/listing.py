"""Turning a plan into a list of single operations that decodes to it, or to something no later."""

import numpy as np

from domain.solver.general.annealing.walk import LOOSE, WAITS, Walk
from domain.solver.general.calendars import retreat
from domain.solver.general.jit import inlined, kernel
from domain.solver.general.layout import Layout, machine_of
from domain.solver.general.routes import is_first, is_linked
from domain.solver.problem import NO_DUE, NONE, Ints


def list_operations(layout: Layout, walk: Walk, tight: int) -> None:
    """Set the walk's list and genes from the layout. Steps with a waiting limit up to `tight` stay in blocks.

    The order is that of the starts. But a block is placed at once, and a crew's changeovers do not come in the order
    of their operations, so what these wait for is listed before its turn.
    """
    by_start = np.lexsort((layout.start - layout.end, layout.problem.mode_machine[layout.mode], layout.start))
    changing = np.flatnonzero(layout.changeover_length > 0)
    crews = layout.problem.changeover_needs[layout.problem.mode_machine[layout.mode[changing]]]
    crewed = np.lexsort((layout.changeover_start[changing], crews))
    changing, crews = changing[crewed], crews[crewed]
    awaited = np.full((2, layout.operations), NONE)
    awaited[1, changing[1:]] = np.where((crews[1:] == crews[:-1]) & (crews[1:] > 0), changing[:-1], NONE)
    _list(layout, walk, by_start, awaited, np.zeros((2, layout.operations + layout.machines), np.int64), tight)


@inlined
def _in_block(layout: Layout, walk: Walk, operation: int) -> bool:
    """Whether the operation is placed with the batch's next."""
    return is_linked(layout, operation) and not walk.flags[operation] & LOOSE and not layout.problem.fixed[operation]


@inlined
def _head(layout: Layout, walk: Walk, operation: int) -> int:
    while not is_first(layout, operation) and _in_block(layout, walk, operation - 1):
        operation -= 1
    return operation


@inlined
def _set_genes(layout: Layout, walk: Walk, by_start: Ints, before: Ints, last: Ints, tight: int) -> None:
    """Also sets `before` to the operation before each on its machine. `last` is working space."""
    problem = layout.problem
    for machine in range(layout.machines):
        last[machine] = NONE
    for operation in by_start:
        machine, limit = machine_of(layout, operation), problem.max_wait[operation]
        loose = is_linked(layout, operation) and limit > max(tight, layout.start[operation + 1] - layout.end[operation])
        walk.flags[operation], walk.hold[operation] = (
            LOOSE * loose,
            min(walk.target[operation], layout.start[operation]),
        )
        layout.choice[operation] = layout.mode[operation]
        before[operation], last[machine] = last[machine], operation
        if before[operation] != NONE and layout.start[before[operation]] == layout.start[operation]:
            walk.flags[before[operation]] |= WAITS


@kernel
def _list(layout: Layout, walk: Walk, by_start: Ints, awaited: Ints, space: Ints, tight: int) -> None:
    """A depth-first search from each operation in turn. `awaited` [2, operations] is by machine and by crew."""
    _set_genes(layout, walk, by_start, awaited[0], space[1], tight)
    seen, stack = space[0], space[1]
    walk.count = walk.whole_batches = 0
    for root in by_start:
        depth, wanted = 0, root
        while depth or wanted != NONE:
            if wanted != NONE:
                head = _head(layout, walk, wanted)
                if not seen[head] and not layout.problem.fixed[head]:
                    seen[head], stack[depth] = 1, head
                    depth += 1
                elif not depth:
                    break
            first = last = stack[depth - 1]
            while _in_block(layout, walk, last):
                last += 1
            wanted = NONE
            for operation in range(first, last + 1):
                by_route = NONE if is_first(layout, operation) else operation - 1
                for other in (awaited[1, operation], awaited[0, operation], by_route):
                    if other != NONE and not layout.problem.fixed[other] and not seen[_head(layout, walk, other)]:
                        wanted = other
            if wanted == NONE:
                depth -= 1
                for operation in range(first, last + 1):
                    walk.order[walk.count] = operation
                    walk.count += 1


@kernel
def punctual_starts(layout: Layout, walk: Walk, modes: Ints, latest: int) -> None:
    """Set the `target` of each batch's last operation, to end in these modes when it is due, or by `latest`."""
    problem = layout.problem
    for batch in range(layout.batches):
        last, due = problem.batch_first[batch + 1] - 1, problem.due[problem.delivery[batch]]
        if due != NO_DUE:
            calendar, work = problem.mode_calendar[modes[last]], problem.mode_work[modes[last]]
            walk.target[last] = retreat(layout.calendars, calendar, min(due, latest), work)

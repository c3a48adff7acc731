"""The state of an annealing run: a list of operations with their genes, what it decodes to, and its objective."""

import numpy as np

from domain.solver.general.jit import Column, FloatColumn, Struct, inlined
from domain.solver.general.layout import Layout
from domain.solver.general.scoring import SCORES
from domain.solver.problem import NONE
from domain.time.units import FOREVER

# Flags of an operation.
WAITS = 1  # It holds its run back until the next operation of the list has arrived.
LOOSE = 2  # Its batch's next step is placed in its own turn, and as a block with it only if that misses the limit.

KEPT_GENES = 4  # cells for each change: the operation, and its choice, flags and hold before


class Walk(Struct):
    """An entry of the list stands for its operation and for all the unplaced ones that this waits for.

    So a list of each batch's last operation places whole batches, and a list of all operations places them singly.
    An operation's genes are its `Layout.choice`, its `flags` and its `hold`.
    """

    order: Column  # [count]; the list
    count: int
    whole_batches: int  # 1 if the list has each batch's last operation alone
    flags: Column  # [operations]
    hold: Column  # [operations]; a start to wait for, or -FOREVER

    plan: Column  # `Layout.plan` of the decoded list, flattened; the next three are parts of it
    mode: Column
    start: Column
    end: Column
    energy: float

    # Energy is a sum over the scores, and a term that rewards progress where no score changes yet.
    weights: FloatColumn  # [SCORES]; for each hour
    flow_weight: float  # for each working hour of each delivery's completion
    target: Column  # [operations]; a start that is worth waiting for, or -FOREVER

    cursor: int  # Moves change the list from here on.
    prefix: Column  # the layout's state with the list placed up to the cursor
    stay: int  # the moves that are still to be tried there
    tries: int  # the moves that are tried at each stop of the cursor
    stride: int  # the most entries from one stop to the next
    exact: int  # 1 if the next decoding is to hold operations to their starts in `plan`
    margin: float  # A move is dropped once it looks worse than is allowed by so much energy.

    kept_order: Column  # the list before the move, from the cursor up to `kept_until`
    kept_until: int
    kept_genes: Column
    kept_count: int
    guess: FloatColumn  # [batches]; what the move seems to cost through each
    guessed: Column  # [batches]; the number of the move that this is for
    moves: int  # tried so far


def new_walk(layout: Layout) -> Walk:
    operations = layout.operations
    plan = np.zeros((4, operations), np.int64)
    return Walk(
        order=np.zeros(operations, np.int64),
        flags=np.zeros(operations, np.int64),
        hold=np.full(operations, -FOREVER),
        plan=plan.ravel(),
        mode=plan[0],
        start=plan[2],
        end=plan[3],
        weights=np.zeros(SCORES),
        target=np.full(operations, -FOREVER),
        prefix=np.zeros(layout.size, np.int64),
        kept_order=np.zeros(operations, np.int64),
        kept_genes=np.zeros(KEPT_GENES * 4 * (operations + 1), np.int64),
        guess=np.zeros(layout.batches),
        guessed=np.zeros(layout.batches, np.int64),
    )


@inlined
def keep_order(walk: Walk, until: int) -> None:
    """Remember the list up to `until`, before a move changes it."""
    for position in range(walk.kept_until, until):
        walk.kept_order[position] = walk.order[position]
    walk.kept_until = max(walk.kept_until, until)


@inlined
def set_genes(layout: Layout, walk: Walk, operation: int, choice: int, flags: int, hold: int) -> None:
    """Change an operation's genes as part of a move. One that is placed before the cursor is left alone."""
    if layout.mode[operation] == NONE:
        kept, genes = KEPT_GENES * walk.kept_count, walk.kept_genes
        genes[kept], genes[kept + 1] = operation, layout.choice[operation]
        genes[kept + 2], genes[kept + 3] = walk.flags[operation], walk.hold[operation]
        walk.kept_count += 1
        layout.choice[operation], walk.flags[operation], walk.hold[operation] = choice, flags, hold


@inlined
def changed_operation(walk: Walk, change: int) -> int:
    return walk.kept_genes[KEPT_GENES * change]


@inlined
def take_back_move(layout: Layout, walk: Walk) -> None:
    for position in range(walk.cursor, walk.kept_until):
        walk.order[position] = walk.kept_order[position]
    genes = walk.kept_genes
    for kept in range(KEPT_GENES * (walk.kept_count - 1), -1, -KEPT_GENES):
        operation = genes[kept]
        layout.choice[operation] = genes[kept + 1]
        walk.flags[operation], walk.hold[operation] = genes[kept + 2], genes[kept + 3]

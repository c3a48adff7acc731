"""Decoding a list of operations: each is placed in its turn."""

from domain.solver.general.jit import inlined, kernel
from domain.solver.general.layout import Layout, restore
from domain.solver.general.placement import block_end, place_block
from domain.solver.general.scoring import Context, offer_layout
from domain.solver.problem import NONE, Ints


@inlined
def next_to_place(layout: Layout, operation: int) -> int:
    """The operation itself if all that it waits for is placed, or else one of those that can be placed now."""
    problem = layout.problem
    while True:
        batch = layout.batch[operation]
        while operation > problem.batch_first[batch] and layout.mode[operation - 1] == NONE:
            operation -= 1
        awaited = NONE
        if operation == problem.batch_first[batch]:
            for link in range(problem.after_first[batch], problem.after_first[batch + 1]):
                last = problem.batch_first[problem.after_batch[link] + 1] - 1
                awaited = last if layout.mode[last] == NONE else awaited
        if awaited == NONE:
            return operation
        operation = awaited


@kernel
def decode(context: Context, operations: Ints, afresh: bool) -> None:
    """Place `operations` in this order and offer the plan. They are added to `base` if `afresh`, else to the layout.

    Any order will do: what an operation waits for is placed before it.
    """
    layout = context.layout
    if afresh:
        restore(layout, layout.base)
    for operation in operations:
        while layout.mode[operation] == NONE:
            first = next_to_place(layout, operation)
            place_block(layout, first, block_end(layout, first))
    offer_layout(context)

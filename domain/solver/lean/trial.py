"""Trying a move: taking batches out, putting them back, and then keeping the result or undoing it.

A move is refused if the plan would be later by it, and kept if the plan is less late. Otherwise `costs` decides.
"""

from domain.solver.general.editing import mend_changeovers, take_out, take_out_batch
from domain.solver.general.jit import Column, Struct, inlined, routine
from domain.solver.general.layout import FAULTS, LATE, LATE_EXPEDITED, LATE_REAL, MISSED, Layout
from domain.solver.general.placement import place_batch
from domain.solver.general.records import undo
from domain.solver.lean.backward import place_backward
from domain.solver.lean.costs import Costs, added_to_deliveries, settle, shop_cost
from domain.solver.problem import NONE
from domain.solver.random_numbers import Random

MOST_TAKEN = 8  # batches in one move
ROUNDING = 1e-3  # weighted milliseconds, in the layout's running sums of lateness
EFFORT_TO_MOVE, EFFORT_A_CHANGE = 10, 3  # in `Layout.effort`


class Trial(Struct):
    costs: Costs
    random: Random
    free: Column  # [free_count]; the operations that are not fixed
    free_count: int
    first_free: Column  # [batches]; the operation
    usual_work: int  # of an operation; the scale of all shifts in time

    taken: Column  # [taken_count]; the batches that this move has taken out
    taken_count: int
    old_end: Column  # [operations]; of those batches, before the move

    # The plan before the move.
    missed: int
    expedited: float
    late: float
    late_real: float
    shop_cost: float


@inlined
def begin(layout: Layout, trial: Trial) -> None:
    layout.mark = trial.taken_count = 0
    trial.missed, trial.expedited = layout.totals[MISSED], layout.lateness[LATE_EXPEDITED]
    trial.late, trial.late_real = layout.lateness[LATE], layout.lateness[LATE_REAL]
    trial.shop_cost = shop_cost(layout, trial.costs)


@inlined
def _added_lateness(layout: Layout, trial: Trial) -> float:
    """By the first measure that the move has changed, in the order of their importance."""
    late = layout.lateness
    for added in (
        float(layout.totals[MISSED] - trial.missed),
        late[LATE_EXPEDITED] - trial.expedited,
        late[LATE] - trial.late,
        late[LATE_REAL] - trial.late_real,
    ):
        if abs(added) > ROUNDING:
            return added
    return 0.0


@routine
def conclude(layout: Layout, trial: Trial, whole: bool, allowed: float) -> None:
    """Keep the move or take it back. `whole` says that all has been put back; it may add `allowed` to the cost."""
    layout.effort += EFFORT_TO_MOVE + EFFORT_A_CHANGE * layout.mark
    if whole:
        mend_changeovers(layout, 0)
        later = _added_lateness(layout, trial)
        if not layout.totals[FAULTS] and later <= 0:
            added = added_to_deliveries(layout, trial.costs) + shop_cost(layout, trial.costs) - trial.shop_cost
            if later < 0 or added <= allowed:
                settle(trial.costs)
                return
    undo(layout, 0)


@routine
def take(layout: Layout, trial: Trial, batch: int) -> None:
    """Take out the free steps of a batch, unless it is out already or the move has taken all that it may."""
    first, end = trial.first_free[batch], layout.problem.batch_first[batch + 1]
    if first < end and layout.mode[first] != NONE and trial.taken_count < MOST_TAKEN:
        for operation in range(first, end):
            trial.old_end[operation] = layout.end[operation]
        take_out_batch(layout, batch)
        trial.taken[trial.taken_count] = batch
        trial.taken_count += 1


@routine
def _place_up_to(layout: Layout, trial: Trial, last: int, end: int) -> bool:
    """Place a batch's free steps backward from `last`, which is to be over by `end`. Returns whether all fitted."""
    operation = last
    while operation >= trial.first_free[layout.batch[last]]:
        if not place_backward(layout, operation, end):
            return False
        operation -= 1
    return True


@routine
def close_up(layout: Layout, trial: Trial, operation: int) -> None:
    """Move the steps before an operation as near to it as they go."""
    mark, first = layout.mark, trial.first_free[layout.batch[operation]]
    for step in range(operation - 1, first - 1, -1):
        take_out(layout, step)
    if operation > first and not _place_up_to(layout, trial, operation - 1, layout.end[operation]):
        undo(layout, mark)


@routine
def put_back(layout: Layout, trial: Trial, pivot: int, end: int) -> None:
    """Place a batch backward from its step `pivot`, which is to be over by `end`, and forward from there."""
    batch, mark = layout.batch[pivot], layout.mark
    if _place_up_to(layout, trial, pivot, end):
        place_batch(layout, batch)
    else:  # there is no room so early
        undo(layout, mark)
        place_batch(layout, batch)
        close_up(layout, trial, layout.problem.batch_first[batch + 1] - 1)

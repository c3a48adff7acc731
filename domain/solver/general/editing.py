"""Putting operations into a layout and taking them out, with what that does to runs and changeovers.

Each change costs what it touches, and `records.undo` takes it back. A change may leave a fault: a changeover that no
longer fits, or a later step that now starts too soon. Faults are counted in `totals[FAULTS]`, and later changes may
mend them. A layout with every operation placed and no fault is a feasible plan.
"""

from domain.solver.general.calendars import advance, retreat
from domain.solver.general.jit import inlined, routine
from domain.solver.general.layout import (
    FAULTS,
    UNFIT,
    Layout,
    changeover_between,
    left_by,
    machine_of,
    position_after,
    position_of,
    run_before,
)
from domain.solver.general.records import changed_at, record, record_changeover
from domain.solver.general.resources import earliest_window, stop_within
from domain.solver.problem import NONE
from domain.time.units import FOREVER


@routine
def changeover_window(layout: Layout, machine: int, length: int, free: int, start: int) -> tuple[int, int]:
    """The start and end of a changeover between `free` and an operation's `start`; FOREVER if there is no room.

    One that needs a crew is put as early as it can be, which leaves the crew's later hours to later work.
    `schedules.schedule_of` moves it up to its operation.
    """
    calendar, needs = layout.problem.changeover_calendar[machine], layout.problem.changeover_needs[machine]
    if needs:
        return earliest_window(layout, machine, calendar, calendar, needs, length, 0, free, start)
    begins = retreat(layout.calendars, calendar, start, length)
    if begins < free or stop_within(layout, machine, begins, start) != NONE:
        return FOREVER, FOREVER
    return begins, start


@inlined
def changeover_due(layout: Layout, machine: int, position: int) -> tuple[int, int]:
    """The length of the changeover that the operation at `position` needs, and the earliest time for it."""
    operation = layout.queue[position]
    if run_before(layout, machine, position, layout.start[operation]) < position:
        return 0, 0
    free, family = left_by(layout, machine, position)
    return changeover_between(layout, machine, family, layout.problem.changeover_family[operation]), free


@routine
def refit(layout: Layout, machine: int, position: int) -> None:
    """Give the operation at `position`, if there is one, the changeover that follows from the work before it."""
    if position == layout.queue_end[machine]:
        return
    operation = layout.queue[position]
    record_changeover(layout, operation, 0, 0, 0)
    length, free = changeover_due(layout, machine, position)
    if length:
        start, end = changeover_window(layout, machine, length, free, layout.start[operation])
        record_changeover(layout, operation, UNFIT if start == FOREVER else length, start, end)


@routine
def _end_run(layout: Layout, first: int, last: int) -> None:
    """End the run at these positions after the longest work of its members."""
    problem, head, work = layout.problem, layout.queue[first], 0
    for position in range(first, last):
        work = max(work, problem.mode_work[layout.mode[layout.queue[position]]])
    start = layout.start[head]
    end = advance(layout.calendars, problem.mode_calendar[layout.mode[head]], start, work)
    for position in range(first, last):
        member = layout.queue[position]
        if layout.end[member] != end:
            record(layout, member, layout.mode[member], start, end)


@routine
def put(layout: Layout, operation: int, mode: int, start: int) -> None:
    """Place an operation where `placement.cheapest_place` found room. If a run starts there, it joins that."""
    problem = layout.problem
    machine, end = (
        problem.mode_machine[mode],
        advance(layout.calendars, problem.mode_calendar[mode], start, problem.mode_work[mode]),
    )
    changes = problem.changeover_table[machine]
    if not changes and not problem.capacity[machine]:
        record(layout, operation, mode, start, end)
        return
    last = position_after(layout, machine, start)
    first = run_before(layout, machine, last, start)
    if last < layout.queue_end[machine]:
        record_changeover(layout, layout.queue[last], 0, 0, 0)
    if first < last:
        record_changeover(layout, layout.queue[first], 0, 0, 0)
        record(layout, operation, mode, start, max(end, layout.end[layout.queue[first]]))
        _end_run(layout, first, last + 1)
    else:
        record(layout, operation, mode, start, end)
    if changes:
        refit(layout, machine, first)
        refit(layout, machine, last + 1)


@routine
def take_out(layout: Layout, operation: int) -> None:
    """Remove an operation, unless it is fixed or not placed. That may change its run and the next changeover."""
    if layout.mode[operation] == NONE or layout.problem.fixed[operation]:
        return
    machine, start = machine_of(layout, operation), layout.start[operation]
    record_changeover(layout, operation, 0, 0, 0)
    record(layout, operation, NONE, 0, 0)
    if layout.problem.changeover_table[machine] or layout.problem.capacity[machine]:
        last = position_after(layout, machine, start)
        first = run_before(layout, machine, last, start)
        if first < last:
            _end_run(layout, first, last)
            refit(layout, machine, first)
        refit(layout, machine, last)


@inlined
def take_out_batch(layout: Layout, batch: int) -> None:
    for operation in range(layout.problem.batch_first[batch + 1] - 1, layout.problem.batch_first[batch] - 1, -1):
        take_out(layout, operation)


@routine
def mend_changeovers(layout: Layout, mark: int) -> None:
    """Try again the changeovers that have not fitted since `mark`: their crew may have come free meanwhile."""
    for change in range(mark, layout.mark):
        if not layout.totals[FAULTS]:
            return
        operation = changed_at(layout, change)
        if layout.changeover_length[operation] == UNFIT:
            refit(layout, machine_of(layout, operation), position_of(layout, operation))

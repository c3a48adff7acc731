"""The two elementary changes to a layout, and taking them back. They check nothing, and keep all totals true."""

from domain.solver.general.calendars import worked
from domain.solver.general.jit import copy_cells, inlined, routine
from domain.solver.general.layout import (
    CHANGING,
    COMPLETIONS,
    FAULTS,
    LATE,
    LATE_EXPEDITED,
    LATE_REAL,
    LOG_ENTRY,
    MOVED,
    PLACED,
    REASSIGNED,
    SHIFTED,
    UNFIT,
    Layout,
    machine_of,
    position_after,
    run_before,
)
from domain.solver.general.resources import hold_all, hold_run
from domain.solver.general.routes import first_arrival, is_last, judge_route
from domain.solver.problem import NONE


@inlined
def _note(layout: Layout, subject: int, kind: int, start: int, end: int) -> None:
    entry = LOG_ENTRY * (layout.mark & layout.log_mask)
    layout.log[entry], layout.log[entry + 1], layout.log[entry + 2], layout.log[entry + 3] = subject, kind, start, end
    layout.mark += 1


@inlined
def changed_at(layout: Layout, mark: int) -> int:
    """The operation that the change with this mark was made to, or to whose changeover."""
    return layout.log[LOG_ENTRY * (mark & layout.log_mask)] >> 1


@inlined
def record(layout: Layout, operation: int, mode: int, start: int, end: int) -> None:
    """Place an operation, or with the mode NONE take it out. It must have no changeover if its machine changes."""
    _note(layout, 2 * operation, layout.mode[operation], layout.start[operation], layout.end[operation])
    _write(layout, operation, mode, start, end)


@inlined
def record_changeover(layout: Layout, operation: int, length: int, start: int, end: int) -> None:
    """Give a placed operation a changeover, or none with the length 0, or one that is UNFIT."""
    old = layout.changeover_length[operation]
    if length or old:
        _note(layout, 2 * operation + 1, old, layout.changeover_start[operation], layout.changeover_end[operation])
        _write_changeover(layout, operation, length, start, end)


@routine
def undo(layout: Layout, mark: int) -> None:
    """Take back every change since `layout.mark` was `mark`. The log holds at least 16 for each operation."""
    assert layout.mark - mark <= layout.log_mask
    log = layout.log
    while layout.mark > mark:
        layout.mark -= 1
        entry = LOG_ENTRY * (layout.mark & layout.log_mask)
        if log[entry] & 1:
            _write_changeover(layout, log[entry] >> 1, log[entry + 1], log[entry + 2], log[entry + 3])
        else:
            _write(layout, log[entry] >> 1, log[entry + 1], log[entry + 2], log[entry + 3])


@routine
def _write_changeover(layout: Layout, operation: int, length: int, start: int, end: int) -> None:
    needs, old = layout.problem.changeover_needs[machine_of(layout, operation)], layout.changeover_length[operation]
    if old > 0:
        hold_all(layout, needs, -1, layout.changeover_start[operation], layout.changeover_end[operation])
    if length > 0:
        hold_all(layout, needs, 1, start, end)
    layout.totals[CHANGING] += max(0, length) - max(0, old)
    layout.totals[FAULTS] += int(length == UNFIT) - int(old == UNFIT)
    layout.changeover_length[operation] = length
    layout.changeover_start[operation], layout.changeover_end[operation] = start, end


@routine
def _write(layout: Layout, operation: int, mode: int, start: int, end: int) -> None:
    problem = layout.problem
    if layout.mode[operation] != NONE:
        _count(layout, operation, -1)
    layout.mode[operation], layout.start[operation], layout.end[operation] = mode, start, end
    if mode != NONE:
        _count(layout, operation, 1)
    judge_route(layout, operation)
    if not is_last(layout, operation):
        if mode != NONE:
            layout.arrival[operation] = first_arrival(layout, operation, mode, start, end)
        if layout.mode[operation + 1] != NONE:
            judge_route(layout, operation + 1)
        return
    batch = layout.batch[operation]
    for link in range(layout.follower_first[batch], layout.follower_first[batch + 1]):
        judge_route(layout, problem.batch_first[layout.follower[link]])
    delivery = problem.delivery[batch]
    completion = problem.fixed_completion[delivery]
    for member in range(layout.member_first[delivery], layout.member_first[delivery + 1]):
        last = problem.batch_first[layout.member[member] + 1] - 1
        if layout.mode[last] != NONE:
            completion = max(completion, layout.end[last])
    set_completion(layout, delivery, completion)


@routine
def _count(layout: Layout, operation: int, sign: int) -> None:
    """Enter the operation in its machine's queue, the profiles and the totals, or with the sign -1 remove it."""
    problem, queue, start = layout.problem, layout.queue, layout.start[operation]
    machine = machine_of(layout, operation)
    last = position = position_after(layout, machine, start)
    first = run_before(layout, machine, last, start)
    while position > first and queue[position - 1] >= operation:
        position -= 1
    alone = last - first == (sign < 0)
    if not alone:
        hold_run(layout, first, last, -1)
    behind = layout.queue_end[machine] - position
    if sign > 0:
        if behind:
            copy_cells(queue, position, queue, position + 1, behind)
        queue[position] = operation
    else:
        copy_cells(queue, position + 1, queue, position, behind - 1)
    layout.queue_end[machine] += sign
    if alone:
        hold_all(layout, problem.mode_needs[layout.mode[operation]], sign, start, layout.end[operation])
    else:
        hold_run(layout, first, last + sign, 1)
    layout.totals[PLACED] += sign
    if problem.previous_machine[operation] != NONE:
        before, elsewhere = problem.previous_start[operation], problem.previous_machine[operation] != machine
        if before != start:
            calendars, shop = layout.calendars, problem.shop_calendar
            layout.totals[SHIFTED] += sign * abs(worked(calendars, shop, start) - worked(calendars, shop, before))
        layout.totals[REASSIGNED] += sign * elsewhere
        layout.totals[MOVED] += sign * (elsewhere or before != start)


@routine
def set_completion(layout: Layout, delivery: int, completion: int) -> None:
    problem, calendars, old = layout.problem, layout.calendars, layout.completion[delivery]
    if completion == old:
        return
    layout.completion[delivery] = completion
    was, now = worked(calendars, problem.shop_calendar, old), worked(calendars, problem.shop_calendar, completion)
    layout.totals[COMPLETIONS] += now - was
    due, weight = problem.due[delivery], problem.weight[delivery]
    if max(old, completion) > due:
        date = layout.working_due[delivery]
        change = weight * (max(now, date) - max(was, date))
        layout.lateness[LATE] += change
        layout.lateness[LATE_EXPEDITED] += change * problem.expedited[delivery]
        layout.lateness[LATE_REAL] += weight * (max(completion, due) - max(old, due))

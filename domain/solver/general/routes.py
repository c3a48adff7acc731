"""What its route asks of an operation, given the neighbours that are placed."""

from domain.solver.general.calendars import advance
from domain.solver.general.jit import inlined, routine
from domain.solver.general.layout import FAULTS, MISSED, Layout
from domain.solver.general.problem import NO_LIMIT
from domain.solver.problem import NONE
from domain.time.units import FOREVER


@inlined
def is_first(layout: Layout, operation: int) -> bool:
    return layout.problem.batch_first[layout.batch[operation]] == operation


@inlined
def is_last(layout: Layout, operation: int) -> bool:
    return layout.problem.batch_first[layout.batch[operation] + 1] == operation + 1


@inlined
def is_linked(layout: Layout, operation: int) -> bool:
    """Whether a waiting limit ties the batch's next operation to this one."""
    return layout.problem.max_wait[operation] < NO_LIMIT and not is_last(layout, operation)


@inlined
def arrival_after(layout: Layout, operation: int, time: int) -> int:
    """When pieces that leave the operation at `time` can go into the next."""
    problem = layout.problem
    carried = advance(layout.calendars, problem.shop_calendar, time, problem.transfer[operation])
    return max(carried, time + problem.min_wait[operation])


@inlined
def first_arrival(layout: Layout, operation: int, mode: int, start: int, end: int) -> int:
    """The earliest start of the batch's next operation, if this one were placed so."""
    problem = layout.problem
    if problem.mode_lead[mode]:
        end = advance(layout.calendars, problem.mode_calendar[mode], start, problem.mode_lead[mode])
    return arrival_after(layout, operation, end)


@routine
def route_bounds(layout: Layout, operation: int) -> tuple[int, int, int]:
    """Its earliest start, its latest start, and when the last pieces of an overlapping step arrive or else -FOREVER."""
    problem, fixed = layout.problem, layout.problem.fixed[operation]
    earliest, latest, last_arrival = problem.ready[operation], problem.deadline[operation], -FOREVER
    if fixed:
        earliest, latest = -FOREVER, FOREVER
    else:
        last_arrival = problem.last_arrival[operation]
    if is_first(layout, operation):
        batch = layout.batch[operation]
        for link in range(problem.after_first[batch], problem.after_first[batch + 1]):
            last = problem.batch_first[problem.after_batch[link] + 1] - 1
            if layout.mode[last] != NONE and not (fixed and problem.fixed[last]):
                earliest = max(earliest, layout.end[last])
    elif layout.mode[operation - 1] != NONE and not fixed:
        before = operation - 1
        earliest = max(earliest, layout.arrival[before])
        latest = min(latest, layout.end[before] + problem.max_wait[before])
        if problem.mode_lead[layout.mode[before]]:
            last_arrival = max(last_arrival, arrival_after(layout, before, layout.end[before]))
    return earliest, latest, last_arrival


@inlined
def earliest_end(layout: Layout, mode: int, last_arrival: int) -> int:
    """An operation cannot end before it has made the last pieces that come over from an overlapping step."""
    if last_arrival <= -FOREVER:
        return -FOREVER
    return advance(layout.calendars, layout.problem.mode_calendar[mode], last_arrival, layout.problem.mode_tail[mode])


@routine
def judge_route(layout: Layout, operation: int) -> None:
    """Bring the operation's `fault` and `missed` up to date."""
    fault = missed = 0
    if layout.mode[operation] != NONE:
        earliest, latest, last_arrival = route_bounds(layout, operation)
        overtakes = layout.end[operation] < earliest_end(layout, layout.mode[operation], last_arrival)
        fault = 1 if layout.start[operation] < earliest or overtakes else 0
        missed = max(0, layout.start[operation] - latest)
    layout.totals[FAULTS] += fault - layout.fault[operation]
    layout.totals[MISSED] += missed - layout.missed[operation]
    layout.fault[operation], layout.missed[operation] = fault, missed

"""Usage profiles: how much of each resource is free at each time, and when a piece of work can have what it needs."""

from domain.solver.general.calendars import advance, next_open, retreat
from domain.solver.general.jit import copy_cells, inlined, routine
from domain.solver.general.layout import Layout
from domain.solver.problem import NONE
from domain.time.units import FOREVER


@inlined
def _step_at(layout: Layout, resource: int, time: int) -> int:
    """The place in `profile` of the last step that begins by `time`."""
    profile, first, last = layout.profile, layout.profile_first[resource], layout.profile_end[resource] - 4
    if profile[last] <= time:
        return last
    count = (last - first) >> 1
    while count > 1:
        half = count >> 1
        first += 2 * half * (profile[first + 2 * half] <= time)
        count -= half
    return first


@inlined
def _split(layout: Layout, resource: int, step: int, time: int) -> None:
    """Insert a step before `step`, with as much free as in the one before."""
    profile = layout.profile
    copy_cells(profile, step, profile, step + 2, layout.profile_end[resource] - step)
    profile[step], profile[step + 1] = time, profile[step - 1]
    layout.profile_end[resource] += 2


@inlined
def _merge(layout: Layout, resource: int, step: int) -> None:
    """Drop a step that changes nothing."""
    profile = layout.profile
    if profile[step + 1] == profile[step - 1]:
        layout.profile_end[resource] -= 2
        copy_cells(profile, step + 2, profile, step, layout.profile_end[resource] - step)


@routine
def hold(layout: Layout, resource: int, amount: int, start: int, end: int) -> None:
    """Take `amount` of a resource over [start, end), or give it back if it is negative."""
    if start >= end:
        return
    profile, first = layout.profile, _step_at(layout, resource, start)
    if profile[first] != start:
        first += 2
        _split(layout, resource, first, start)
    step = first
    while profile[step] < end:
        if profile[step + 2] > end:
            _split(layout, resource, step + 2, end)
        profile[step + 1] -= amount
        step += 2
    _merge(layout, resource, step)
    _merge(layout, resource, first)


@inlined
def hold_all(layout: Layout, needs: int, sign: int, start: int, end: int) -> None:
    """Take a set of needs if `sign` is 1, or give it back if it is -1."""
    problem = layout.problem
    for need in range(problem.need_first[needs], problem.need_first[needs + 1]):
        hold(layout, problem.need_resource[need], sign * problem.need_amount[need], start, end)


@routine
def hold_run(layout: Layout, first: int, last: int, sign: int) -> None:
    """The same for the run at the positions from `first` up to `last`. It holds the most that a member needs."""
    problem = layout.problem
    for position in range(first, last):
        member = layout.queue[position]
        needs = problem.mode_needs[layout.mode[member]]
        for need in range(problem.need_first[needs], problem.need_first[needs + 1]):
            resource, amount, held = problem.need_resource[need], problem.need_amount[need], 0
            for earlier in range(first, position):
                others = problem.mode_needs[layout.mode[layout.queue[earlier]]]
                for other in range(problem.need_first[others], problem.need_first[others + 1]):
                    if problem.need_resource[other] == resource:
                        held = max(held, problem.need_amount[other])
                if held >= amount:
                    break
            if amount > held:
                hold(layout, resource, sign * (amount - held), layout.start[member], layout.end[member])


@inlined
def shortage(layout: Layout, needs: int, start: int, end: int) -> tuple[int, int]:
    """When a set of needs first cannot be had in [start, end), and when the last such time is over.

    If it can be had throughout, that is `end` and `start`.
    """
    problem, profile, begins, over = layout.problem, layout.profile, end, start
    for need in range(problem.need_first[needs], problem.need_first[needs + 1]):
        step = _step_at(layout, problem.need_resource[need], start)
        while profile[step] < end:
            if profile[step + 1] < problem.need_amount[need]:
                begins, over = min(begins, profile[step]), max(over, profile[step + 2])
            step += 2
    return begins, over


@inlined
def stop_within(layout: Layout, machine: int, start: int, end: int) -> int:
    """The machine's first stop that overlaps [start, end), or NONE."""
    problem = layout.problem
    first, last = problem.stop_first[machine], problem.stop_first[machine + 1]
    high = last
    while first < high:
        middle = (first + high) >> 1
        if problem.stop_end[middle] <= start:
            first = middle + 1
        else:
            high = middle
    return first if first < last and problem.stop_start[first] < end else NONE


@routine
def earliest_window(
    layout: Layout, machine: int, opens: int, works: int, needs: int, work: int, lead: int, start: int, limit: int
) -> tuple[int, int]:
    """The first start and end, from `start` on, of work that has its needs and meets no stop.

    It starts in the calendar `opens` and works in `works`. A changeover of length `lead` directly before it meets no
    stop either. Both times are FOREVER if it cannot end by `limit`.
    """
    calendars, changing = layout.calendars, layout.problem.changeover_calendar[machine]
    stopped = layout.problem.stop_first[machine] < layout.problem.stop_first[machine + 1]
    while start + work <= limit:
        start = next_open(calendars, opens, start)
        end = advance(calendars, works, start, work)
        if end > limit:
            break
        stop = stop_within(layout, machine, retreat(calendars, changing, start, lead), end) if stopped else NONE
        if stop != NONE:
            if layout.problem.stop_end[stop] >= limit:
                break
            start = advance(calendars, changing, layout.problem.stop_end[stop], lead)
            continue
        over = shortage(layout, needs, start, end)[1]
        if over == start:
            return start, end
        start = over
    return FOREVER, FOREVER

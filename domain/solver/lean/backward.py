"""Backward placement: an operation goes as late as the work after it allows, and nothing else moves."""

import math

from domain.solver.general.calendars import advance, next_open, retreat
from domain.solver.general.editing import put
from domain.solver.general.jit import inlined, routine
from domain.solver.general.layout import Layout, changeover_between, left_by, position_after, working
from domain.solver.general.placement import EFFORT_TO_FIT, EFFORT_TO_PLACE, cheapest_place
from domain.solver.general.resources import shortage, stop_within
from domain.solver.general.routes import is_last, route_bounds
from domain.solver.problem import NONE
from domain.time.units import FOREVER, MINUTE

BEFORE_CLOSING = 15 * MINUTE  # Unattended work that could start in a break starts so long before the break instead.
STEPS_BACK = 8  # the most stops, and times without a resource, that are stepped over in one gap


@inlined
def _departure(layout: Layout, operation: int, arrival: int) -> int:
    """The latest time at which pieces can leave the operation, to go into the next at `arrival`."""
    problem = layout.problem
    carried = retreat(layout.calendars, problem.shop_calendar, arrival, problem.transfer[operation])
    return min(carried, arrival - problem.min_wait[operation])


@routine
def _latest_start(layout: Layout, operation: int, mode: int, end: int) -> int:
    """To be over by `end`, and in time for all that is placed and waits for the operation."""
    problem, calendars, start = layout.problem, layout.calendars, FOREVER
    calendar, following = problem.mode_calendar[mode], operation + 1
    if is_last(layout, operation):
        batch = layout.batch[operation]
        for link in range(layout.follower_first[batch], layout.follower_first[batch + 1]):
            waiting = problem.batch_first[layout.follower[link]]
            if layout.mode[waiting] != NONE:
                end = min(end, layout.start[waiting])
    elif layout.mode[following] != NONE:
        leaves = _departure(layout, operation, layout.start[following])
        if problem.mode_lead[mode]:
            start, then = retreat(calendars, calendar, leaves, problem.mode_lead[mode]), layout.mode[following]
            last_pieces = retreat(
                calendars, problem.mode_calendar[then], layout.end[following], problem.mode_tail[then]
            )
            leaves = _departure(layout, operation, last_pieces)
        end = min(end, leaves)
    return min(start, retreat(calendars, calendar, end, problem.mode_work[mode]))


@routine
def _latest_window(layout: Layout, mode: int, earliest: int, start: int, changeover: int) -> int:
    """The last start up to `start` at which the work has its needs and meets no stop. Below `earliest` for none."""
    problem, calendars = layout.problem, layout.calendars
    machine, work, works = problem.mode_machine[mode], problem.mode_work[mode], problem.mode_calendar[mode]
    for _ in range(STEPS_BACK):
        if start >= earliest and next_open(calendars, problem.mode_open[mode], start) != start:
            start = retreat(calendars, problem.mode_open[mode], start, BEFORE_CLOSING)
        if start < earliest:
            break
        layout.effort += EFFORT_TO_FIT
        end = advance(calendars, works, start, work)
        limit = shortage(layout, problem.mode_needs[mode], start, end)[0]
        stop = stop_within(
            layout, machine, retreat(calendars, problem.changeover_calendar[machine], start, changeover), end
        )
        if stop != NONE:
            limit = min(limit, problem.stop_start[stop])
        if limit == end:
            return start
        start = retreat(calendars, works, limit, work)
    return -FOREVER


@routine
def _fits(layout: Layout, operation: int, mode: int, start: int) -> bool:
    """Forward placement has the last word, so that the rules of a place are written once."""
    price, layout.changeover_price = layout.changeover_price, 0.0
    found = cheapest_place(layout, operation, mode, start, -FOREVER)[1]
    layout.changeover_price = price
    return found == start


@routine
def place_backward(layout: Layout, operation: int, end: int) -> bool:
    """Put an operation in the cheapest gap or run in which it is over by `end`. Returns whether there was one.

    A place costs the working time by which it is early, and `Layout.changeover_price` for the changeovers that it adds.
    """
    problem, calendars, queue = layout.problem, layout.calendars, layout.queue
    earliest, family = route_bounds(layout, operation)[0], problem.changeover_family[operation]
    best_mode, best_start, best_cost = NONE, 0, math.inf
    layout.effort += EFFORT_TO_PLACE
    for mode in range(problem.mode_first[operation], problem.mode_first[operation + 1]):
        machine, latest = problem.mode_machine[mode], _latest_start(layout, operation, mode, end)
        changing, position = problem.changeover_calendar[machine], position_after(layout, machine, latest)
        while latest >= earliest and -working(layout, latest) < best_cost:
            layout.effort += 1
            free, before = left_by(layout, machine, position)
            if free <= latest:
                into, added, start = changeover_between(layout, machine, before, family), 0, latest
                if position < layout.queue_end[machine]:
                    following = queue[position]
                    out = changeover_between(layout, machine, family, problem.changeover_family[following])
                    limit = retreat(calendars, changing, layout.start[following], out)
                    start = min(start, retreat(calendars, problem.mode_calendar[mode], limit, problem.mode_work[mode]))
                    added = out - max(0, layout.changeover_length[following])
                soonest = max(earliest, advance(calendars, changing, free, into))
                start = _latest_window(layout, mode, soonest, start, into)
                if start >= soonest:
                    cost = layout.changeover_price * max(0, into + added) - working(layout, start)
                    if cost < best_cost and _fits(layout, operation, mode, start):
                        best_mode, best_start, best_cost = mode, start, cost
            if position == layout.queue_first[machine]:
                break
            position -= 1
            latest = layout.start[queue[position]]
            shares = problem.capacity[machine] and problem.family[queue[position]] == problem.family[operation]
            cost = -float(working(layout, latest))
            if shares and cost < best_cost and _fits(layout, operation, mode, latest):
                best_mode, best_start, best_cost = mode, latest, cost
    if best_mode != NONE:
        put(layout, operation, best_mode, best_start)
    return best_mode != NONE

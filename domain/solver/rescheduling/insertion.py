"""Putting the waiting operations back: each at its published place, in a gap, or in the place of other work."""

import math

from domain.solver.general.calendars import advance, next_open, retreat
from domain.solver.general.editing import refit
from domain.solver.general.jit import routine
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
    working,
)
from domain.solver.general.placement import cheapest_place
from domain.solver.general.resources import stop_within
from domain.solver.general.routes import earliest_end, is_first, is_last, is_linked, route_bounds
from domain.solver.problem import NONE
from domain.solver.random_numbers import uniform
from domain.solver.rescheduling.chain import Chain, cost_so_far, eject, insert, next_waiting
from domain.solver.rescheduling.guesses import added_changeover_cost, displacement_cost, own_cost
from domain.time.units import FOREVER

POSITIONS = 48  # the most places in one machine's queue that are weighed
FURTHER_EJECTIONS = 4  # beyond those that a place was chosen with
BEYOND_REACH = 2  # moves that a try may add to a plan that is already past `Chain.reach`
LEARNING_RATE, MOST_TROUBLE = 0.2, 300  # for `Chain.trouble`
MISSING = 1e3  # moves; the guess for a place that misses a waiting limit
EFFORT_TO_WEIGH = 5  # one place, in `Layout.effort`


@routine
def put_all_back(layout: Layout, chain: Chain, most: float) -> bool:
    """Returns whether that gave a feasible plan. It gives up once the cost is over `most`."""
    steps = 4 * chain.waiting + layout.operations
    while chain.waiting:
        operation = first = next_waiting(chain)
        while not is_first(layout, first) and layout.mode[first - 1] == NONE:
            first -= 1
        for step in range(first, operation + 1):
            if layout.mode[step] == NONE:
                _put_back(layout, chain, step)
                steps -= 1
        if steps < 0 or chain.waiting >= layout.operations or cost_so_far(layout, chain) > most:
            return False
        if chain.moves > max(chain.reach, chain.kept_moves + BEYOND_REACH):
            return False
        if not chain.waiting and layout.totals[FAULTS]:
            _eject_faulty(layout, chain)
    return not layout.totals[FAULTS]


@routine
def _eject_faulty(layout: Layout, chain: Chain) -> None:
    """Work that waits for another order, or whose changeover no longer fits since the work before it has left."""
    layout.effort += layout.operations // 8
    for operation in range(layout.operations):
        if layout.mode[operation] != NONE and layout.changeover_length[operation] == UNFIT:
            refit(layout, machine_of(layout, operation), position_of(layout, operation))
        if layout.fault[operation] or layout.changeover_length[operation] == UNFIT:
            eject(layout, chain, operation)


@routine
def _put_back(layout: Layout, chain: Chain, operation: int) -> None:
    problem, least_end = layout.problem, -FOREVER
    if is_linked(layout, operation) and layout.mode[operation + 1] != NONE:
        least_end = layout.start[operation + 1] - problem.max_wait[operation]
    mode, start, position, until = _best_place(layout, chain, operation, least_end)
    if position != NONE:
        start = _make_room(layout, chain, operation, mode, start, position, until, least_end)
    insert(layout, chain, operation, mode, start)
    if not is_last(layout, operation) and layout.fault[operation + 1]:
        eject(layout, chain, operation + 1)
    if layout.missed[operation] and not is_first(layout, operation):
        eject(layout, chain, operation - 1)  # to be put back later, so that the wait is shorter


@routine
def _make_room(
    layout: Layout, chain: Chain, operation: int, mode: int, start: int, position: int, until: int, least_end: int
) -> int:
    """Clear a machine's queue from `position` up to `until`, and return when the operation can start there.

    A longer changeover or a busy crew may need more room. Without it, the operation would slide to a distant gap.
    """
    machine, queue = layout.problem.mode_machine[mode], layout.queue
    while position < layout.queue_end[machine] and layout.start[queue[position]] < until:
        eject(layout, chain, queue[position])
    for _ in range(FURTHER_EJECTIONS):
        found = cheapest_place(layout, operation, mode, start, least_end)[1]
        following = queue[position] if position < layout.queue_end[machine] else NONE
        if following == NONE or found <= layout.start[following] or layout.problem.fixed[following]:
            return found
        eject(layout, chain, following)
    return cheapest_place(layout, operation, mode, start, least_end)[1]


@routine
def _best_place(layout: Layout, chain: Chain, operation: int, least_end: int) -> tuple[int, int, int, int]:
    """A mode and a start; and the position from which the queue must be cleared and until when, or NONE for a gap."""
    problem, calendars, home = layout.problem, layout.calendars, chain.home_mode[operation]
    earliest, latest, last_arrival = route_bounds(layout, operation)
    published, family = problem.previous_start[operation], problem.changeover_family[operation]
    best, best_cost, since = (NONE, FOREVER, NONE, 0), math.inf, working(layout, earliest)
    # The pass before the first mode looks for a gap from the published start on.
    for option in range(problem.mode_first[operation] - (home != NONE), problem.mode_first[operation + 1]):
        homing = option < problem.mode_first[operation]
        mode, start = cheapest_place(
            layout, operation, home if homing else option, published if homing else -FOREVER, least_end
        )
        if homing and start == published and chain.hurried_in[layout.batch[operation]] != chain.number:
            return mode, start, NONE, 0
        end = advance(calendars, problem.mode_calendar[mode], start, problem.mode_work[mode])
        cost = own_cost(layout, chain, operation, mode, start, end, since) + MISSING * (start > latest)
        cost *= 1 + chain.noise * uniform(chain.random)
        if cost < best_cost:
            best, best_cost = (mode, start, NONE, 0), cost
    for mode in range(problem.mode_first[operation], problem.mode_first[operation + 1]):
        machine, work, works = problem.mode_machine[mode], problem.mode_work[mode], problem.mode_calendar[mode]
        changing, soonest = problem.changeover_calendar[machine], earliest
        must_end = max(least_end, earliest_end(layout, mode, last_arrival))
        if must_end > earliest + work:
            soonest = max(soonest, retreat(calendars, works, must_end - 1, work) + 1)
        first = position_after(layout, machine, soonest)
        if first > layout.queue_first[machine] and layout.end[layout.queue[first - 1]] > soonest:
            first = run_before(layout, machine, first, layout.start[layout.queue[first - 1]])
        if mode == home:
            first = max(first, position_after(layout, machine, published) - POSITIONS // 2)
        for position in range(first, min(first + POSITIONS, layout.queue_end[machine])):
            following = layout.queue[position]
            free, before = left_by(layout, machine, position)
            if free > layout.start[following]:  # within a shared run
                continue
            into = changeover_between(layout, machine, before, family)
            start = max(soonest, advance(calendars, changing, free, into))
            if problem.capacity[machine] and problem.family[following] == problem.family[operation]:
                start = max(start, layout.start[following])  # where some of the run may join it again
            if mode == home and start < published <= layout.start[following]:
                start = published
            start = next_open(calendars, problem.mode_open[mode], start)
            end = advance(calendars, works, start, work)
            layout.effort += EFFORT_TO_WEIGH
            factor = 1 + chain.noise * uniform(chain.random)
            cost = own_cost(layout, chain, operation, mode, start, end, since) + MISSING * (start > latest)
            if cost * factor >= best_cost:
                if cost >= best_cost and (mode != home or start > published):
                    break
                continue
            out = changeover_between(layout, machine, family, problem.changeover_family[following])
            until = advance(calendars, changing, end, out)
            if until > layout.start[following] and stop_within(layout, machine, start, end) == NONE:
                layout.effort += EFFORT_TO_WEIGH
                cost += added_changeover_cost(layout, chain, machine, position, end, family, into)
                cost += displacement_cost(layout, chain, machine, position, until, best_cost - cost)
                if cost * factor < best_cost:
                    best, best_cost = (mode, start, position, until), cost * factor
    if home != NONE and chain.hurried_in[layout.batch[operation]] != chain.number:
        chain.trouble[operation] += LEARNING_RATE * (min(best_cost, MOST_TROUBLE) - chain.trouble[operation])
    return best

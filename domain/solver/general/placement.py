"""Serial placement: an operation goes into the cheapest gap or run that takes it, and nothing else moves."""

import math

from domain.solver.general.calendars import advance, next_open, retreat
from domain.solver.general.editing import changeover_window, put
from domain.solver.general.jit import copy_cells, inlined, routine
from domain.solver.general.layout import Layout, changeover_between, left_by, position_after
from domain.solver.general.records import undo
from domain.solver.general.resources import earliest_window, hold_all, hold_run, shortage, stop_within
from domain.solver.general.routes import earliest_end, first_arrival, is_last, is_linked, route_bounds
from domain.solver.problem import NONE
from domain.time.units import DAY, FOREVER

BREACH_PRICE = 1e4  # for each millisecond by which a place misses a waiting limit
EFFORT_TO_PLACE, EFFORT_TO_FIT = 10, 4  # Looking at a gap counts 1.
PATIENCE = 15 * DAY  # Linked steps that do not fit in two idle weeks are taken never to fit.


@inlined
def _lend_crew(layout: Layout, machine: int, position: int, sign: int) -> None:
    """Free (-1) or hold again (1) the crew of the changeover at `position`, which work put before it would replace."""
    needs = layout.problem.changeover_needs[machine]
    if needs and position < layout.queue_end[machine] and layout.changeover_length[layout.queue[position]] > 0:
        operation = layout.queue[position]
        hold_all(layout, needs, sign, layout.changeover_start[operation], layout.changeover_end[operation])


@routine
def _fit_gap(layout: Layout, mode: int, position: int, start: int, free: int, into: int, out: int) -> tuple[int, int]:
    """The earliest start and end in the gap before `position`, between changeovers `into` and `out`; or FOREVER."""
    problem, calendars = layout.problem, layout.calendars
    machine, work, works = problem.mode_machine[mode], problem.mode_work[mode], problem.mode_calendar[mode]
    changing, crew = problem.changeover_calendar[machine], problem.changeover_needs[machine]
    limit = layout.start[layout.queue[position]] if position < layout.queue_end[machine] else FOREVER
    start = max(start, advance(calendars, changing, free, into))
    latest_end = retreat(calendars, changing, limit, out) if out else limit
    if limit < FOREVER and advance(calendars, works, start, work) > latest_end:
        return FOREVER, FOREVER
    _lend_crew(layout, machine, position, -1)
    if crew and into:
        start, into = max(start, changeover_window(layout, machine, into, free, latest_end - work)[1]), 0
    opens, needs = problem.mode_open[mode], problem.mode_needs[mode]
    start, end = earliest_window(layout, machine, opens, works, needs, work, into, start, latest_end)
    if out and end < FOREVER and changeover_window(layout, machine, out, end, limit)[0] == FOREVER:
        start = end = FOREVER
    _lend_crew(layout, machine, position, 1)
    return start, end


@routine
def _fit_run(layout: Layout, operation: int, mode: int, first: int) -> int:
    """When the run whose first member is at position `first` would end if the operation joined it; or FOREVER."""
    problem, head = layout.problem, layout.queue[first]
    machine, works, start = problem.mode_machine[mode], problem.mode_calendar[mode], layout.start[head]
    if problem.fixed[head] or problem.mode_calendar[layout.mode[head]] != works:
        return FOREVER
    last, load, needy = first, problem.load[operation], problem.mode_needs[mode]
    while last < layout.queue_end[machine] and layout.start[layout.queue[last]] == start:
        load += problem.load[layout.queue[last]]
        needy |= problem.mode_needs[layout.mode[layout.queue[last]]]
        last += 1
    if load > problem.capacity[machine] or next_open(layout.calendars, problem.mode_open[mode], start) != start:
        return FOREVER
    end = max(layout.end[head], advance(layout.calendars, works, start, problem.mode_work[mode]))
    longer = end > layout.end[head]
    if longer and not _can_last(layout, machine, first, last, end):
        return FOREVER
    fits = True
    if longer:
        _lend_crew(layout, machine, last, -1)
    if needy:
        hold_run(layout, first, last, -1)
        for position in range(first, last + 1):
            needs = problem.mode_needs[layout.mode[layout.queue[position]] if position < last else mode]
            fits = fits and shortage(layout, needs, start, end)[1] == start
        hold_run(layout, first, last, 1)
    if longer:
        if last < layout.queue_end[machine]:
            following = layout.queue[last]
            family = problem.changeover_family[following]
            out = changeover_between(layout, machine, problem.changeover_family[head], family)
            if out and changeover_window(layout, machine, out, end, layout.start[following])[0] == FOREVER:
                fits = False
        _lend_crew(layout, machine, last, 1)
    return end if fits else FOREVER


@inlined
def _can_last(layout: Layout, machine: int, first: int, last: int, end: int) -> bool:
    """Whether the machine, and all that waits for the members, let the run at these positions go on until `end`."""
    problem, start = layout.problem, layout.start[layout.queue[first]]
    if last < layout.queue_end[machine] and layout.start[layout.queue[last]] < end:
        return False
    for position in range(first, last):
        member = layout.queue[position]
        if is_last(layout, member):
            batch = layout.batch[member]
            for link in range(layout.follower_first[batch], layout.follower_first[batch + 1]):
                waiting = problem.batch_first[layout.follower[link]]
                if layout.mode[waiting] != NONE and layout.start[waiting] < end:
                    return False
        elif layout.mode[member + 1] != NONE:
            mode = layout.mode[member]
            if problem.mode_lead[mode] or first_arrival(layout, member, mode, start, end) > layout.start[member + 1]:
                return False
    return stop_within(layout, machine, start, end) == NONE


@routine
def cheapest_place(layout: Layout, operation: int, choice: int, not_before: int, least_end: int) -> tuple[int, int]:
    """The mode and start of the cheapest place for an operation that is not placed. Nothing is changed.

    It uses the mode `choice` unless that is NONE, starts from `not_before` on, and ends from `least_end` on. The steps
    before it are respected, and those after it are not looked at. `Layout` says what a place costs.
    """
    problem, queue = layout.problem, layout.queue
    earliest, latest, last_arrival = route_bounds(layout, operation)
    earliest, family = max(earliest, not_before), problem.changeover_family[operation]
    layout.effort += EFFORT_TO_PLACE
    best_mode, best_start, best_cost = NONE, FOREVER, math.inf
    first_mode = problem.mode_first[operation] if choice == NONE else choice
    for mode in range(first_mode, problem.mode_first[operation + 1] if choice == NONE else choice + 1):
        machine, work = problem.mode_machine[mode], problem.mode_work[mode]
        shared, queue_end = problem.capacity[machine], layout.queue_end[machine]
        must_end, soonest = max(least_end, earliest_end(layout, mode, last_arrival)), earliest
        if must_end > earliest + work:
            soonest = max(soonest, retreat(layout.calendars, problem.mode_calendar[mode], must_end - 1, work) + 1)
        previous = problem.previous_machine[operation]
        moving = layout.move_price if previous != NONE and previous != machine else 0.0
        fee = moving + layout.work_price * work
        position = position_after(layout, machine, earliest - 1 if shared else soonest)
        if latest >= FOREVER:
            position = max(position, queue_end - layout.fixed_count[machine] - layout.look_back)
        while position <= queue_end:
            layout.effort += 1
            free, before = left_by(layout, machine, position)
            if (max(earliest, free) + work + moving if shared else max(soonest, free) + work + fee) >= best_cost:
                break
            following = queue[position] if position < queue_end else NONE
            room = (layout.start[following] if following != NONE else FOREVER) - max(soonest, free) - work
            if room >= 0:
                into, out, saved = changeover_between(layout, machine, before, family), 0, 0
                if following != NONE:
                    out = changeover_between(layout, machine, family, problem.changeover_family[following])
                    saved = max(0, layout.changeover_length[following])
                extra = fee + layout.changeover_price * max(0, into + out - saved)
                if room >= out and max(soonest, free + into) + work + extra < best_cost:
                    layout.effort += EFFORT_TO_FIT
                    start, end = _fit_gap(layout, mode, position, soonest, free, into, out)
                    cost = end + extra + BREACH_PRICE * max(0, start - latest)
                    if start < FOREVER and cost < best_cost:
                        best_mode, best_start, best_cost = mode, start, cost
            if shared and following != NONE and problem.family[following] == problem.family[operation]:
                start = layout.start[following]
                if start >= free:  # so it is the first member of its run
                    layout.effort += EFFORT_TO_FIT
                    end = _fit_run(layout, operation, mode, position)
                    cost = end + moving + layout.work_price * (end - layout.end[following])
                    cost += BREACH_PRICE * max(0, start - latest)
                    if must_end <= end < FOREVER and cost < best_cost:
                        best_mode, best_start, best_cost = mode, start, cost
            position += 1
    return best_mode, best_start


@inlined
def block_end(layout: Layout, operation: int) -> int:
    """The last of the unplaced steps that waiting limits tie to an operation, or else the operation itself."""
    while is_linked(layout, operation) and layout.mode[operation + 1] == NONE:
        operation += 1
    return operation


@inlined
def place(layout: Layout, operation: int) -> None:
    """Place an operation, and as one block with it the unplaced steps that waiting limits tie to it."""
    place_block(layout, operation, block_end(layout, operation))


@routine
def place_block(layout: Layout, first: int, last: int) -> None:
    """Place the steps from `first` to `last` of one batch, as `choice` and `not_before` say.

    Where a step would wait too long, the block is taken back and the steps before it are held to end later. If that
    never helps, the attempt that missed its limits by least stands.
    """
    problem = layout.problem
    for operation in range(first, last + 1):
        layout.least_end[operation] = -FOREVER
    if is_linked(layout, last) and layout.mode[last + 1] != NONE:
        layout.least_end[last] = layout.start[last + 1] - problem.max_wait[last]
    mark, least, give_up, previous, stride, final = layout.mark, FOREVER, FOREVER, 0, 1, first == last
    while True:
        missed = 0
        for operation in range(first, last + 1):
            choice, not_before = layout.choice[operation], layout.not_before[operation]
            mode, start = cheapest_place(layout, operation, choice, not_before, layout.least_end[operation])
            put(layout, operation, mode, start)
            missed += layout.missed[operation]
        if final or not missed:
            return
        if least == FOREVER:
            give_up = _last_end(layout) + PATIENCE
        if missed < least and (least == FOREVER or layout.end[last] <= problem.horizon):
            least = missed
            copy_cells(layout.least_end, first, layout.best_least_end, first, last + 1 - first)
        # Missing by just as much again means that the obstacle moves along with the block, so the steps grow.
        stride, previous = 2 * stride if missed == previous else 1, missed
        hopeless = layout.missed[first] >= least or layout.start[first] > min(give_up, problem.horizon)
        if not _hold_back(layout, first, last, stride) or hopeless:
            copy_cells(layout.best_least_end, first, layout.least_end, first, last + 1 - first)
            final = True
        undo(layout, mark)


@inlined
def _hold_back(layout: Layout, first: int, last: int, stride: int) -> bool:
    """Raise `least_end` for the steps that end too long before the next could start. Returns whether any does."""
    problem, start, raised = layout.problem, layout.start[last], False
    for operation in range(last - 1, first - 1, -1):
        wait = max(problem.max_wait[operation], problem.min_wait[operation], problem.transfer[operation])
        end, start = start - wait, layout.start[operation]
        if end > layout.end[operation]:
            mode, raised = layout.mode[operation], True
            end = layout.least_end[operation] = max(end, layout.end[operation] + min(stride, PATIENCE))
            if not problem.capacity[problem.mode_machine[mode]]:
                start = retreat(layout.calendars, problem.mode_calendar[mode], end - 1, problem.mode_work[mode]) + 1
    return raised


@inlined
def _last_end(layout: Layout) -> int:
    end = 0
    for machine in range(layout.machines):
        end = max(end, left_by(layout, machine, layout.queue_end[machine])[0])
    return end


@inlined
def place_batch(layout: Layout, batch: int) -> None:
    """Place what is not placed of a batch."""
    for operation in range(layout.problem.batch_first[batch], layout.problem.batch_first[batch + 1]):
        if layout.mode[operation] == NONE:
            place_block(layout, operation, block_end(layout, operation))

"""Whole schedules, into a layout and out of it."""

import numpy as np

from domain.solver.general.calendars import advance, retreat, worked
from domain.solver.general.editing import changeover_due, refit
from domain.solver.general.jit import kernel, routine
from domain.solver.general.layout import COMPLETIONS, Layout, blank_layout, machine_of, restore
from domain.solver.general.problem import GeneralProblem, GeneralSchedule
from domain.solver.general.records import record, record_changeover, set_completion
from domain.solver.general.resources import earliest_window, shortage, stop_within
from domain.solver.problem import NO_DUE, NONE, Ints


def new_layout(problem: GeneralProblem) -> Layout:
    """A layout with the fixed operations placed, which is also its `base`."""
    layout = blank_layout(problem)
    machine = np.where(problem.fixed > 0, problem.running_machine, NONE)
    load(layout, plan_of(layout, running_schedule(problem)._replace(machine=machine)))
    layout.base[:] = layout.state
    return layout


def running_schedule(problem: GeneralProblem) -> GeneralSchedule:
    """The repaired plan, with the machine NONE for work that is not in it."""
    times = problem.running_start, problem.running_end, problem.running_changeover_start
    return GeneralSchedule(problem.running_machine, *times)


def plan_of(layout: Layout, schedule: GeneralSchedule) -> Ints:
    """The schedule in the form of `Layout.plan`. An operation whose machine is NONE is not placed."""
    problem = layout.problem
    operation = np.repeat(np.arange(layout.operations), np.diff(problem.mode_first))
    used = np.flatnonzero(problem.mode_machine == schedule.machine[operation])
    mode = np.full(layout.operations, NONE)
    mode[operation[used]] = used
    return np.array([mode, schedule.changeover_start, schedule.start, schedule.end], np.int64)


def schedule_of(layout: Layout) -> GeneralSchedule:
    """The plan of a layout in which all is placed. Its changeovers that need a crew are first put off all they can."""
    machine = layout.problem.mode_machine[layout.mode]
    crewed = np.flatnonzero((layout.changeover_length > 0) & (layout.problem.changeover_needs[machine] > 0))
    _put_off_changeovers(layout, crewed[np.argsort(-layout.changeover_start[crewed], kind="stable")])
    begins = np.where(layout.changeover_length > 0, layout.changeover_start, layout.start)
    # Only the first member of a run holds its changeover, but all of them report it.
    order = np.lexsort((layout.start, machine))
    first = (np.diff(machine[order], prepend=NONE) != 0) | (np.diff(layout.start[order], prepend=0) != 0)
    begins[order] = begins[order[first]][first.cumsum() - 1]
    return GeneralSchedule(machine, layout.start.copy(), layout.end.copy(), begins)


@kernel
def load(layout: Layout, plan: Ints) -> None:
    """Replace all that is placed by a copy of some `Layout.plan`, exactly as it is. Its faults are counted."""
    problem = layout.problem
    restore(layout, layout.blank)
    for delivery in range(layout.deliveries):
        if problem.due[delivery] != NO_DUE:
            layout.working_due[delivery] = worked(layout.calendars, problem.shop_calendar, problem.due[delivery])
        # The running sums start from a completion that is not late.
        layout.completion[delivery] = min(0, problem.due[delivery])
        layout.totals[COMPLETIONS] += worked(layout.calendars, problem.shop_calendar, layout.completion[delivery])
        set_completion(layout, delivery, problem.fixed_completion[delivery])
    for operation in range(layout.operations):
        if plan[0, operation] != NONE:
            record(layout, operation, plan[0, operation], plan[2, operation], plan[3, operation])
    for as_given in (True, False):
        for machine in range(layout.machines):
            for position in range(layout.queue_first[machine], layout.queue_end[machine]):
                if as_given:
                    _keep_changeover(layout, machine, position, plan[1, layout.queue[position]])
                elif not layout.changeover_length[layout.queue[position]]:
                    refit(layout, machine, position)
    layout.mark = 0


@routine
def _keep_changeover(layout: Layout, machine: int, position: int, start: int) -> None:
    """Give the operation at `position` a changeover with a crew from `start`, if it needs one and that fits."""
    calendar, needs = layout.problem.changeover_calendar[machine], layout.problem.changeover_needs[machine]
    operation = layout.queue[position]
    length, free = changeover_due(layout, machine, position)
    if needs and length and start >= free:
        found, end = earliest_window(
            layout, machine, calendar, calendar, needs, length, 0, start, layout.start[operation]
        )
        if found == start:
            record_changeover(layout, operation, length, start, end)


@kernel
def _put_off_changeovers(layout: Layout, operations: Ints) -> None:
    problem = layout.problem
    for operation in operations:
        machine, length = machine_of(layout, operation), layout.changeover_length[operation]
        calendar, earliest = problem.changeover_calendar[machine], layout.changeover_start[operation]
        record_changeover(layout, operation, 0, 0, 0)
        limit = layout.start[operation]
        while True:
            start = max(earliest, retreat(layout.calendars, calendar, limit, length))
            end = advance(layout.calendars, calendar, start, length)
            stop = stop_within(layout, machine, start, end)
            limit = shortage(layout, problem.changeover_needs[machine], start, end)[0]
            if start == earliest or (stop == NONE and limit == end):
                break
            limit = limit if stop == NONE else min(limit, problem.stop_start[stop])
            limit = max(limit, earliest)
        record_changeover(layout, operation, length, start, end)

"""A layout is a partial schedule: each operation is either placed on a machine at a time, or not placed yet.

`editing` changes it, `placement` finds where operations fit, and `scoring` judges it.
"""

from typing import Annotated, Any

import numpy as np

from domain.solver.general.calendars import Calendars, calendars_of, worked
from domain.solver.general.jit import POINTER, Column, FloatColumn, Struct, copy_cells, inlined
from domain.solver.general.problem import GeneralProblem
from domain.solver.problem import NONE, Ints
from domain.time.units import FOREVER

# Places in `Layout.totals`. All follow each change at once. Times are milliseconds.
PLACED = 0  # operations, the fixed ones included
FAULTS = 1  # changeovers that do not fit, and operations that do not wait for what they should. A plan has none
MISSED = 2  # real time by which deadlines and waiting limits are missed
SHIFTED = 3  # working time by which starts differ from the published plan's
REASSIGNED = 4  # operations on another machine than in the published plan
MOVED = 5  # operations with another start or machine than in the published plan
CHANGING = 6  # the lengths of all changeovers
COMPLETIONS = 7  # the sum of the deliveries' completions, in working time
TOTALS = 8

# Places in `Layout.lateness`: weighted milliseconds, as running sums that may be off by a rounding error.
LATE, LATE_EXPEDITED, LATE_REAL = range(3)

UNFIT = -1  # as the length of a changeover for which there is no room
LOG_ENTRY = 4  # cells


class Layout(Struct):
    problem: Annotated[GeneralProblem, POINTER]  # with `changeover` flattened
    calendars: Calendars
    operations: int
    batches: int
    machines: int
    deliveries: int
    families: int  # of changeovers
    batch: Column  # [operations]
    follower_first: Column  # [batches + 1]; the reverse of `after_batch`
    follower: Column
    member_first: Column  # [deliveries + 1]
    member: Column  # the batches of each delivery
    working_due: Column  # [deliveries]; in working time of the shop, or NO_DUE. `load` sets it
    queue_first: Column  # [machines]; into `queue`
    profile_first: Column  # [resources]; into `profile`

    # How `place` chooses. The caller sets these, and neither `undo` nor `restore` touches them.
    choice: Column  # [operations]; the mode to use, or NONE for the cheapest
    not_before: Column  # [operations]; a start to wait for, or -FOREVER
    work_price: float  # A place costs its end, plus this for each millisecond that it adds to the machine's work,
    changeover_price: float  # plus this for each that it adds to the changeovers,
    move_price: float  # plus this, once, on another machine than the published one.
    look_back: int  # Gaps are sought among no more than a machine's last so many free operations.

    # The state: one block of memory, of which the columns below are parts.
    state: Column
    size: int
    plan: Ints  # [4, operations]; `mode`, `changeover_start`, `start` and `end`, from which `load` finds the rest
    mode: Column  # [operations]; NONE for one that is not placed
    start: Column  # [operations]
    end: Column  # [operations]
    changeover_start: Column  # [operations]; this and the next count only where the length is positive
    changeover_end: Column  # [operations]
    changeover_length: Column  # [operations]; or UNFIT. The first member of a run has its changeover
    arrival: Column  # [operations]; the earliest start of the batch's next operation
    fault: Column  # [operations]; 1 if it starts or ends too soon for its route
    missed: Column  # [operations]; by how much it starts too late
    completion: Column  # [deliveries]; of the batches whose last operation is placed
    queue_end: Column  # [machines]; into `queue`
    profile_end: Column  # [resources]; into `profile`
    totals: Column  # [TOTALS]
    lateness: FloatColumn  # [3]
    queue: Column  # each machine's operations, by start and then by index
    profile: Column  # for each resource, pairs of a time and what is free from then on; the last time is FOREVER

    blank: Column  # a state with nothing placed
    base: Column  # a state with the fixed operations alone
    fixed_count: Column  # [machines]
    log: Column  # a ring of what `undo` needs
    log_mask: int
    mark: int  # the number of changes so far. Keep it, and give it to `undo` to come back
    effort: int  # grows with the work of finding places, and so measures it the same on any computer
    least_end: Column  # [operations]; this and the next are working space of `place`
    best_least_end: Column


def blank_layout(given: GeneralProblem) -> Layout:
    """With not even the fixed operations placed: `schedules.new_layout` adds them."""
    problem = _flattened(given)
    operations, batches, machines = len(problem.ready), len(problem.delivery), len(problem.machine_ready)
    deliveries, resources = len(problem.due), len(problem.level_first) - 1
    queue_first = np.concatenate(([0], np.bincount(problem.mode_machine, minlength=machines).cumsum()))
    profile_first = np.concatenate(([0], 2 * _profile_room(problem).cumsum()))
    per_operation = "mode changeover_start start end changeover_end changeover_length arrival fault missed"
    lengths = dict.fromkeys(per_operation.split(), operations)
    lengths |= {"completion": deliveries, "queue_end": machines, "profile_end": resources, "totals": TOTALS}
    lengths |= {"lateness": 3, "queue": queue_first[-1], "profile": profile_first[-1]}
    state = np.zeros(sum(lengths.values()), np.int64)
    parts = dict(zip(lengths, np.split(state, np.cumsum(list(lengths.values()))), strict=False))
    parts["mode"][:], parts["queue_end"][:] = NONE, queue_first[:-1]
    for resource, first in enumerate(profile_first[:-1]):
        rows = slice(*problem.level_first[resource : resource + 2])
        levels = np.column_stack((problem.level_from[rows], problem.level_amount[rows])).ravel()
        parts["profile_end"][resource] = end = first + len(levels) + 2
        parts["profile"][first:end] = [-FOREVER, *levels[1:], FOREVER, FOREVER]
    waiting = np.repeat(np.arange(batches), np.diff(problem.after_first))
    fixed_machines = problem.mode_machine[problem.mode_first[:-1][problem.fixed > 0]]
    log_entries = 1 << (16 * operations + 1024).bit_length()
    return Layout(
        **(parts | {"lateness": parts["lateness"].view(np.float64)}),
        problem=problem,
        calendars=calendars_of(problem),
        operations=operations,
        batches=batches,
        machines=machines,
        deliveries=deliveries,
        families=given.changeover.shape[1],
        batch=np.repeat(np.arange(batches), np.diff(problem.batch_first)),
        follower_first=_firsts(problem.after_batch, batches),
        follower=waiting[problem.after_batch.argsort(kind="stable")],
        member_first=_firsts(problem.delivery, deliveries),
        member=problem.delivery.argsort(kind="stable"),
        working_due=problem.due.copy(),
        queue_first=queue_first,
        profile_first=profile_first,
        choice=np.full(operations, NONE),
        not_before=np.full(operations, -FOREVER),
        look_back=operations,
        state=state,
        size=len(state),
        plan=state[: 4 * operations].reshape(4, operations),
        blank=state.copy(),
        base=state.copy(),
        fixed_count=np.bincount(fixed_machines, minlength=machines),
        log=np.empty(LOG_ENTRY * log_entries, np.int64),
        log_mask=log_entries - 1,
        least_end=np.zeros(operations, np.int64),
        best_least_end=np.zeros(operations, np.int64),
    )


def _flattened(problem: GeneralProblem) -> GeneralProblem:
    arrays: dict[str, Any] = {
        name: np.ascontiguousarray(value, np.float64 if name == "weight" else np.int64).ravel()
        for name, value in problem._asdict().items()
        if np.ndim(value)
    }
    return problem._replace(**arrays)


def _firsts(owners: Ints, count: int) -> Ints:
    return np.concatenate(([0], np.bincount(owners, minlength=count).cumsum()))


def _profile_room(problem: GeneralProblem) -> Ints:
    """[resources]; the most steps that each profile can have: its levels, and two for all that may hold it."""
    sets, resources = len(problem.need_first) - 1, len(problem.level_first) - 1
    operation = np.repeat(np.arange(len(problem.ready)), np.diff(problem.mode_first))
    holds = np.zeros(resources, np.int64)
    for needs in (problem.mode_needs, problem.changeover_needs[problem.mode_machine]):
        users = np.bincount(np.unique(operation * sets + needs) % sets, minlength=sets)
        np.add.at(holds, problem.need_resource, users.repeat(np.diff(problem.need_first)))
    return np.diff(problem.level_first) + 2 * holds + 3


@inlined
def save(layout: Layout, copy: Ints) -> None:
    """Copy the whole state into `copy` [size]. To go back over much of a plan this is quicker than `undo`."""
    copy_cells(layout.state, 0, copy, 0, layout.size)


@inlined
def restore(layout: Layout, copy: Ints) -> None:
    """Go back to a saved state, or to `base`. Earlier marks no longer hold."""
    copy_cells(copy, 0, layout.state, 0, layout.size)
    layout.mark = 0


@inlined
def working(layout: Layout, time: int) -> int:
    """The shop's working time at a real time."""
    return worked(layout.calendars, layout.problem.shop_calendar, time)


@inlined
def machine_of(layout: Layout, operation: int) -> int:
    """Of a placed operation."""
    return layout.problem.mode_machine[layout.mode[operation]]


@inlined
def position_after(layout: Layout, machine: int, time: int) -> int:
    """The first position in `queue` of the machine's operations that start after `time`, or else its `queue_end`."""
    first, end = layout.queue_first[machine], layout.queue_end[machine]
    if first == end or layout.start[layout.queue[end - 1]] <= time:
        return end
    count = end - first
    while count > 1:
        half = count >> 1
        first += half * (layout.start[layout.queue[first + half - 1]] <= time)
        count -= half
    return first


@inlined
def position_of(layout: Layout, operation: int) -> int:
    """Where a placed operation is in `queue`."""
    position = position_after(layout, machine_of(layout, operation), layout.start[operation]) - 1
    while layout.queue[position] != operation:
        position -= 1
    return position


@inlined
def run_before(layout: Layout, machine: int, position: int, start: int) -> int:
    """The first position of the operations directly before `position` that start at `start`."""
    while position > layout.queue_first[machine] and layout.start[layout.queue[position - 1]] == start:
        position -= 1
    return position


@inlined
def left_by(layout: Layout, machine: int, position: int) -> tuple[int, int]:
    """When the machine is free of all that is before `position`, and the changeover family that it is then in."""
    problem = layout.problem
    if position == layout.queue_first[machine]:
        return problem.machine_ready[machine], problem.machine_family[machine]
    before = layout.queue[position - 1]
    return max(problem.machine_ready[machine], layout.end[before]), problem.changeover_family[before]


@inlined
def changeover_between(layout: Layout, machine: int, before: int, after: int) -> int:
    """The length of the changeover between two families, of which the first may be NONE."""
    table = layout.problem.changeover_table[machine]
    if table == 0 or before == NONE:
        return 0
    return layout.problem.changeover[(table * layout.families + before) * layout.families + after]

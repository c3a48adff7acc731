"""The job shop that the special searches share: a general problem in which all work keeps to one calendar."""

from typing import NamedTuple

import numpy as np

from domain.solver.general.problem import NO_LIMIT, GeneralProblem, GeneralSchedule
from domain.solver.problem import NO_DUE, NONE, Ints
from domain.solver.special.working_time import WorkingTime, open_spans
from domain.time.units import FOREVER


class JobShop(NamedTuple):
    """What differs from `problem`. Times are working milliseconds, so an operation ends at its start plus its work."""

    problem: GeneralProblem
    clock: WorkingTime
    batch: Ints  # [operations]
    is_last: Ints  # [operations]; 1 for the last of its batch
    ready: Ints  # [operations]
    lag: Ints  # [operations]; the least time from its end to the start of the next of its batch
    machine_ready: Ints  # [machines]
    machine_family: Ints  # [machines]; the last row of `changeover` where the machine is not set up
    changeover: Ints  # [tables, changeover families + 1, changeover families + 1]
    due: Ints  # [deliveries]; or NO_DUE
    makespan_bound: int = 0  # No plan ends sooner.

    @property
    def has_changeovers(self) -> bool:
        return bool(self.changeover[np.unique(self.problem.changeover_table[self.problem.mode_machine])].any())

    @property
    def has_shared_runs(self) -> bool:
        return bool(self.problem.capacity[self.problem.mode_machine].any())

    @property
    def has_waiting_limits(self) -> bool:
        return bool((self.problem.max_wait[self.is_last == 0] != NO_LIMIT).any())

    @property
    def least_work(self) -> Ints:
        """For each operation, its work on its fastest machine."""
        return np.minimum.reduceat(self.problem.mode_work, self.problem.mode_first[:-1])


class Timetable(NamedTuple):
    """A plan in working time. Operations on one machine with one start share a run."""

    mode: Ints  # [operations]
    start: Ints  # [operations]


def job_shop_of(problem: GeneralProblem) -> JobShop | None:
    """The problem in working time, or None if it has a constraint that none of the special searches knows."""
    if not len(problem.ready) or _has_side_constraints(problem) or not _has_one_calendar(problem):
        return None
    clock = WorkingTime(problem)
    is_last = np.zeros_like(problem.ready)
    is_last[problem.batch_first[1:] - 1] = 1
    inner = is_last == 0
    if clock.has_breaks and (problem.min_wait[inner].any() or (problem.max_wait[inner] != NO_LIMIT).any()):
        return None  # Waits are in real time, so their length in working time would depend on when they fall.
    return JobShop(
        problem,
        clock,
        batch=np.cumsum(is_last) - is_last,
        is_last=is_last,
        ready=clock.worked(problem.ready),
        lag=np.maximum(problem.transfer, problem.min_wait) * inner,
        machine_ready=clock.worked(problem.machine_ready),
        machine_family=np.where(problem.machine_family == NONE, problem.changeover.shape[1], problem.machine_family),
        changeover=np.pad(problem.changeover, ((0, 0), (0, 1), (0, 1))),
        due=np.where(problem.due == NO_DUE, NO_DUE, clock.worked(problem.due)),
    )


def _has_side_constraints(problem: GeneralProblem) -> bool:
    """Whether there is fixed work, a stop to come, a resource, an overlap, a deadline or a link between batches."""
    stop_machine = np.repeat(np.arange(len(problem.machine_ready)), np.diff(problem.stop_first))
    return bool(
        problem.fixed.any()
        or (problem.stop_end > problem.machine_ready[stop_machine]).any()
        or problem.mode_needs.any()
        or problem.changeover_needs.any()
        or problem.mode_lead.any()
        or (problem.last_arrival != -FOREVER).any()
        or (problem.deadline != FOREVER).any()
        or len(problem.after_batch)
    )


def _has_one_calendar(problem: GeneralProblem) -> bool:
    changeover_calendars = problem.changeover_calendar[problem.changeover_table != 0]
    used = np.unique(np.concatenate([problem.mode_open, problem.mode_calendar, changeover_calendars]))
    shop_spans = open_spans(problem, problem.shop_calendar)
    return all(np.array_equal(open_spans(problem, calendar), shop_spans) for calendar in used)


def schedule_of(shop: JobShop, timetable: Timetable) -> GeneralSchedule:
    """The timetable in real time, with each changeover directly before its run."""
    problem = shop.problem
    machine = problem.mode_machine[timetable.mode]
    order = np.lexsort((timetable.start, machine))
    opens_machine = np.diff(machine[order], prepend=NONE) != 0
    opens_run = opens_machine | (np.diff(timetable.start[order], prepend=0) != 0)
    run = np.empty_like(order)
    run[order] = np.cumsum(opens_run) - 1
    work = np.maximum.reduceat(problem.mode_work[timetable.mode[order]], np.flatnonzero(opens_run))
    leader = order[opens_run]
    family = problem.changeover_family[leader]
    family_before = np.where(opens_machine[opens_run], shop.machine_family[machine[leader]], np.roll(family, 1))
    changeover = shop.changeover[problem.changeover_table[machine[leader]], family_before, family]
    return GeneralSchedule(
        machine,
        shop.clock.start_at(timetable.start),
        shop.clock.end_at(timetable.start + work[run]),
        shop.clock.start_at(timetable.start - changeover[run]),
    )

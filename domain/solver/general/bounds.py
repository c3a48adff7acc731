"""Lower bounds: what no plan can beat. They leave out stops, changeovers and waiting limits, so they are true."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from domain.solver.general.calendars import advance, next_open
from domain.solver.general.jit import kernel, routine
from domain.solver.general.layout import Layout
from domain.solver.general.problem import GeneralProblem
from domain.solver.general.routes import arrival_after, earliest_end, first_arrival, is_last
from domain.solver.problem import Floats, Ints
from domain.time.units import FOREVER

MOST_GROUPS = 40  # of machines; the most common sets of eligible machines are tried
SAFE = 1 - 1e-12  # keeps a rounding error from lifting a bound


class Bounds(NamedTuple):
    """In real time."""

    start: Ints  # [operations]; the earliest start of each
    end: Ints  # [operations]
    completion: Ints  # [deliveries]
    makespan: int


def bounds_of(layout: Layout) -> Bounds:
    """The longest route, or the time that a group of machines or a resource needs for the work that depends on it."""
    problem = layout.problem
    start, end = np.zeros((2, layout.operations), np.int64)
    _earliest_times(layout, start, end)
    completion = problem.fixed_completion.copy()
    np.maximum.at(completion, problem.delivery, end[problem.batch_first[1:] - 1])
    makespan = max(problem.fixed_makespan, int(end.max(initial=0)))
    for operations, work, servers in _bottlenecks(layout, start):
        makespan = max(makespan, _soonest_finish(layout, operations, _time_for(problem, work * SAFE, servers)))
    return Bounds(start, end, completion, makespan)


class _Server(NamedTuple):
    calendars: Ints  # It works whenever one of them is open.
    ready: int
    rate: float


def _bottlenecks(layout: Layout, start: Ints) -> Iterator[tuple[Ints, float, list[_Server]]]:
    """Sets of free operations, each with the least work that they bring and the servers that have to do it."""
    problem, firsts = layout.problem, layout.problem.mode_first[:-1]
    free = problem.fixed == 0
    if not free.any():
        return
    operation = np.repeat(np.arange(layout.operations), np.diff(problem.mode_first))
    capacity = problem.capacity[problem.mode_machine]
    # A member of a run is charged its share of the machine.
    share = np.where(capacity > 0, np.minimum(1, problem.load[operation] / np.maximum(capacity, 1)), 1.0)
    least_work = np.minimum.reduceat(problem.mode_work * share, firsts)
    calendars = [np.unique(problem.mode_calendar[problem.mode_machine == m]) for m in range(layout.machines)]
    for group in _machine_groups(problem):
        inside = np.zeros(layout.machines, np.bool_)
        inside[list(group)] = True
        members = np.flatnonzero(np.logical_and.reduceat(inside[problem.mode_machine], firsts) & free)
        if len(members):
            head = int(start[members].min())
            servers = [_Server(calendars[m], max(head, problem.machine_ready[m]), 1) for m in group]
            yield members, least_work[members].sum(), [server for server in servers if len(server.calendars)]
    owner = np.repeat(np.arange(len(problem.need_first) - 1), np.diff(problem.need_first))
    for resource in range(len(problem.level_first) - 1):
        amount: Floats = np.zeros(len(problem.need_first) - 1)
        amount[owner[problem.need_resource == resource]] = problem.need_amount[problem.need_resource == resource]
        held = amount[problem.mode_needs]
        work = np.minimum.reduceat(held * problem.mode_work * share, firsts) * free
        if len(members := np.flatnonzero(work)):
            level = problem.level_amount[slice(*problem.level_first[resource : resource + 2])].max()
            used = np.unique(problem.mode_calendar[held > 0])
            yield members, work.sum(), [_Server(used, int(start[members].min()), level)]


def _machine_groups(problem: GeneralProblem) -> list[frozenset[int]]:
    """The most common sets of eligible machines, and the unions of those that overlap."""
    machines, firsts = problem.mode_machine.tolist(), problem.mode_first.tolist()
    counts = Counter(frozenset(machines[a:b]) for a, b in pairwise(firsts))
    unions: list[frozenset[int]] = []
    for group in counts:
        touched = [union for union in unions if union & group]
        unions = [*(union for union in unions if not union & group), group.union(*touched)]
    return list(dict.fromkeys([*unions, *(group for group, _ in counts.most_common(MOST_GROUPS))]))


def _time_for(problem: GeneralProblem, work: float, servers: list[_Server]) -> int:
    """The earliest time by which the servers can have done so much work between them."""
    times, changes = [], []
    for server in servers:
        spans = np.concatenate([np.arange(*problem.span_first[c : c + 2]) for c in server.calendars])
        spans = spans[problem.span_start[spans].argsort()]
        end = np.maximum.accumulate(np.maximum(problem.span_end[spans], server.ready))
        times += [np.maximum(problem.span_start[spans], np.concatenate(([server.ready], end[:-1]))), end]
        changes += [np.full(len(end), server.rate), np.full(len(end), -server.rate)]
    order = np.concatenate(times).argsort(kind="stable")
    time, rate = np.concatenate(times)[order], np.concatenate(changes)[order].cumsum()
    done = np.concatenate(([0], (np.diff(time) * rate[:-1].astype(float)).cumsum()))
    last = max(0, int(np.searchsorted(done, work)) - 1)
    return int(time[last]) + (int(np.ceil((work - done[last]) / rate[last])) if work > 0 else 0)


@routine
def _relaxed(layout: Layout, operation: int, arrival: int, last_arrival: int, least_end: int) -> tuple[int, ...]:
    """The least start and end over all modes in an empty shop, and the two arrivals at the batch's next operation."""
    problem, calendars, fixed = layout.problem, layout.calendars, layout.problem.fixed[operation]
    soonest = ended = passed = last_passed = FOREVER
    for mode in range(problem.mode_first[operation], problem.mode_first[operation + 1]):
        start = max(arrival, problem.ready[operation], problem.machine_ready[problem.mode_machine[mode]])
        start = next_open(calendars, problem.mode_open[mode], start)
        end = advance(calendars, problem.mode_calendar[mode], start, problem.mode_work[mode])
        end = max(end, least_end, earliest_end(layout, mode, max(last_arrival, problem.last_arrival[operation])))
        if fixed:
            start, end = problem.running_start[operation], problem.running_end[operation]
        soonest, ended = min(soonest, start), min(ended, end)
        passed = min(passed, first_arrival(layout, operation, mode, start, end))
        last_passed = min(last_passed, arrival_after(layout, operation, end) if problem.mode_lead[mode] else -FOREVER)
    return soonest, ended, passed, last_passed


@kernel
def _earliest_times(layout: Layout, start: Ints, end: Ints) -> None:
    problem = layout.problem
    for batch in range(layout.batches):
        arrival = last_arrival = -FOREVER
        for link in range(problem.after_first[batch], problem.after_first[batch + 1]):
            arrival = max(arrival, end[problem.batch_first[problem.after_batch[link] + 1] - 1])
        for operation in range(problem.batch_first[batch], problem.batch_first[batch + 1]):
            start[operation], end[operation], arrival, last_arrival = _relaxed(
                layout, operation, arrival, last_arrival, -FOREVER
            )


@kernel
def _soonest_finish(layout: Layout, operations: Ints, time: int) -> int:
    """One of `operations` ends no sooner than `time`. Returns the earliest that its batch can then be complete."""
    soonest = FOREVER
    for operation in operations:
        _, end, arrival, last_arrival = _relaxed(layout, operation, -FOREVER, -FOREVER, time)
        while not is_last(layout, operation) and end < soonest:
            operation += 1
            _, ends, arrival, last_arrival = _relaxed(layout, operation, arrival, last_arrival, -FOREVER)
            end = max(end, ends)
        soonest = min(soonest, end)
    return soonest

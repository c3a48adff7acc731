"""The machines and the work as the kernels see them, and the one rule for when an operation may start."""

from typing import NamedTuple

import numpy as np

from domain.solver.jit import inlined, natural
from domain.solver.problem import NONE, Ints, Problem

NEVER = 2**61
MACHINE_BITS = 16
START, END, FAMILY = range(3)


class Floor(NamedTuple):
    """Times are milliseconds. Fields without a comment are those of `Problem`."""

    stage_first: Ints
    duration: Ints
    shortest: Ints  # [stages, batches]; the least duration, or 0 where the stage is skipped
    lag: Ints  # [stages, batches]; the transfer after the operation, or 0 if the batch goes no further
    alike: Ints  # [stages]; 1 where every batch takes as long on one machine as on another
    family: Ints
    changeover: Ints
    machine_ready: Ints
    machine_family: Ints
    window_first: Ints
    windows: Ints  # [windows, 3]; START, END and FAMILY
    obstructed: bool  # whether there is any window or changeover
    packable: bool  # whether any time, and a machine in MACHINE_BITS, fit one integer
    mean_duration: int


def integers(values: Ints) -> Ints:
    """A copy of the one type that the kernels are compiled for."""
    return np.array(values, np.int64, order="C")


def floor_of(problem: Problem) -> Floor:
    firsts = problem.stage_first[:-1]
    duration = integers(problem.duration)
    shortest = np.minimum.reduceat(np.where(duration > 0, duration, NEVER), firsts, axis=1).T % NEVER
    visits = shortest > 0
    goes_on = visits & (visits.cumsum(axis=0) < visits.sum(axis=0))
    alike = (np.minimum.reduceat(duration, firsts, axis=1) == np.maximum.reduceat(duration, firsts, axis=1)).all(axis=0)
    all_in_a_row = duration.sum(dtype=float) + float(problem.transfer.sum()) * len(duration)
    latest = max(problem.ready.max(), problem.machine_ready.max()) + all_in_a_row
    return Floor(
        stage_first=integers(problem.stage_first),
        duration=duration,
        shortest=integers(shortest),
        lag=integers(goes_on * problem.transfer[:, None]),
        alike=integers(alike),
        family=integers(problem.family),
        changeover=integers(problem.changeover),
        machine_ready=integers(problem.machine_ready),
        machine_family=integers(problem.machine_family),
        window_first=integers(problem.window_first),
        windows=integers(np.column_stack((problem.window_start, problem.window_end, problem.window_family))),
        obstructed=bool(len(problem.window_start) or problem.changeover.any()),
        packable=bool(latest < NEVER >> MACHINE_BITS and duration.shape[1] < 1 << MACHINE_BITS),
        mean_duration=int(shortest[visits].mean()),
    )


@inlined
def machines_of(floor: Floor, stage: int) -> range:
    return range(natural(floor.stage_first[stage]), natural(floor.stage_first[stage + 1]))


@inlined
def changeover_time(floor: Floor, stage: int, before: int, after: int) -> int:
    return 0 if before == NONE else floor.changeover[stage, before, after]


@inlined
def window_after(floor: Floor, machine: int, time: int) -> int:
    """The machine's first window that starts at `time` or later; one past its last if there is none."""
    low, high = floor.window_first[machine], floor.window_first[machine + 1]
    while low < high:
        middle = (low + high) >> 1
        if floor.windows[middle, START] < time:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def earliest_start(floor: Floor, stage: int, machine: int, batch: int, ready: int, free: int, set_up_for: int) -> int:
    """The first start from `ready` on, on a machine whose last placed work, of family `set_up_for`, ends at `free`."""
    family, duration = floor.family[batch], floor.duration[batch, machine]
    window, last = window_after(floor, machine, free), floor.window_first[machine + 1]
    while True:
        start = max(ready, free + changeover_time(floor, stage, set_up_for, family))
        if window == last:
            return start
        if start + duration <= floor.windows[window, START]:
            fixed, clear_from = window, start + duration
            while fixed < last and floor.windows[fixed, FAMILY] == NONE:
                clear_from = floor.windows[fixed, END]
                fixed += 1
            if fixed == last:
                return start
            if (
                clear_from + floor.changeover[stage, family, floor.windows[fixed, FAMILY]]
                <= floor.windows[fixed, START]
            ):
                return start
        free = floor.windows[window, END]
        if floor.windows[window, FAMILY] != NONE:
            set_up_for = floor.windows[window, FAMILY]
        window += 1

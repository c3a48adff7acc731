"""The instance arrays: the machines and the work as the kernels see them, and the rule for an operation's start."""

from typing import NamedTuple

import numpy as np

from domain.solver.jit import inlined, natural
from domain.solver.problem import NONE, Ints, Problem

NEVER = 2**61
MACHINE_BITS = 16
START, END, FAMILY = range(3)


class Instance(NamedTuple):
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
    packable: bool  # whether any time fits into one integer together with a machine's number
    mean_duration: int  # of the operations, each on its fastest machine


def integers(values: Ints) -> Ints:
    """A copy of the one type that the kernels are compiled for."""
    return np.array(values, np.int64, order="C")


def instance_of(problem: Problem) -> Instance:
    firsts = problem.stage_first[:-1]
    duration = integers(problem.duration)
    shortest = np.minimum.reduceat(np.where(duration > 0, duration, NEVER), firsts, axis=1).T % NEVER
    visits = shortest > 0
    goes_on = visits & (visits.cumsum(axis=0) < visits.sum(axis=0))
    alike = (np.minimum.reduceat(duration, firsts, axis=1) == np.maximum.reduceat(duration, firsts, axis=1)).all(axis=0)
    all_in_a_row = duration.sum(dtype=float) + float(problem.transfer.sum()) * len(duration)
    latest = max(problem.ready.max(), problem.machine_ready.max()) + all_in_a_row
    return Instance(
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
def machines_of(instance: Instance, stage: int) -> range:
    return range(natural(instance.stage_first[stage]), natural(instance.stage_first[stage + 1]))


@inlined
def changeover_time(instance: Instance, stage: int, before: int, after: int) -> int:
    return 0 if before == NONE else instance.changeover[stage, before, after]


@inlined
def window_after(instance: Instance, machine: int, time: int) -> int:
    """The machine's first window that starts at `time` or later; one past its last if there is none."""
    low, high = instance.window_first[machine], instance.window_first[machine + 1]
    while low < high:
        middle = (low + high) >> 1
        if instance.windows[middle, START] < time:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def earliest_start(
    instance: Instance, stage: int, machine: int, batch: int, ready: int, free: int, set_up_for: int
) -> int:
    """The first start from `ready` on, on a machine whose last placed work, of family `set_up_for`, ends at `free`."""
    family, duration = instance.family[batch], instance.duration[batch, machine]
    window, last = window_after(instance, machine, free), instance.window_first[machine + 1]
    while True:
        start = max(ready, free + changeover_time(instance, stage, set_up_for, family))
        if window == last:
            return start
        if start + duration <= instance.windows[window, START]:
            fixed, clear_from = window, start + duration
            while fixed < last and instance.windows[fixed, FAMILY] == NONE:
                clear_from = instance.windows[fixed, END]
                fixed += 1
            if fixed == last:
                return start
            if (
                clear_from + instance.changeover[stage, family, instance.windows[fixed, FAMILY]]
                <= instance.windows[fixed, START]
            ):
                return start
        free = instance.windows[window, END]
        if instance.windows[window, FAMILY] != NONE:
            set_up_for = instance.windows[window, FAMILY]
        window += 1

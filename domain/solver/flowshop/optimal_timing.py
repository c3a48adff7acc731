"""Optimal timing: the start times of least scheme deviation for given machine sequences.

Keeping every operation at its previous start unless it is pushed is not always best, because starting one early can
bring several delayed ones back. The exact problem is the dual of a network flow, and is solved by augmenting paths.

It helps to think of the flow as force. Each delayed operation pulls on the operations that hold it up, with a force of
1. One that is not delayed resists with a force of 1, and one that cannot start sooner resists any force. Where a pull
meets no resistance, everything that it reaches moves earlier.
"""

from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.instance import END, FAMILY, NEVER, Instance, changeover_time, window_after
from domain.solver.flowshop.objectives import Targets
from domain.solver.flowshop.solution import Scratch, Solution
from domain.solver.jit import inlined, natural, routine
from domain.solver.problem import NONE, Ints, Problem

BATCH, MACHINE = range(2)  # the two ways in which one operation follows another
MOST_VISITS = 40  # for each operation; a large plan is left partly improved, so that one evaluation stays short


class Network(NamedTuple):
    """Working space. Operations are numbered stage × batches + batch."""

    before: Ints  # [2, operations]; by BATCH and by MACHINE, or NONE
    after: Ints  # [2, operations]
    gap: Ints  # [2, operations]; the least time to the start of the one after
    force: Ints  # [2, operations]; what the operation passes on to the one before
    start: Ints  # [operations]
    earliest: Ints  # [operations]; with all before it as early as they can be
    previous: Ints  # [operations]; the start in the running plan, or NEVER
    spare: Ints  # [operations]; the force that it can still take up, once it is not delayed
    reached: Ints  # [operations]; a list
    reached_by: Ints  # [operations]; 4 × the operation that passed the pull on + 2 × forward + the way, or NONE


def new_network(problem: Problem) -> Network:
    size = problem.previous_machine.size
    return Network(*np.zeros((4, 2, size), np.int64), *np.zeros((6, size), np.int64))


@routine
def find_optimal_starts(
    instance: Instance, targets: Targets, solution: Solution, scratch: Scratch, network: Network
) -> bool:
    """Look for better starts for a solution that has had idle time inserted. They are never later than it has now.

    Returns whether there are any, and leaves them in `scratch.target`.
    """
    _connect(instance, targets, solution, scratch, network)
    stages, batches = solution.sequence.shape
    visits, moved = MOST_VISITS * stages * batches, False
    for stage in range(stages):
        for batch in solution.sequence[stage]:
            operation = natural(stage * batches + batch)
            while visits > 0 and network.start[operation] > max(
                network.previous[operation], network.earliest[operation]
            ):
                count, resisted = _pull(network, operation)
                visits -= count
                if not resisted:
                    _move_earlier(network, count)
                    moved = True
                for other in network.reached[:count]:
                    network.reached_by[other] = NONE
                if resisted:
                    network.spare[operation] += 1
                    break
    if not moved:
        return False
    for stage in range(stages):
        for batch in range(batches):
            operation = stage * batches + batch
            scratch.target[stage, batch] = network.start[operation] if network.previous[operation] < NEVER else 0
    return True


@inlined
def _connect(instance: Instance, targets: Targets, solution: Solution, scratch: Scratch, network: Network) -> None:
    stages, batches = solution.sequence.shape
    last_of_batch, last_on_machine = scratch.per_batch, scratch.free
    for batch in range(batches):
        last_of_batch[batch] = NONE
    for machine in range(len(last_on_machine)):
        last_on_machine[machine], scratch.set_up_for[machine] = NONE, instance.machine_family[machine]
    for stage in range(stages):
        for position in range(batches):
            batch = natural(solution.sequence[stage, position])
            operation, machine, start = (
                natural(stage * batches + batch),
                solution.machine[stage, batch],
                solution.start[stage, batch],
            )
            known = machine != NONE and targets.previous_machine[stage, batch] != NONE
            network.previous[operation] = targets.previous_start[stage, batch] if known else NEVER
            network.start[operation], network.spare[operation], network.reached_by[operation] = start, known, NONE
            if machine == NONE:
                continue
            duration, changeover = instance.duration[batch, machine], 0
            network.earliest[operation] = solution.arrival[stage + 1, batch] - instance.lag[stage, batch] - duration
            if instance.obstructed:
                free, family = instance.machine_ready[machine], scratch.set_up_for[machine]
                window = window_after(instance, machine, start) - 1
                if window >= instance.window_first[machine]:  # An operation stays in the gap that it is in.
                    free = instance.windows[window, END]
                    other = last_on_machine[machine]
                    if instance.windows[window, FAMILY] != NONE and (other == NONE or network.start[other] < free):
                        family = instance.windows[window, FAMILY]
                changeover = changeover_time(instance, stage, family, instance.family[batch])
                network.earliest[operation] = max(network.earliest[operation], free + changeover)
            _link(network, BATCH, last_of_batch[batch], operation, 0)
            _link(network, MACHINE, last_on_machine[machine], operation, changeover)
            network.gap[MACHINE, operation] = duration
            network.gap[BATCH, operation] = duration + instance.lag[stage, batch]
            last_of_batch[batch] = last_on_machine[machine] = operation
            scratch.set_up_for[machine] = instance.family[batch]


@inlined
def _link(network: Network, way: int, before: int, operation: int, wait: int) -> None:
    network.before[way, operation], network.after[way, operation], network.force[way, operation] = before, NONE, 0
    if before != NONE:
        network.gap[way, before] += wait
        network.after[way, before] = operation


@inlined
def _slack(network: Network, way: int, operation: int) -> int:
    before = network.before[way, operation]
    return network.start[operation] - network.start[before] - network.gap[way, before]


@inlined
def _pull(network: Network, source: int) -> tuple[int, bool]:
    """Search for resistance, breadth first. Returns how many operations were reached, and whether any resisted."""
    network.reached[0], network.reached_by[source] = source, 4 * source
    done, count = 0, 1
    while done < count:
        operation = network.reached[done]
        done += 1
        start = network.start[operation]
        blocked = start <= network.earliest[operation]
        if blocked or (start <= network.previous[operation] and network.spare[operation] > 0):
            network.spare[operation] -= not blocked
            _record_force(network, source, operation)
            return count, True
        for way in range(2):
            before, after = network.before[way, operation], network.after[way, operation]
            if before != NONE and network.reached_by[before] == NONE and _slack(network, way, operation) <= 0:
                network.reached[count], network.reached_by[before] = before, 4 * operation + way
                count += 1
            # An earlier pull that came this way may find its resistance elsewhere.
            if after != NONE and network.reached_by[after] == NONE and network.force[way, after] > 0:
                network.reached[count], network.reached_by[after] = after, 4 * operation + 2 + way
                count += 1
    return count, False


@inlined
def _record_force(network: Network, source: int, operation: int) -> None:
    while operation != source:
        step = network.reached_by[operation]
        if step & 2:
            network.force[step & 1, operation] -= 1
        else:
            network.force[step & 1, step >> 2] += 1
        operation = step >> 2


@inlined
def _move_earlier(network: Network, count: int) -> None:
    """Move all that was reached, until one of them meets another operation, its limit or its previous start."""
    shift = NEVER
    for operation in network.reached[:count]:
        start = network.start[operation]
        shift = min(shift, start - network.earliest[operation])
        if start > network.previous[operation]:
            shift = min(shift, start - network.previous[operation])
        for way in range(2):
            before = network.before[way, operation]
            if before != NONE and network.reached_by[before] == NONE:
                shift = min(shift, _slack(network, way, operation))
    for operation in network.reached[:count]:
        network.start[operation] -= shift

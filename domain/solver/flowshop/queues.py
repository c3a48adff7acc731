"""A solution as one queue for each machine, which is the form in which its sequences are changed and timed."""

from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.instance import Instance, earliest_start, machines_of
from domain.solver.flowshop.solution import Solution, new_solution
from domain.solver.jit import copy_rows, inlined, natural, routine
from domain.solver.problem import NONE, Ints, Problem


class Queues(NamedTuple):
    """Each stage's `sequence` lists one machine's batches after another's, and last those that skip the stage."""

    solution: Solution  # its `choice` and `finishes` are not used
    first: Ints  # [machines + stages]; machine m of stage s has the positions from first[m + s] up to the next entry


def new_queues(problem: Problem) -> Queues:
    return Queues(new_solution(problem), np.zeros(len(problem.machine_ready) + len(problem.transfer), np.int64))


@routine
def line_up(instance: Instance, solution: Solution, queues: Queues) -> None:
    """Take over the solution's machines, and on each the order of its sequence. No times are set."""
    copy_rows(solution.machine, queues.solution.machine, 0, len(solution.machine))
    for stage, sequence in enumerate(solution.sequence):
        first, last = instance.stage_first[stage], instance.stage_first[stage + 1]
        ends = queues.first[first + stage : last + stage + 1]
        for place in range(len(ends)):
            ends[place] = 0
        for machine in solution.machine[stage]:
            ends[last - first if machine == NONE else machine - first] += 1
        for place in range(1, len(ends)):
            ends[place] += ends[place - 1]
        for batch in sequence[::-1]:
            place = last - first if solution.machine[stage, batch] == NONE else solution.machine[stage, batch] - first
            ends[place] -= 1
            queues.solution.sequence[stage, ends[place]] = batch


@inlined
def span(queues: Queues, stage: int, machine: int) -> tuple[int, int]:
    """The machine's first position in the stage's sequence, and one past its last."""
    return natural(queues.first[natural(machine + stage)]), natural(queues.first[natural(machine + stage + 1)])


@inlined
def start_early(instance: Instance, queues: Queues, first_stage: int) -> None:
    """Start every operation from `first_stage` on as early as it can."""
    if instance.obstructed:
        _start_early(instance, queues, first_stage, True)
    else:
        _start_early(instance, queues, first_stage, False)


@inlined
def _start_early(instance: Instance, queues: Queues, first_stage: int, obstructed: bool) -> None:
    """`obstructed` is a constant at each call, so a plain shop's loop holds no trace of windows or changeovers."""
    solution = queues.solution
    for stage in range(natural(first_stage), len(solution.sequence)):
        end = 0
        for machine in machines_of(instance, stage):
            free, set_up_for = instance.machine_ready[machine], instance.machine_family[machine]
            begin, end = span(queues, stage, machine)
            for position in range(begin, end):
                batch = natural(solution.sequence[stage, position])
                start = max(free, solution.arrival[stage, batch])
                if obstructed:
                    start = earliest_start(instance, stage, machine, batch, start, free, set_up_for)
                    set_up_for = instance.family[batch]
                free = start + instance.duration[batch, machine]
                solution.start[stage, batch], solution.arrival[stage + 1, batch] = (
                    start,
                    free + instance.lag[stage, batch],
                )
        for position in range(end, solution.sequence.shape[1]):
            batch = natural(solution.sequence[stage, position])
            solution.start[stage, batch] = solution.arrival[stage + 1, batch] = solution.arrival[stage, batch]


@inlined
def copy_queues(source: Queues, target: Queues, first_stage: int, last_stage: int) -> None:
    """Copy the queues of the stages from `first_stage` up to `last_stage`, and the times from `first_stage` on."""
    stages = len(source.solution.sequence)
    copy_rows(source.first, target.first, 0, len(source.first))
    copy_rows(source.solution.sequence, target.solution.sequence, first_stage, last_stage)
    copy_rows(source.solution.machine, target.solution.machine, first_stage, last_stage)
    copy_rows(source.solution.start, target.solution.start, first_stage, stages)
    copy_rows(source.solution.arrival, target.solution.arrival, first_stage + 1, stages + 1)


@inlined
def position_of(queues: Queues, stage: int, batch: int) -> int:
    begin, end = span(queues, stage, queues.solution.machine[stage, batch])
    found = 0
    for position in range(begin, end):
        found += position * (queues.solution.sequence[stage, position] == batch)
    return natural(found)


@inlined
def position_at(queues: Queues, stage: int, machine: int, time: int) -> int:
    """The position of the machine's first batch that starts at `time` or later, or the end of its queue."""
    found, end = span(queues, stage, machine)
    for position in range(found, end):
        found += queues.solution.start[stage, natural(queues.solution.sequence[stage, position])] < time
    return natural(found)


@inlined
def relocate(queues: Queues, stage: int, batch: int, machine: int, position: int) -> None:
    """Put the batch into the machine's queue, ahead of whatever is at `position` now."""
    source, was = position_of(queues, stage, batch), queues.solution.machine[stage, batch]
    shift(queues.solution.sequence[stage], source, position - (position > source))
    for between in range(natural(min(was, machine) + stage + 1), natural(max(was, machine) + stage + 1)):
        queues.first[between] += 1 if machine < was else -1
    queues.solution.machine[stage, batch] = machine


@inlined
def shift(sequence: Ints, source: int, target: int) -> None:
    batch, step = sequence[natural(source)], 1 if target > source else -1
    while source != target:
        sequence[natural(source)] = sequence[natural(source + step)]
        source += step
    sequence[natural(target)] = batch

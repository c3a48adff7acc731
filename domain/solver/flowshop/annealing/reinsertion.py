"""The move that takes one batch out of a plan and puts it back, stage by stage, where it fits on arrival."""

import math

from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.instance import NEVER, Instance, machines_of
from domain.solver.flowshop.queues import Queues, relocate, span
from domain.solver.jit import inlined, natural
from domain.solver.problem import NONE
from domain.solver.random_numbers import uniform
from domain.solver.scores import MACHINE_CHANGE
from domain.time.units import HOUR

HEEDLESS = 0.25  # the share of reinsertions that take the quickest way, whatever they push aside


@inlined
def reinsert(context: SearchContext, queues: Queues, batch: int, first: int, time: int) -> None:
    """From stage `first` on, and from `time` or the batch's arrival. The times worked out here are only estimates."""
    instance, solution, random = context.instance, queues.solution, context.random
    time = max(time, solution.arrival[first, batch])
    care = 0.0 if uniform(random) < HEEDLESS else 1.0
    boldness = 0.7 - uniform(random) if care else 1.0
    for stage in range(natural(first), len(solution.sequence)):
        if solution.machine[stage, batch] == NONE:
            continue
        least, start, chosen, place = math.inf, time, 0, 0
        for machine in machines_of(instance, stage):
            if instance.duration[batch, machine] == 0:
                continue
            position, begin, needed = _gap_at(instance, queues, batch, stage, machine, time, boldness)
            end = begin + instance.duration[batch, machine]
            stays = context.targets.previous_machine[stage, batch] == machine
            harm = max(0, end - needed) + uniform(random) * instance.mean_duration - stays * MACHINE_CHANGE * HOUR
            if end + care * harm < least:
                least, start, chosen, place = end + care * harm, min(begin, needed), machine, position
        relocate(queues, stage, batch, chosen, place)
        time = max(time, start) + instance.duration[batch, chosen] + instance.lag[stage, batch]


@inlined
def _gap_at(
    instance: Instance, queues: Queues, batch: int, stage: int, machine: int, time: int, boldness: float
) -> tuple[int, int, int]:
    """The batch's position in the machine's queue, when it could begin there, and when the next operation needs it.

    The batch goes before an operation of which less than the share `boldness` is done when it arrives.
    """
    begin = arrival = max(time, instance.machine_ready[machine])
    first, last = span(queues, stage, machine)
    for position in range(first, last):
        other = natural(queues.solution.sequence[stage, position])
        if other != batch:
            start, duration = queues.solution.start[stage, other], instance.duration[other, machine]
            if start + duration * boldness > arrival:
                return position, begin, start
            begin = max(begin, start + duration)
    return last, begin, NEVER

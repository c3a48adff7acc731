"""The move that takes one batch out of a plan and puts it back, stage by stage, where it fits on arrival."""

import math

from domain.solver.chance import uniform
from domain.solver.default.queues import Queues, relocate, span
from domain.solver.floor import NEVER, Floor, machines_of
from domain.solver.ground import Ground
from domain.solver.jit import inlined, natural
from domain.solver.objectives import HOUR, MACHINE_CHANGE
from domain.solver.problem import NONE

RUSHED = 0.25  # the share of reinsertions that take the quickest way, whatever they push aside


@inlined
def reinsert(ground: Ground, queues: Queues, batch: int, first: int, time: int) -> None:
    """From stage `first` on, and from `time` or the batch's arrival. The times worked out here are only estimates."""
    floor, wolf, random = ground.floor, queues.wolf, ground.random
    time = max(time, wolf.arrival[first, batch])
    care = 0.0 if uniform(random) < RUSHED else 1.0
    boldness = 0.7 - uniform(random) if care else 1.0
    for stage in range(natural(first), len(wolf.sequence)):
        if wolf.machine[stage, batch] == NONE:
            continue
        least, start, chosen, place = math.inf, time, 0, 0
        for machine in machines_of(floor, stage):
            if floor.duration[batch, machine] == 0:
                continue
            position, begin, needed = _gap_at(floor, queues, batch, stage, machine, time, boldness)
            end = begin + floor.duration[batch, machine]
            stays = ground.targets.previous_machine[stage, batch] == machine
            harm = max(0, end - needed) + uniform(random) * floor.mean_duration - stays * MACHINE_CHANGE * HOUR
            if end + care * harm < least:
                least, start, chosen, place = end + care * harm, min(begin, needed), machine, position
        relocate(queues, stage, batch, chosen, place)
        time = max(time, start) + floor.duration[batch, chosen] + floor.lag[stage, batch]


@inlined
def _gap_at(
    floor: Floor, queues: Queues, batch: int, stage: int, machine: int, time: int, boldness: float
) -> tuple[int, int, int]:
    """The batch's position in the machine's queue, when it could begin there, and when the next operation needs it.

    The batch goes before an operation of which less than the share `boldness` is done when it arrives.
    """
    begin = arrival = max(time, floor.machine_ready[machine])
    first, last = span(queues, stage, machine)
    for position in range(first, last):
        other = natural(queues.wolf.sequence[stage, position])
        if other != batch:
            start, duration = queues.wolf.start[stage, other], floor.duration[other, machine]
            if start + duration * boldness > arrival:
                return position, begin, start
            begin = max(begin, start + duration)
    return last, begin, NEVER

"""The move that takes one batch out of a plan and puts it back, stage by stage, where it fits on arrival."""

import math

from domain.solver.chance import Random, uniform
from domain.solver.default.sequences import list_at
from domain.solver.floor import NEVER, Floor
from domain.solver.jit import inlined, routine
from domain.solver.objectives import HOUR, MACHINE_CHANGE, Targets
from domain.solver.problem import NONE
from domain.solver.wolf import Wolf

RUSHED = 0.25  # the share of reinsertions that take the quickest way, whatever they push aside


@routine
def reinsert(floor: Floor, targets: Targets, wolf: Wolf, random: Random, batch: int, first: int, time: int) -> None:
    """From stage `first` on, and from `time` or the batch's arrival. The times worked out here are only estimates."""
    time = max(time, wolf.arrival[first, batch])
    care = 0.0 if uniform(random) < RUSHED else 1.0
    boldness = 0.7 - uniform(random) if care else 1.0
    for stage in range(first, len(wolf.sequence)):
        if wolf.machine[stage, batch] == NONE:
            continue
        least, start = math.inf, time
        for machine in range(floor.stage_first[stage], floor.stage_first[stage + 1]):
            if floor.duration[batch, machine] == 0:
                continue
            begin, needed = _gap_at(floor, wolf, batch, stage, machine, time, boldness)
            end = begin + floor.duration[batch, machine]
            stays = targets.previous_machine[stage, batch] == machine
            harm = max(0, end - needed) + uniform(random) * floor.mean_duration - stays * MACHINE_CHANGE * HOUR
            if end + care * harm < least:
                least, start, wolf.choice[stage, batch] = end + care * harm, min(begin, needed), machine
        list_at(wolf, stage, batch, start)
        time = max(time, start) + floor.duration[batch, wolf.choice[stage, batch]] + floor.lag[stage, batch]


@inlined
def _gap_at(
    floor: Floor, wolf: Wolf, batch: int, stage: int, machine: int, time: int, boldness: float
) -> tuple[int, int]:
    """When the batch could begin on the machine, and when the next operation needs it.

    The batch goes before an operation of which less than the share `boldness` is done when it arrives.
    """
    begin = arrival = max(time, floor.machine_ready[machine])
    for other in wolf.sequence[stage]:
        if wolf.machine[stage, other] == machine and other != batch:
            start, duration = wolf.start[stage, other], floor.duration[other, machine]
            if start + duration * boldness > arrival:
                return begin, start
            begin = max(begin, start + duration)
    return begin, NEVER

"""Turning a wolf's sequences into start times, stage by stage, with every operation as early as it can be."""

from domain.solver.floor import NEVER, Floor, earliest_start
from domain.solver.jit import copy_rows, inlined, natural, routine
from domain.solver.problem import NONE, Ints
from domain.solver.wolf import Scratch, Wolf

MACHINE_BITS = 16


@routine
def place(floor: Floor, wolf: Wolf, scratch: Scratch, first_stage: int, last_stage: int, dispatching: bool) -> None:
    """Place the stages from `first_stage` up to `last_stage`.

    When `dispatching`, only the first stage's sequence is given: the others serve their queues by arrival.
    """
    for stage in range(first_stage, last_stage):
        if dispatching and stage > 0:
            copy_rows(wolf.sequence[stage - 1], wolf.sequence[stage], 0, len(scratch.per_batch))
            for position in range(len(scratch.per_batch)):
                batch = natural(wolf.sequence[stage, position])
                scratch.per_batch[position] = wolf.arrival[stage, batch]
            sort_by(scratch.per_batch, wolf.sequence[stage])
        reset_machines(floor, scratch, stage)
        if floor.obstructed:
            _place_stage(floor, wolf, scratch, stage, True)
        elif dispatching and floor.alike[stage]:
            _place_on_alike(floor, wolf, scratch, stage)
        else:
            _place_stage(floor, wolf, scratch, stage, False)
        wolf.finishes[stage] = 0
        for machine in range(floor.stage_first[stage], floor.stage_first[stage + 1]):
            wolf.finishes[stage] += scratch.free[machine]


@inlined
def reset_machines(floor: Floor, scratch: Scratch, stage: int) -> None:
    for machine in range(floor.stage_first[stage], floor.stage_first[stage + 1]):
        scratch.free[machine] = floor.machine_ready[machine]
        scratch.set_up_for[machine] = floor.machine_family[machine]


@inlined
def sort_by(keys: Ints, items: Ints) -> None:
    """Sort both by `keys`, stably. Insertion sort, since queues are nearly in order already."""
    for position in range(1, len(items)):
        key, item, hole = keys[position], items[position], natural(position)
        while hole > 0 and keys[natural(hole - 1)] > key:
            before = natural(hole - 1)
            keys[hole], items[hole], hole = keys[before], items[before], before
        keys[hole], items[hole] = key, item


@inlined
def _place_stage(floor: Floor, wolf: Wolf, scratch: Scratch, stage: int, obstructed: bool) -> None:
    """`obstructed` is a constant at each call, so a plain shop's loop holds no trace of windows or changeovers."""
    stage_first, stage_last = floor.stage_first[stage], floor.stage_first[stage + 1]
    for position in range(len(scratch.per_batch)):
        batch = natural(wolf.sequence[stage, position])
        ready = wolf.arrival[stage, batch]
        chosen, end, start = NONE, ready, ready
        if floor.shortest[stage, batch] > 0:
            choice = wolf.choice[stage, batch]
            first, last = (stage_first, stage_last) if choice == NONE else (choice, choice + 1)
            end = NEVER
            for machine in range(natural(first), natural(last)):
                duration, free = floor.duration[batch, machine], scratch.free[machine]
                begin = max(ready, free)
                if obstructed and duration > 0 and begin + duration < end:
                    begin = earliest_start(floor, stage, machine, batch, ready, free, scratch.set_up_for[machine])
                finish = begin + duration if duration > 0 else NEVER
                chosen = machine if finish < end else chosen
                end = min(end, finish)
            start = end - floor.duration[batch, chosen]
            scratch.free[chosen] = end
            if obstructed:
                scratch.set_up_for[chosen] = floor.family[batch]
        wolf.machine[stage, batch] = chosen
        wolf.start[stage, batch] = start
        wolf.arrival[stage + 1, batch] = end + floor.lag[stage, batch]


@inlined
def _place_on_alike(floor: Floor, wolf: Wolf, scratch: Scratch, stage: int) -> None:
    """Each batch takes the machine that is free first.

    The free times are kept sorted, with the machine in their low bits, by a pass that has no branch to mispredict.
    """
    first = floor.stage_first[stage]
    free = scratch.free[first : floor.stage_first[stage + 1]]
    for machine in range(len(free)):
        free[machine] = free[machine] << MACHINE_BITS | machine
    sort_by(free, scratch.set_up_for[: len(free)])
    for position in range(len(scratch.per_batch)):
        batch = natural(wolf.sequence[stage, position])
        chosen, start, duration = NONE, wolf.arrival[stage, batch], floor.shortest[stage, batch]
        if duration > 0:
            machine = free[0] & (1 << MACHINE_BITS) - 1
            chosen, start = first + machine, max(start, free[0] >> MACHINE_BITS)
            carried = (start + duration) << MACHINE_BITS | machine
            for place in range(1, len(free)):
                free[natural(place - 1)], carried = min(free[place], carried), max(free[place], carried)
            free[-1] = carried
        wolf.machine[stage, batch] = chosen
        wolf.start[stage, batch] = start
        wolf.arrival[stage + 1, batch] = start + duration + floor.lag[stage, batch]
    for place in range(len(free)):
        free[place] >>= MACHINE_BITS

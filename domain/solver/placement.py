"""Turning a wolf's sequences into start times, stage by stage, with every operation as early as it can be."""

from domain.solver.floor import NEVER, Floor, earliest_start
from domain.solver.jit import copy_rows, inlined, routine
from domain.solver.problem import NONE, Ints
from domain.solver.wolf import Scratch, Wolf


@routine
def place(floor: Floor, wolf: Wolf, scratch: Scratch, first_stage: int, last_stage: int, dispatching: bool) -> None:
    """Place the stages from `first_stage` up to `last_stage`.

    When `dispatching`, only the first stage's sequence is given: the others serve their queues by arrival plus bias.
    """
    for stage in range(first_stage, last_stage):
        if dispatching and stage > 0:
            copy_rows(wolf.sequence[stage - 1], wolf.sequence[stage], 0, len(scratch.per_batch))
            for position, batch in enumerate(wolf.sequence[stage]):
                scratch.per_batch[position] = wolf.arrival[stage, batch] + wolf.bias[stage, batch]
            sort_by(scratch.per_batch, wolf.sequence[stage])
        reset_machines(floor, scratch, stage)
        if floor.obstructed:
            _place_stage(floor, wolf, scratch, stage, True)
        else:
            _place_stage(floor, wolf, scratch, stage, False)


@inlined
def reset_machines(floor: Floor, scratch: Scratch, stage: int) -> None:
    for machine in range(floor.stage_first[stage], floor.stage_first[stage + 1]):
        scratch.free[machine] = floor.machine_ready[machine]
        scratch.set_up_for[machine] = floor.machine_family[machine]


@inlined
def sort_by(keys: Ints, items: Ints) -> None:
    """Sort both by `keys`, stably. Insertion sort, since queues are nearly in order already."""
    for position in range(1, len(items)):
        key, item = keys[position], items[position]
        while position > 0 and keys[position - 1] > key:
            keys[position], items[position] = keys[position - 1], items[position - 1]
            position -= 1
        keys[position], items[position] = key, item


@inlined
def _place_stage(floor: Floor, wolf: Wolf, scratch: Scratch, stage: int, obstructed: bool) -> None:
    """`obstructed` is a constant at each call, so a plain shop's loop holds no trace of windows or changeovers."""
    stage_first, stage_last = floor.stage_first[stage], floor.stage_first[stage + 1]
    for batch in wolf.sequence[stage]:
        ready = wolf.arrival[stage, batch]
        chosen, end, start = NONE, ready, ready
        if floor.shortest[stage, batch] > 0:
            choice = wolf.choice[stage, batch]
            first, last = (stage_first, stage_last) if choice == NONE else (choice, choice + 1)
            end = NEVER
            for machine in range(first, last):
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

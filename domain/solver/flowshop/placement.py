"""List scheduling: a solution's sequences become start times, stage by stage, each as early as it can be."""

from domain.solver.flowshop.instance import MACHINE_BITS, NEVER, Instance, changeover_time, earliest_start, machines_of
from domain.solver.flowshop.solution import Scratch, Solution
from domain.solver.jit import copy_rows, inlined, natural, routine
from domain.solver.problem import NONE, Ints

# How the stages after the first get their sequences. A rule of 0 or more serves, of the batches that are there or
# will be within so many milliseconds, the one that comes first in the first stage's order.
AS_GIVEN, BY_ARRIVAL = -2, -1
LONGEST_QUEUE = 24  # Such a rule looks through no more batches than this.


@routine
def place(
    instance: Instance, solution: Solution, scratch: Scratch, first_stage: int, last_stage: int, rule: int, penalty: int
) -> None:
    """Place the stages from `first_stage` up to `last_stage`.

    An operation with no machine chosen takes the one with the least end + `penalty` × the machine time that it uses,
    its changeover included.
    """
    if rule > BY_ARRIVAL:
        for position, batch in enumerate(solution.sequence[0]):
            scratch.rank[batch] = position
    for stage in range(first_stage, last_stage):
        stage_rule = rule if stage > 0 else AS_GIVEN
        if stage_rule != AS_GIVEN:
            _queue_by_arrival(solution, scratch.per_batch, stage)
        reset_machines(instance, scratch, stage)
        if instance.obstructed:
            _place_stage(instance, solution, scratch, stage, stage_rule, penalty, True)
        elif rule != AS_GIVEN and instance.alike[stage] and instance.packable:
            _place_on_alike(instance, solution, scratch, stage, stage_rule)
        else:
            _place_stage(instance, solution, scratch, stage, stage_rule, penalty, False)
        solution.finishes[stage] = scratch.free[instance.stage_first[stage] : instance.stage_first[stage + 1]].sum()


@inlined
def reset_machines(instance: Instance, scratch: Scratch, stage: int) -> None:
    for machine in machines_of(instance, stage):
        scratch.free[machine] = instance.machine_ready[machine]
        scratch.set_up_for[machine] = instance.machine_family[machine]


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
def _queue_by_arrival(solution: Solution, keys: Ints, stage: int) -> None:
    copy_rows(solution.sequence[stage - 1], solution.sequence[stage], 0, len(keys))
    for position in range(len(keys)):
        keys[position] = solution.arrival[stage, natural(solution.sequence[stage, position])]
    sort_by(keys, solution.sequence[stage])


@inlined
def _bring_forward(
    instance: Instance, solution: Solution, rank: Ints, stage: int, position: int, free: int, patience: int
) -> None:
    """Bring to `position` the waiting batch that ranks first, when a machine is `free`."""
    queue, arrival = solution.sequence[stage], solution.arrival[stage]
    batch, pick = natural(queue[position]), position
    if instance.shortest[stage, batch] == 0:
        return
    until, highest = max(free, arrival[batch]) + patience, rank[batch]
    for later in range(natural(position + 1), min(len(queue), position + LONGEST_QUEUE)):
        other = natural(queue[later])
        if arrival[other] > until:
            break
        pick, highest = later if rank[other] < highest else pick, min(highest, rank[other])
    while pick > position:
        here, before = natural(pick), natural(pick - 1)
        queue[here], queue[before], pick = queue[before], queue[here], before


@inlined
def _place_stage(
    instance: Instance, solution: Solution, scratch: Scratch, stage: int, rule: int, penalty: int, obstructed: bool
) -> None:
    """`obstructed` is a constant at each call, so a plain shop's loop holds no trace of windows or changeovers."""
    stage_first, stage_last = natural(instance.stage_first[stage]), natural(instance.stage_first[stage + 1])
    for position in range(len(scratch.per_batch)):
        if rule > BY_ARRIVAL:
            first_free = NEVER
            for machine in range(stage_first, stage_last):
                first_free = min(first_free, scratch.free[machine])
            _bring_forward(instance, solution, scratch.rank, stage, position, first_free, rule)
        batch = natural(solution.sequence[stage, position])
        ready = solution.arrival[stage, batch]
        chosen, end, start = NONE, ready, ready
        if instance.shortest[stage, batch] > 0:
            choice = solution.choice[stage, batch]
            first, last = (stage_first, stage_last) if choice == NONE else (choice, choice + 1)
            least = NEVER
            for machine in range(natural(first), natural(last)):
                duration, free = instance.duration[batch, machine], scratch.free[machine]
                begin, charge = (
                    max(ready, free),
                    penalty * _time_used(instance, scratch, stage, batch, machine, obstructed),
                )
                if obstructed and duration > 0 and begin + duration + charge < least:
                    begin = earliest_start(instance, stage, machine, batch, ready, free, scratch.set_up_for[machine])
                cost = begin + duration + charge if duration > 0 else NEVER
                chosen, least = machine if cost < least else chosen, min(least, cost)
            end = least - penalty * _time_used(instance, scratch, stage, batch, natural(chosen), obstructed)
            start = end - instance.duration[batch, natural(chosen)]
            scratch.free[natural(chosen)] = end
            if obstructed:
                scratch.set_up_for[natural(chosen)] = instance.family[batch]
        solution.machine[stage, batch], solution.start[stage, batch] = chosen, start
        solution.arrival[stage + 1, batch] = end + instance.lag[stage, batch]


@inlined
def _time_used(instance: Instance, scratch: Scratch, stage: int, batch: int, machine: int, obstructed: bool) -> int:
    changeover = (
        changeover_time(instance, stage, scratch.set_up_for[machine], instance.family[batch]) if obstructed else 0
    )
    return instance.duration[batch, machine] + changeover


@inlined
def _place_on_alike(instance: Instance, solution: Solution, scratch: Scratch, stage: int, rule: int) -> None:
    """Each batch takes the machine that is free first.

    The free times are kept sorted, with the machine in their low bits, by a pass that has no branch to mispredict.
    """
    first = instance.stage_first[stage]
    free = scratch.free[first : instance.stage_first[stage + 1]]
    for machine in range(len(free)):
        free[machine] = free[machine] << MACHINE_BITS | machine
    sort_by(free, scratch.set_up_for[: len(free)])
    for position in range(len(scratch.per_batch)):
        if rule > BY_ARRIVAL:
            _bring_forward(instance, solution, scratch.rank, stage, position, free[0] >> MACHINE_BITS, rule)
        batch = natural(solution.sequence[stage, position])
        chosen, start, duration = NONE, solution.arrival[stage, batch], instance.shortest[stage, batch]
        if duration > 0:
            machine = free[0] & (1 << MACHINE_BITS) - 1
            chosen, start = first + machine, max(start, free[0] >> MACHINE_BITS)
            carried = (start + duration) << MACHINE_BITS | machine
            for place in range(1, len(free)):
                free[natural(place - 1)], carried = min(free[place], carried), max(free[place], carried)
            free[-1] = carried
        solution.machine[stage, batch], solution.start[stage, batch] = chosen, start
        solution.arrival[stage + 1, batch] = start + duration + instance.lag[stage, batch]
    for place in range(len(free)):
        free[place] >>= MACHINE_BITS

"""Inserting idle time, to keep operations at their previous starts or to finish no earlier than is due.

A backward pass finds how late each operation may start without harm to what matters more. A forward pass then starts
it as near to where it is wanted as that allows. Only the forward pass has to be exact for the plan to be feasible.
"""

from typing import NamedTuple

from domain.solver.floor import END, NEVER, START, Floor, changeover_time, earliest_start, window_after
from domain.solver.jit import copy_rows, inlined, natural, routine
from domain.solver.objectives import HOUR, MAKESPAN, Targets, score_completions
from domain.solver.placement import reset_machines
from domain.solver.problem import NO_DUE, NONE
from domain.solver.wolf import Scratch, Wolf


class Timing(NamedTuple):
    anchored: bool = False  # keep operations at their previous starts
    punctual: bool = False  # hold back the last operation of an early delivery
    keeps_dates: bool = True  # make no delivery late or later by waiting; expedited ones never are
    pulling: bool = False  # when anchored, also start operations early where that lessens the deviation
    horizon: int = 0  # waiting may lengthen the plan up to this time
    first_stage: int = 0  # nothing waits before this stage


@routine
def insert_idle_time(floor: Floor, targets: Targets, timing: Timing, wolf: Wolf, scratch: Scratch) -> None:
    """Retime and rescore a wolf whose earliest completions have just been scored. Scheme deviation is not set."""
    horizon = max(timing.horizon, round(wolf.scores[MAKESPAN] * HOUR))
    deadline = scratch.per_batch
    for batch, delivery in enumerate(targets.delivery):
        deadline[batch] = horizon
        if targets.due[delivery] != NO_DUE and (timing.keeps_dates or targets.expedited[delivery]):
            deadline[batch] = min(horizon, max(targets.due[delivery], scratch.per_delivery[delivery]))
    for delivery in range(len(scratch.closer)):
        scratch.closer[delivery] = NONE
    for stage in range(len(wolf.sequence) - 1, timing.first_stage - 1, -1):
        _set_targets(floor, targets, timing, wolf, scratch, stage)
    for delivery, closer in enumerate(scratch.closer):
        if closer != NONE:
            batch, stage = divmod(closer, len(wolf.sequence))
            scratch.target[stage, batch] = (
                scratch.per_delivery[delivery] - floor.duration[batch, wolf.machine[stage, batch]]
            )
    start_at_targets(floor, targets, wolf, scratch, timing.first_stage)


@inlined
def _set_targets(floor: Floor, targets: Targets, timing: Timing, wolf: Wolf, scratch: Scratch, stage: int) -> None:
    """Set the stage's `target` starts, and `closer` to the operation that can finish each delivery last."""
    deadline, needed_from, next_family = scratch.per_batch, scratch.free, scratch.set_up_for
    for machine in range(floor.stage_first[stage], floor.stage_first[stage + 1]):
        needed_from[machine], next_family[machine] = NEVER, NONE
    for position in range(len(deadline) - 1, -1, -1):
        batch = natural(wolf.sequence[stage, position])
        machine = wolf.machine[stage, batch]
        if machine <= NONE:
            continue
        duration, end = floor.duration[batch, machine], deadline[batch] - floor.lag[stage, batch]
        if floor.obstructed:
            if next_family[machine] != NONE:
                needed_from[machine] -= changeover_time(floor, stage, floor.family[batch], next_family[machine])
            next_family[machine] = floor.family[batch]
            end = _clear_of_windows(floor, machine, min(end, needed_from[machine]), duration)
        end = min(end, needed_from[machine])
        deadline[batch] = needed_from[machine] = end - duration
        anchored = timing.anchored and targets.previous_machine[stage, batch] != NONE
        scratch.target[stage, batch] = min(end - duration, targets.previous_start[stage, batch]) if anchored else 0
        delivery = targets.delivery[batch]
        if timing.punctual and targets.due[delivery] != NO_DUE and end > scratch.per_delivery[delivery]:
            scratch.per_delivery[delivery], scratch.closer[delivery] = end, batch * len(wolf.sequence) + stage


@inlined
def _clear_of_windows(floor: Floor, machine: int, end: int, duration: int) -> int:
    """The latest end, up to `end`, at which the work overlaps no window."""
    window = window_after(floor, machine, end) - 1
    while window >= floor.window_first[machine] and floor.windows[window, END] > end - duration:
        end = floor.windows[window, START]
        window -= 1
    return end


@routine
def start_at_targets(floor: Floor, targets: Targets, wolf: Wolf, scratch: Scratch, first_stage: int) -> None:
    """Start each operation as soon as it can from `scratch.target` on, and score all but scheme deviation."""
    arrival = scratch.per_batch
    copy_rows(wolf.arrival[first_stage], arrival, 0, len(arrival))
    for stage in range(first_stage, len(wolf.sequence)):
        reset_machines(floor, scratch, stage)
        for position in range(len(arrival)):
            batch = natural(wolf.sequence[stage, position])
            machine, start = wolf.machine[stage, batch], arrival[batch]
            if machine > NONE:
                start, free = max(start, scratch.target[stage, batch]), scratch.free[machine]
                if floor.obstructed:
                    start = earliest_start(floor, stage, machine, batch, start, free, scratch.set_up_for[machine])
                    scratch.set_up_for[machine] = floor.family[batch]
                start = max(start, free)
                scratch.free[machine] = start + floor.duration[batch, machine]
                arrival[batch] = scratch.free[machine] + floor.lag[stage, batch]
            wolf.start[stage, batch] = start
    score_completions(targets, arrival, scratch.per_delivery, wolf.scores)

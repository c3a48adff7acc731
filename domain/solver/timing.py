"""Inserting idle time, to keep operations at their previous starts or to finish no earlier than is due.

A backward pass finds how late each operation may start without harm to what matters more. A forward pass then starts
it as near to where it is wanted as that allows. Only the forward pass has to be exact for the plan to be feasible.
"""

from typing import NamedTuple

from domain.solver.floor import END, NEVER, START, Floor, changeover_time, earliest_start, window_after
from domain.solver.jit import copy_rows, inlined, routine
from domain.solver.objectives import HOUR, MAKESPAN, Targets, score_completions
from domain.solver.placement import reset_machines
from domain.solver.problem import NO_DUE, NONE
from domain.solver.wolf import Scratch, Wolf


class Timing(NamedTuple):
    anchored: bool = False  # keep operations at their previous starts
    punctual: bool = False  # hold back the last operation of an early delivery
    keeps_dates: bool = True  # make no delivery late or later by waiting; expedited ones never are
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
        scratch.closer[delivery] = NONE
    for stage in range(len(wolf.sequence) - 1, timing.first_stage - 1, -1):
        _find_latest_starts(floor, targets, timing, wolf, scratch, stage)
    arrival = scratch.per_batch
    copy_rows(wolf.arrival[timing.first_stage], arrival, 0, len(arrival))
    for stage in range(timing.first_stage, len(wolf.sequence)):
        _start_where_wanted(floor, targets, timing, wolf, scratch, stage)
    score_completions(targets, arrival, scratch.per_delivery, wolf.scores)


@inlined
def _find_latest_starts(
    floor: Floor, targets: Targets, timing: Timing, wolf: Wolf, scratch: Scratch, stage: int
) -> None:
    """Set `target` to the stage's latest starts, and `closer` to the operation that can finish each delivery last."""
    deadline, needed_from, next_family = scratch.per_batch, scratch.free, scratch.set_up_for
    for machine in range(floor.stage_first[stage], floor.stage_first[stage + 1]):
        needed_from[machine], next_family[machine] = NEVER, NONE
    for position in range(len(deadline) - 1, -1, -1):
        batch = wolf.sequence[stage, position]
        machine = wolf.machine[stage, batch]
        if machine == NONE:
            continue
        duration, end = floor.duration[batch, machine], deadline[batch] - floor.lag[stage, batch]
        if floor.obstructed:
            if next_family[machine] != NONE:
                needed_from[machine] -= changeover_time(floor, stage, floor.family[batch], next_family[machine])
            next_family[machine] = floor.family[batch]
            end = _clear_of_windows(floor, machine, min(end, needed_from[machine]), duration)
        end = min(end, needed_from[machine])
        scratch.target[stage, batch] = deadline[batch] = needed_from[machine] = end - duration
        delivery = targets.delivery[batch]
        if timing.punctual and targets.due[delivery] != NO_DUE and end > scratch.per_delivery[delivery]:
            scratch.per_delivery[delivery], scratch.closer[delivery] = end, stage * len(deadline) + batch


@inlined
def _clear_of_windows(floor: Floor, machine: int, end: int, duration: int) -> int:
    """The latest end, up to `end`, at which the work overlaps no window."""
    window = window_after(floor, machine, end) - 1
    while window >= floor.window_first[machine] and floor.windows[window, END] > end - duration:
        end = floor.windows[window, START]
        window -= 1
    return end


@inlined
def _start_where_wanted(
    floor: Floor, targets: Targets, timing: Timing, wolf: Wolf, scratch: Scratch, stage: int
) -> None:
    arrival = scratch.per_batch
    reset_machines(floor, scratch, stage)
    for batch in wolf.sequence[stage]:
        machine, start = wolf.machine[stage, batch], arrival[batch]
        if machine != NONE:
            latest, free = scratch.target[stage, batch], scratch.free[machine]
            if scratch.closer[targets.delivery[batch]] == stage * len(arrival) + batch:
                start = max(start, latest)
            elif timing.anchored and targets.previous_machine[stage, batch] != NONE:
                start = max(start, min(latest, targets.previous_start[stage, batch]))
            if floor.obstructed:
                start = earliest_start(floor, stage, machine, batch, start, free, scratch.set_up_for[machine])
                scratch.set_up_for[machine] = floor.family[batch]
            start = max(start, free)
            scratch.free[machine] = start + floor.duration[batch, machine]
            arrival[batch] = scratch.free[machine] + floor.lag[stage, batch]
        wolf.start[stage, batch] = start

"""Inserting idle time, to keep operations at their previous starts or to finish no earlier than is due.

A backward pass finds how late each operation may start without harm to what matters more. A forward pass then starts
it as near to where it is wanted as that allows. Only the forward pass has to be exact for the plan to be feasible.
"""

from typing import NamedTuple

from domain.solver.default.queues import Queues, span
from domain.solver.floor import END, NEVER, START, Floor, changeover_time, earliest_start, machines_of, window_after
from domain.solver.ground import Ground
from domain.solver.jit import copy_rows, inlined, natural
from domain.solver.objectives import HOUR, MAKESPAN, score_completions
from domain.solver.problem import NO_DUE, NONE


class Timing(NamedTuple):
    anchored: bool = False  # keep operations at their previous starts
    punctual: bool = False  # hold back the last operation of an early delivery
    keeps_dates: bool = True  # make no delivery late or later by waiting; expedited ones never are
    pulling: bool = False  # when anchored, also start operations early where that lessens the deviation
    horizon: int = 0  # waiting may lengthen the plan up to this time
    first_stage: int = 0  # nothing waits before this stage


@inlined
def insert_idle_time(ground: Ground, timing: Timing, queues: Queues) -> None:
    """Retime and rescore queues whose earliest completions have just been scored. Scheme deviation is not set."""
    floor, targets, scratch, wolf = ground.floor, ground.targets, ground.scratch, queues.wolf
    horizon = max(timing.horizon, round(wolf.scores[MAKESPAN] * HOUR))
    deadline = scratch.per_batch
    for batch in range(len(deadline)):
        delivery = natural(targets.delivery[batch])
        kept = (targets.due[delivery] != NO_DUE) & (timing.keeps_dates | (targets.expedited[delivery] > 0))
        deadline[batch] = min(horizon, max(targets.due[delivery], scratch.per_delivery[delivery]) if kept else NEVER)
    if floor.obstructed or timing.punctual:
        for delivery in range(len(scratch.closer)):
            scratch.closer[delivery] = NONE
        _set_targets(ground, timing, queues, False)
        for delivery, closer in enumerate(scratch.closer):
            if closer != NONE:
                batch, stage = divmod(closer, len(wolf.sequence))
                duration = floor.duration[batch, wolf.machine[stage, batch]]
                scratch.target[stage, batch] = scratch.per_delivery[delivery] - duration
    else:
        _set_targets(ground, timing, queues, True)
    start_at_targets(ground, queues, timing.first_stage)


@inlined
def _set_targets(ground: Ground, timing: Timing, queues: Queues, plain: bool) -> None:
    """Set the `target` starts, and `closer` to the operation that can finish each delivery last.

    `plain` is a constant at each call, so the common case's loop holds no trace of windows, changeovers or `closer`.
    """
    floor, targets, scratch, wolf = ground.floor, ground.targets, ground.scratch, queues.wolf
    deadline, stages = scratch.per_batch, len(wolf.sequence)
    for step in range(stages - timing.first_stage):
        stage = natural(stages - 1 - step)
        for machine in machines_of(floor, stage):
            needed_from, next_family = NEVER, NONE
            first, last = span(queues, stage, machine)
            for position in range(first, last):
                batch = natural(wolf.sequence[stage, natural(first + last - 1 - position)])
                duration, end = floor.duration[batch, machine], deadline[batch] - floor.lag[stage, batch]
                if not plain and floor.obstructed:
                    if next_family != NONE:
                        needed_from -= changeover_time(floor, stage, floor.family[batch], next_family)
                    next_family = floor.family[batch]
                    end = _clear_of_windows(floor, machine, min(end, needed_from), duration)
                end = min(end, needed_from)
                deadline[batch] = needed_from = end - duration
                scratch.target[stage, batch] = min(needed_from, targets.previous_start[stage, batch] * timing.anchored)
                if not plain and timing.punctual:
                    delivery = targets.delivery[batch]
                    if targets.due[delivery] != NO_DUE and end > scratch.per_delivery[delivery]:
                        scratch.per_delivery[delivery], scratch.closer[delivery] = end, batch * stages + stage


@inlined
def _clear_of_windows(floor: Floor, machine: int, end: int, duration: int) -> int:
    """The latest end, up to `end`, at which the work overlaps no window."""
    window = window_after(floor, machine, end) - 1
    while window >= floor.window_first[machine] and floor.windows[window, END] > end - duration:
        end = floor.windows[window, START]
        window -= 1
    return end


@inlined
def start_at_targets(ground: Ground, queues: Queues, first_stage: int) -> None:
    """Start each operation as soon as it can from `scratch.target` on, and score all but scheme deviation."""
    arrival = ground.scratch.per_batch
    copy_rows(queues.wolf.arrival[first_stage], arrival, 0, len(arrival))
    if ground.floor.obstructed:
        _start_at_targets(ground, queues, first_stage, True)
    else:
        _start_at_targets(ground, queues, first_stage, False)
    score_completions(ground.targets, arrival, ground.scratch.per_delivery, queues.wolf.scores)


@inlined
def _start_at_targets(ground: Ground, queues: Queues, first_stage: int, obstructed: bool) -> None:
    floor, wolf, arrival, target = ground.floor, queues.wolf, ground.scratch.per_batch, ground.scratch.target
    for stage in range(natural(first_stage), len(wolf.sequence)):
        for machine in machines_of(floor, stage):
            free, set_up_for = floor.machine_ready[machine], floor.machine_family[machine]
            first, last = span(queues, stage, machine)
            for position in range(first, last):
                batch = natural(wolf.sequence[stage, position])
                start = max(max(arrival[batch], target[stage, batch]), free)
                if obstructed:
                    start = earliest_start(floor, stage, machine, batch, start, free, set_up_for)
                    set_up_for = floor.family[batch]
                free = start + floor.duration[batch, machine]
                wolf.start[stage, batch], arrival[batch] = start, free + floor.lag[stage, batch]

"""Inserting idle time, to keep operations at their previous starts or to finish no earlier than is due.

A backward pass finds how late each operation may start without harm to what matters more. A forward pass then starts
it as near to where it is wanted as that allows. Only the forward pass has to be exact for the plan to be feasible.
"""

from typing import NamedTuple

from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.instance import (
    END,
    NEVER,
    START,
    Instance,
    changeover_time,
    earliest_start,
    machines_of,
    window_after,
)
from domain.solver.flowshop.objectives import score_completions
from domain.solver.flowshop.queues import Queues, span
from domain.solver.jit import copy_rows, inlined, natural
from domain.solver.problem import NO_DUE, NONE
from domain.solver.scores import MAKESPAN
from domain.time.units import HOUR


class Timing(NamedTuple):
    """Which idle time to insert. The default is none."""

    anchored: bool = False  # keep operations at their previous starts
    punctual: bool = False  # hold back the last operation of an early delivery
    keeps_dates: bool = True  # make no delivery late or later by waiting; expedited ones never are
    optimal: bool = False  # when anchored, go on to the optimal timing, which may start operations early
    horizon: int = 0  # waiting may lengthen the plan up to this time
    first_stage: int = 0  # nothing waits before this stage


@inlined
def insert_idle_time(context: SearchContext, timing: Timing, queues: Queues) -> None:
    """Retime and rescore queues whose earliest completions have just been scored. Scheme deviation is not set."""
    instance, targets, scratch, solution = context.instance, context.targets, context.scratch, queues.solution
    horizon = max(timing.horizon, round(solution.scores[MAKESPAN] * HOUR))
    deadline = scratch.per_batch
    for batch in range(len(deadline)):
        delivery = natural(targets.delivery[batch])
        kept = (targets.due[delivery] != NO_DUE) & (timing.keeps_dates | (targets.expedited[delivery] > 0))
        deadline[batch] = min(horizon, max(targets.due[delivery], scratch.per_delivery[delivery]) if kept else NEVER)
    if instance.obstructed or timing.punctual:
        for delivery in range(len(scratch.closer)):
            scratch.closer[delivery] = NONE
        _set_targets(context, timing, queues, False)
        for delivery, closer in enumerate(scratch.closer):
            if closer != NONE:
                batch, stage = divmod(closer, len(solution.sequence))
                duration = instance.duration[batch, solution.machine[stage, batch]]
                scratch.target[stage, batch] = scratch.per_delivery[delivery] - duration
    else:
        _set_targets(context, timing, queues, True)
    start_at_targets(context, queues, timing.first_stage)


@inlined
def _set_targets(context: SearchContext, timing: Timing, queues: Queues, plain: bool) -> None:
    """Set the `target` starts, and `closer` to the operation that can finish each delivery last.

    `plain` is a constant at each call, so the common case's loop holds no trace of windows, changeovers or `closer`.
    """
    instance, targets, scratch, solution = context.instance, context.targets, context.scratch, queues.solution
    deadline, stages = scratch.per_batch, len(solution.sequence)
    for step in range(stages - timing.first_stage):
        stage = natural(stages - 1 - step)
        for machine in machines_of(instance, stage):
            needed_from, next_family = NEVER, NONE
            first, last = span(queues, stage, machine)
            for position in range(first, last):
                batch = natural(solution.sequence[stage, natural(first + last - 1 - position)])
                duration, end = instance.duration[batch, machine], deadline[batch] - instance.lag[stage, batch]
                if not plain and instance.obstructed:
                    if next_family != NONE:
                        needed_from -= changeover_time(instance, stage, instance.family[batch], next_family)
                    next_family = instance.family[batch]
                    end = _clear_of_windows(instance, machine, min(end, needed_from), duration)
                end = min(end, needed_from)
                deadline[batch] = needed_from = end - duration
                scratch.target[stage, batch] = min(needed_from, targets.previous_start[stage, batch] * timing.anchored)
                if not plain and timing.punctual:
                    delivery = targets.delivery[batch]
                    if targets.due[delivery] != NO_DUE and end > scratch.per_delivery[delivery]:
                        scratch.per_delivery[delivery], scratch.closer[delivery] = end, batch * stages + stage


@inlined
def _clear_of_windows(instance: Instance, machine: int, end: int, duration: int) -> int:
    """The latest end, up to `end`, at which the work overlaps no window."""
    window = window_after(instance, machine, end) - 1
    while window >= instance.window_first[machine] and instance.windows[window, END] > end - duration:
        end = instance.windows[window, START]
        window -= 1
    return end


@inlined
def start_at_targets(context: SearchContext, queues: Queues, first_stage: int) -> None:
    """Start each operation as soon as it can from `scratch.target` on, and score all but scheme deviation."""
    arrival = context.scratch.per_batch
    copy_rows(queues.solution.arrival[first_stage], arrival, 0, len(arrival))
    if context.instance.obstructed:
        _start_at_targets(context, queues, first_stage, True)
    else:
        _start_at_targets(context, queues, first_stage, False)
    score_completions(context.targets, arrival, context.scratch.per_delivery, queues.solution.scores)


@inlined
def _start_at_targets(context: SearchContext, queues: Queues, first_stage: int, obstructed: bool) -> None:
    instance, solution, arrival, target = (
        context.instance,
        queues.solution,
        context.scratch.per_batch,
        context.scratch.target,
    )
    for stage in range(natural(first_stage), len(solution.sequence)):
        for machine in machines_of(instance, stage):
            free, set_up_for = instance.machine_ready[machine], instance.machine_family[machine]
            first, last = span(queues, stage, machine)
            for position in range(first, last):
                batch = natural(solution.sequence[stage, position])
                start = max(max(arrival[batch], target[stage, batch]), free)
                if obstructed:
                    start = earliest_start(instance, stage, machine, batch, start, free, set_up_for)
                    set_up_for = instance.family[batch]
                free = start + instance.duration[batch, machine]
                solution.start[stage, batch], arrival[batch] = start, free + instance.lag[stage, batch]

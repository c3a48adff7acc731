"""The objectives: the paper's equations 1 (makespan), 2 (delivery deviation) and 12 to 14 (scheme deviation)."""

import math
from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.instance import integers
from domain.solver.flowshop.solution import Solution
from domain.solver.jit import copy_rows, inlined, natural
from domain.solver.problem import NO_DUE, NONE, Floats, Ints, Problem
from domain.solver.scores import DELIVERY, EXPEDITED, LATE_ORDERS, MACHINE_CHANGE, MAKESPAN, TARDINESS
from domain.time.units import HOUR


class Targets(NamedTuple):
    """What a schedule is measured against. Fields without a comment are those of `Problem`."""

    delivery: Ints
    due: Ints
    weight: Floats
    expedited: Ints
    fixed_completion: Ints
    order: Ints
    previous_machine: Ints  # [stages, batches]
    previous_start: Ints  # [stages, batches]; 0 for an operation that is new
    fixed_makespan: int
    fixed_deviation: float
    dated: bool  # whether any delivery has a due date
    rescheduling: bool  # whether any operation is in the running plan


def targets_of(problem: Problem) -> Targets:
    return Targets(
        delivery=integers(problem.delivery),
        due=integers(problem.due),
        weight=np.array(problem.weight, np.float64),
        expedited=integers(problem.expedited),
        fixed_completion=integers(problem.fixed_completion),
        order=integers(problem.order),
        previous_machine=integers(problem.previous_machine.T),
        previous_start=integers((problem.previous_start * (problem.previous_machine != NONE)).T),
        fixed_makespan=int(problem.fixed_makespan),
        fixed_deviation=float(problem.fixed_deviation),
        dated=bool((problem.due != NO_DUE).any()),
        rescheduling=bool((problem.previous_machine != NONE).any()),
    )


@inlined
def score_completions(targets: Targets, completion: Ints, finish: Ints, scores: Floats) -> None:
    """Set every score but scheme deviation from `completion` [batches], and `finish` [deliveries] if any is dated."""
    makespan = targets.fixed_makespan
    for end in completion:
        makespan = max(makespan, end)
    expedited = tardiness = squares = 0.0
    dated, late_orders, last_late = 0, 0, NONE
    if targets.dated:
        copy_rows(targets.fixed_completion, finish, 0, len(finish))
        for batch in range(len(completion)):
            delivery = natural(targets.delivery[batch])
            finish[delivery] = max(finish[delivery], completion[batch])
        for delivery, due in enumerate(targets.due):
            if due == NO_DUE:
                continue
            lateness = finish[delivery] - due
            cost = targets.weight[delivery] * max(0, lateness)
            dated += 1
            squares += float(lateness) * lateness
            tardiness += cost
            expedited += cost * targets.expedited[delivery]
            late_orders += (lateness > 0) & (targets.order[delivery] != last_late)
            last_late = targets.order[delivery] if lateness > 0 else last_late
    scores[EXPEDITED] = expedited / HOUR
    scores[MAKESPAN] = makespan / HOUR
    scores[DELIVERY] = math.sqrt(squares / max(1, dated)) / HOUR
    scores[TARDINESS] = tardiness / HOUR
    scores[LATE_ORDERS] = late_orders


@inlined
def scheme_deviation(targets: Targets, solution: Solution) -> float:
    shifted = changed = 0
    if targets.rescheduling:
        stages, batches = solution.machine.shape
        for stage in range(stages):
            for batch in range(batches):
                before, machine = targets.previous_machine[stage, batch], solution.machine[stage, batch]
                counts = (before != NONE) & (machine != NONE)
                shifted += counts * abs(solution.start[stage, batch] - targets.previous_start[stage, batch])
                changed += counts & (before != machine)
    return targets.fixed_deviation + (shifted + MACHINE_CHANGE * HOUR * changed) / HOUR

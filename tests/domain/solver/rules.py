"""The rules of `Problem` and the objectives in plain Python, sharing no code with the solver."""

import math
from itertools import pairwise

from domain.solver.problem import NO_DUE, NONE, Scores

HOUR = 3_600_000


def broken_rules(problem, schedule):
    faults = []
    for batch, times in enumerate(problem.duration):
        ready = problem.ready[batch]
        for stage, (first, last) in enumerate(pairwise(problem.stage_first)):
            machine, start = schedule.machine[batch, stage], schedule.start[batch, stage]
            if not times[first:last].any():
                if machine != NONE:
                    faults.append(f"batch {batch} should skip stage {stage}")
            elif not (first <= machine < last and times[machine] > 0):
                return [f"batch {batch} has no eligible machine at stage {stage}"]
            else:
                if start < ready:
                    faults.append(f"batch {batch} starts stage {stage} before it arrives")
                ready = start + times[machine] + problem.transfer[stage]
    for stage, machines in enumerate(pairwise(problem.stage_first)):
        for machine in range(*machines):
            faults += _machine_faults(problem, schedule, stage, machine)
    return faults


def _machine_faults(problem, schedule, stage, machine):
    spans = [
        (problem.window_start[window], problem.window_end[window], problem.window_family[window])
        for window in range(problem.window_first[machine], problem.window_first[machine + 1])
    ]
    for batch, start in enumerate(schedule.start[:, stage]):
        if schedule.machine[batch, stage] == machine:
            spans.append((start, start + problem.duration[batch, machine], problem.family[batch]))
    free, before = problem.machine_ready[machine], problem.machine_family[machine]
    for start, end, family in sorted(spans):
        changeover = 0 if NONE in (before, family) else problem.changeover[stage, before, family]
        if start - changeover < free:
            yield f"machine {machine} is not free for what starts at {start}"
        free, before = end, before if family == NONE else family


def scores_of(problem, schedule):
    finish, deviation = problem.fixed_completion.tolist(), problem.fixed_deviation
    makespan = problem.fixed_makespan
    for batch, delivery in enumerate(problem.delivery):
        for stage, (machine, start) in enumerate(zip(schedule.machine[batch], schedule.start[batch], strict=True)):
            if machine == NONE:
                continue
            end = start + problem.duration[batch, machine]
            finish[delivery], makespan = max(finish[delivery], end), max(makespan, end)
            if (before := problem.previous_machine[batch, stage]) != NONE:
                deviation += abs(start - problem.previous_start[batch, stage]) / HOUR + 2 * (before != machine)
    lateness = {delivery: (finish[delivery] - due) / HOUR for delivery, due in enumerate(problem.due) if due != NO_DUE}
    cost = {delivery: problem.weight[delivery] * late for delivery, late in lateness.items() if late > 0}
    return Scores(
        expedited_lateness=sum(hours for delivery, hours in cost.items() if problem.expedited[delivery]),
        makespan=makespan / HOUR,
        delivery_deviation=math.sqrt(sum(late**2 for late in lateness.values()) / max(1, len(lateness))),
        tardiness=sum(cost.values()),
        scheme_deviation=deviation,
        late_orders=len({problem.order[delivery] for delivery in cost}),
    )


def figures(scores, names):
    """For comparing plans lexicographically, by expedited lateness and then these objectives."""
    return tuple(round(getattr(scores, name), 8) for name in ("expedited_lateness", *names))

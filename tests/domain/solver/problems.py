"""Problems for the solver's tests: small ones written by hand, and random ones with every feature mixed."""

import random
from itertools import accumulate, pairwise

import numpy as np

from domain.solver.problem import NO_DUE, NONE, Problem

HOUR = 3_600_000


def hours(values):
    return np.rint(np.array(values, float) * HOUR).astype(np.int64)


def ints(values):
    return np.array(values, np.int64)


def plain(layout, duration, due=None, **fields):
    """A first plan with `layout` machines at each stage and one delivery a batch. Times are hours."""
    batches, stages, machines = len(duration), len(layout), sum(layout)
    return Problem(
        stage_first=ints([0, *accumulate(layout)]),
        duration=hours(duration),
        ready=ints([0] * batches),
        transfer=ints([0] * stages),
        family=ints([0] * batches),
        changeover=np.zeros((stages, 1, 1), np.int64),
        machine_ready=ints([0] * machines),
        machine_family=ints([NONE] * machines),
        window_first=ints([0] * (machines + 1)),
        window_start=ints([]),
        window_end=ints([]),
        window_family=ints([]),
        delivery=np.arange(batches),
        due=ints([NO_DUE] * batches) if due is None else hours(due),
        weight=np.ones(batches),
        expedited=ints([0] * batches),
        fixed_completion=ints([0] * batches),
        order=np.arange(batches),
        previous_machine=np.full((batches, stages), NONE),
        previous_start=np.zeros((batches, stages), np.int64),
        fixed_makespan=0,
        fixed_deviation=0.0,
    )._replace(**fields)


def random_problem(seed, most_batches=9, most_stages=4, most_machines=3):
    """Each feature is present in about half of the problems."""
    draw = random.Random(seed)
    layout = [draw.randint(1, most_machines) for _ in range(draw.randint(1, most_stages))]
    batches = draw.randint(1, most_batches)
    identical, gaps = draw.random() < 0.4, draw.choice([0, 0.25])
    problem = plain(layout, [_durations(draw, layout, identical, gaps) for _ in range(batches)])
    for feature in (_ready_times, _transfers, _changeovers, _deliveries, _windows, _previous_plan):
        if draw.random() < 0.55:
            problem = problem._replace(**feature(draw, problem))
    return problem


def _times(draw, count, most):
    return hours([draw.randint(0, 4 * most) / 4 for _ in range(count)])


def _durations(draw, layout, identical, gaps):
    row = []
    for machines in layout:
        times = [0 if draw.random() < gaps else draw.randint(1, 20) / 4 for _ in range(machines)]
        row += [times[0]] * machines if identical else times
    return row if any(row) else _durations(draw, layout, identical, gaps)


def _ready_times(draw, problem):
    return {"ready": _times(draw, len(problem.ready), 6), "machine_ready": _times(draw, len(problem.machine_ready), 5)}


def _transfers(draw, problem):
    return {"transfer": _times(draw, len(problem.transfer), 2)}


def _changeovers(draw, problem):
    stages, families = len(problem.transfer), 3
    return {
        "family": ints([draw.randrange(families) for _ in problem.ready]),
        "changeover": _times(draw, stages * families**2, 2).reshape(stages, families, -1) * ints(1 - np.eye(families)),
        "machine_family": ints([draw.randrange(NONE, families) for _ in problem.machine_ready]),
    }


def _deliveries(draw, problem):
    used = draw.randint(1, len(problem.ready))
    count = used + draw.randint(0, 1)  # The last may be made of fixed work alone.
    fixed = ints([draw.choice([0, 0, 7 * HOUR]) if delivery < used else 5 * HOUR for delivery in range(count)])
    return {
        "delivery": ints([batch % used for batch in range(len(problem.ready))]),
        "due": ints([NO_DUE if draw.random() < 0.15 else draw.randint(-2, 25) * HOUR for _ in range(count)]),
        "weight": np.array([draw.choice([1, 1, 0.3, 4]) for _ in range(count)], float),
        "expedited": ints([draw.random() < 0.15 for _ in range(count)]),
        "fixed_completion": fixed,
        "order": ints(sorted(draw.randrange(count) for _ in range(count))),
        "fixed_makespan": int(fixed.max()),
    }


def _windows(draw, problem):
    windows, first = [], [0]
    for stage, machines in enumerate(pairwise(problem.stage_first)):
        for machine in range(*machines):
            time, before = problem.machine_ready[machine], problem.machine_family[machine]
            for _ in range(draw.randint(0, 3)):
                family = draw.choice([NONE, draw.randrange(problem.changeover.shape[1])])
                start = time + draw.randint(0, 6) * HOUR
                if family != NONE:
                    start += 0 if before == NONE else problem.changeover[stage, before, family]
                    before = family
                time = start + draw.randint(1, 3) * HOUR
                windows.append((start, time, family))
            first.append(len(windows))
    start, end, family = ints(windows).reshape(-1, 3).T
    makespan = int(end[family != NONE].max(initial=problem.fixed_makespan))
    return {
        "window_first": ints(first),
        "window_start": start,
        "window_end": end,
        "window_family": family,
        "fixed_makespan": makespan,
    }


def _previous_plan(draw, problem):
    """Not a feasible one: a disturbance may have spoilt it in any way."""
    machine, start = problem.previous_machine.copy(), problem.previous_start.copy()
    for batch, times in enumerate(problem.duration):
        for stage, (first, last) in enumerate(pairwise(problem.stage_first)):
            if times[first:last].any() and draw.random() < 0.85:
                machine[batch, stage] = draw.randrange(first, last)
                start[batch, stage] = (4 * stage + draw.randint(0, 12)) * HOUR
    return {"previous_machine": machine, "previous_start": start, "fixed_deviation": float(draw.randint(0, 3))}

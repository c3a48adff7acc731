"""Every plan of a tiny shop, found without the solver."""

from itertools import pairwise, permutations, product

import numpy as np

from domain.solver.problem import NONE, Schedule
from tests.domain.solver.rules import HOUR, broken_rules

STEP = HOUR // 4  # Every time in a random problem is a multiple of this.


def tight_schedules(problem):
    """All feasible plans in which nothing could start sooner in its sequence. The shortest and least late are here."""
    batches, stages = problem.previous_machine.shape
    for layout in product(*(_stage_layouts(problem, stage) for stage in range(stages))):
        schedule = Schedule(np.full((batches, stages), NONE), np.zeros((batches, stages), np.int64))
        ready = problem.ready.tolist()
        for stage, lines in enumerate(layout):
            for machine, line in lines:
                free, before = problem.machine_ready[machine], problem.machine_family[machine]
                for batch in line:
                    start = _first_start(problem, stage, machine, batch, ready[batch], free, before)
                    schedule.machine[batch, stage], schedule.start[batch, stage] = machine, start
                    free, before = start + problem.duration[batch, machine], problem.family[batch]
                    ready[batch] = free + problem.transfer[stage]
        assert broken_rules(problem, schedule) == []
        yield schedule


def _stage_layouts(problem, stage):
    machines = range(*list(pairwise(problem.stage_first))[stage])
    options = {batch: [m for m in machines if times[m]] for batch, times in enumerate(problem.duration)}
    visitors = [batch for batch in options if options[batch]]
    return {
        tuple((m, tuple(batch for batch in order if chosen[visitors.index(batch)] == m)) for m in machines)
        for order in permutations(visitors)
        for chosen in product(*(options[batch] for batch in visitors))
    }


def _first_start(problem, stage, machine, batch, ready, free, before):
    """Try each quarter of an hour in turn."""
    span = slice(*problem.window_first[machine : machine + 2])
    windows = list(zip(problem.window_start[span], problem.window_end[span], problem.window_family[span], strict=True))
    family, changeover, start = problem.family[batch], problem.changeover[stage], max(ready, free)
    while True:
        end = start + problem.duration[batch, machine]
        passed = [(free, before), *((until, kind) for since, until, kind in windows if free <= since < end)]
        last = next((kind for _, kind in reversed(passed) if kind != NONE), NONE)
        fits = start - (0 if last == NONE else changeover[last, family]) >= passed[-1][0]
        for since, until, kind in (window for window in windows if window[0] >= start):
            if kind != NONE:
                fits &= end + changeover[family, kind] <= since
                break
            end = max(end, until)
        if fits:
            return start
        start += STEP

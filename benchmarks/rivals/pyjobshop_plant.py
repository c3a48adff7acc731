"""A general problem as a PyJobShop model, solved by CP-SAT.

It states routes, calendars, needs, least and longest waits, and changeovers on machines that never close. A problem
with anything else is refused, so that both sides always solve the same one.
"""

from itertools import pairwise, permutations
from math import gcd
from typing import NamedTuple

import numpy as np
from pyjobshop import Model, ScheduledTask, Solution

from domain.solver.general.problem import NO_LIMIT, GeneralProblem, GeneralSchedule
from domain.solver.problem import NO_DUE, NONE
from domain.time.units import FOREVER


class Attempt(NamedTuple):
    schedule: GeneralSchedule | None
    optimal: bool
    seconds: float


def solve(
    problem: GeneralProblem,
    objective: str,
    seconds: float,
    workers: int,
    horizon: int,
    start_from: GeneralSchedule | None = None,
) -> Attempt:
    """`objective` is `makespan` or `tardiness`, and all ends by `horizon`. Building the model is not timed."""
    _refuse_what_it_cannot_state(problem)
    unit = _unit(problem, horizon)
    model = _model(problem, unit, horizon // unit)
    model.set_objective(**{"weight_makespan" if objective == "makespan" else "weight_total_tardiness": 1})
    hint = _solution(problem, unit, model, start_from) if start_from else None
    result = model.solve("ortools", seconds, False, workers, hint, random_seed=0)
    schedule = _schedule(problem, unit, result.best) if np.isfinite(result.objective) else None
    return Attempt(schedule, result.status.value == "Optimal", result.runtime)


def _closed(problem: GeneralProblem, calendar: int, horizon: int) -> list[tuple[int, int]]:
    spans = slice(*problem.span_first[calendar : calendar + 2])
    gaps = zip([0, *problem.span_end[spans].tolist()], problem.span_start[spans].tolist(), strict=False)
    return [(max(0, start), end) for start, end in gaps if max(0, start) < end and start < horizon]


def _refuse_what_it_cannot_state(problem: GeneralProblem) -> None:
    changing = problem.changeover_table[problem.mode_machine] > 0
    calendars = np.unique(np.column_stack((problem.mode_machine, problem.mode_calendar)), axis=0)
    closing = [problem.shop_calendar, *np.unique(problem.mode_calendar[changing])]
    absent = (problem.fixed, problem.capacity, problem.mode_lead, problem.changeover_needs, problem.transfer)
    if (
        any(column.any() for column in (*absent, problem.machine_ready, problem.weight % 1))
        or len(problem.stop_start) + len(problem.after_batch)
        or len(problem.level_amount) != len(problem.level_first) - 1
        or len(calendars) != len(np.unique(problem.mode_machine))
        or (problem.mode_open != problem.mode_calendar).any()
        or (problem.machine_family[problem.changeover_table > 0] != NONE).any()
        or any(_closed(problem, calendar, problem.horizon) for calendar in closing)
    ):
        raise ValueError("the problem has a feature that the PyJobShop model cannot state")


def _unit(problem: GeneralProblem, horizon: int) -> int:
    """The largest unit in which every time is whole, so that nothing is rounded."""
    breaks = [t for c in np.unique(problem.mode_calendar) for gap in _closed(problem, c, horizon) for t in gap]
    times = (problem.mode_work, problem.changeover, problem.min_wait, problem.max_wait, problem.ready, problem.due)
    return gcd(*breaks, *(time for part in times for time in part.ravel().tolist() if time < FOREVER))


def _model(problem: GeneralProblem, unit: int, horizon: int) -> Model:
    """Its tasks, modes and machines have the problem's indices."""
    model, calendar_of = Model(), dict(zip(problem.mode_machine.tolist(), problem.mode_calendar.tolist(), strict=True))
    for machine in range(len(problem.machine_ready)):
        gaps = _closed(problem, calendar_of[machine], horizon * unit) if machine in calendar_of else []
        model.add_machine([(start // unit, end // unit) for start, end in gaps])
    share = gcd(*problem.level_amount.tolist(), *problem.need_amount.tolist())
    crews = [model.add_renewable(amount // share) for amount in problem.level_amount.tolist()]
    for weight, due in zip(problem.weight.tolist(), problem.due.tolist(), strict=True):
        model.add_job(int(weight), due_date=horizon if due == NO_DUE else due // unit)
    for delivery, (first, end) in zip(problem.delivery, pairwise(problem.batch_first.tolist()), strict=True):
        for operation in range(first, end):
            ready = max(0, int(problem.ready[operation]) // unit)
            task = model.add_task(model.jobs[delivery], ready, latest_end=horizon, allow_breaks=True)
            for mode in range(*problem.mode_first[operation : operation + 2]):
                needs = slice(*problem.need_first[problem.mode_needs[mode] :][:2])
                held = [model.resources[problem.mode_machine[mode]], *(crews[r] for r in problem.need_resource[needs])]
                demands = [0, *(problem.need_amount[needs] // share).tolist()]
                model.add_mode(task, held, int(problem.mode_work[mode]) // unit, demands)
            if operation > first:
                before = model.tasks[-2]
                model.add_end_before_start(before, task, int(problem.min_wait[operation - 1]) // unit)
                if problem.max_wait[operation - 1] < NO_LIMIT:
                    model.add_start_before_end(task, before, -int(problem.max_wait[operation - 1]) // unit)
    operation_of = np.repeat(np.arange(len(problem.ready)), np.diff(problem.mode_first))
    for machine in np.flatnonzero(problem.changeover_table):
        table, family = problem.changeover[problem.changeover_table[machine]] // unit, problem.changeover_family
        for one, other in permutations(operation_of[problem.mode_machine == machine].tolist(), 2):
            if time := int(table[family[one], family[other]]):
                model.add_setup_time(model.resources[machine], model.tasks[one], model.tasks[other], time)
    return model


def _solution(problem: GeneralProblem, unit: int, model: Model, schedule: GeneralSchedule) -> Solution:
    """A plan as a hint. Its times are rounded up to the model's unit."""
    data, tasks = model.data(), []
    for operation, (machine, start, end) in enumerate(zip(*(part.tolist() for part in schedule[:3]), strict=True)):
        modes = range(*problem.mode_first[operation : operation + 2])
        mode = next(mode for mode in modes if problem.mode_machine[mode] == machine)
        start, end = -(-start // unit), -(-end // unit)
        tasks.append(
            ScheduledTask(mode, data.modes[mode].resources, start, end, 0, end - start - data.modes[mode].duration)
        )
    return Solution(data, tasks)


def _schedule(problem: GeneralProblem, unit: int, solution: Solution) -> GeneralSchedule:
    mode, start, end = np.array([(task.mode, task.start * unit, task.end * unit) for task in solution.tasks]).T
    machine, changeover_start = problem.mode_machine[mode], start.copy()
    for before, after in pairwise(np.lexsort((start, machine))):
        if machine[before] == machine[after]:
            table = problem.changeover[problem.changeover_table[machine[after]]]
            changeover_start[after] -= table[problem.changeover_family[before], problem.changeover_family[after]]
    return GeneralSchedule(machine, start, end, changeover_start)

"""A shop's first plan as a PyJobShop model, solved by CP-SAT."""

from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model
from pyjobshop import Model, Solution, Task
from pyjobshop.solvers.ortools import CPModel

from domain.solver.problem import NO_DUE, NONE, Problem, Schedule


class Attempt(NamedTuple):
    schedule: Schedule | None
    optimal: bool
    seconds: float


def solve(problem: Problem, objective: str, seconds: float, workers: int, start: Schedule | None = None) -> Attempt:
    """`objective` is `makespan` or `tardiness`. Building the model is not counted against `seconds`.

    `start` is a feasible plan, which CP-SAT gets as a hint.
    """
    if len(problem.window_start) or (problem.weight % 1).any():
        raise ValueError("the model has no downtime, and takes whole weights only")
    # The largest unit in which every time is whole: nothing is rounded, and the domains are as small as they can be.
    times = (problem.duration, problem.changeover, problem.transfer, problem.ready, problem.due[problem.due != NO_DUE])
    unit = int(np.gcd.reduce(np.concatenate([part.ravel() for part in times])))
    model, operations = _model(problem, unit)
    model.set_objective(**{"weight_makespan" if objective == "makespan" else "weight_total_tardiness": 1})
    peer = CPModel(model.data())
    if start:
        _hint(peer, unit, operations, start)
    result = peer.solve(seconds, display=False, num_workers=workers, random_seed=0)
    schedule = _schedule(problem, unit, operations, result.best) if np.isfinite(result.objective) else None
    return Attempt(schedule, result.status.value == "Optimal", result.runtime)


def _pooled(problem: Problem, stage: int) -> bool:
    """Interchangeable machines are one resource with a capacity, which spares CP-SAT their symmetry."""
    times = problem.duration[:, problem.stage_first[stage] : problem.stage_first[stage + 1]]
    return bool((times == times[:, :1]).all() and not problem.changeover[stage].any())


def _model(problem: Problem, unit: int) -> tuple[Model, list[tuple[int, int, int]]]:
    """Also returns the batch, stage and machine of each mode; the machine is NONE in a pool."""
    model, modes = Model(), []
    jobs = [
        model.add_job(int(weight), due_date=None if due == NO_DUE else int(due) // unit)
        for weight, due in zip(problem.weight, problem.due, strict=True)
    ]
    behind: dict[int, tuple[Task, int]] = {}  # each batch's last task so far, and the transfer that follows it
    for stage, (first, last) in enumerate(pairwise(problem.stage_first.tolist())):
        duration, changeover = (problem.duration // unit).tolist(), (problem.changeover[stage] // unit).tolist()
        pooled = _pooled(problem, stage)
        machines = {NONE: model.add_renewable(last - first)} if pooled else {}
        machines = machines or {machine: model.add_machine() for machine in range(first, last)}
        tasks = {}
        for batch in np.flatnonzero(problem.duration[:, first:last].any(axis=1)).tolist():
            task = tasks[batch] = model.add_task(jobs[problem.delivery[batch]], int(problem.ready[batch]) // unit)
            if batch in behind:
                model.add_end_before_start(behind[batch][0], task, behind[batch][1])
            behind[batch] = task, int(problem.transfer[stage]) // unit
            for machine, resource in machines.items():
                if time := duration[batch][first if pooled else machine]:
                    model.add_mode(task, resource, time, demands=int(pooled))
                    modes.append((batch, stage, machine))
        for one, other in permutations(tasks, 2) if problem.changeover[stage].any() else ():
            if time := changeover[problem.family[one]][problem.family[other]]:
                for resource in machines.values():
                    model.add_setup_time(resource, tasks[one], tasks[other], time)
    return model, modes


def _hint(peer: CPModel, unit: int, modes: list[tuple[int, int, int]], schedule: Schedule) -> None:
    """Hint every variable, since only a complete hint is sure to be taken as the first solution.

    PyJobShop's own `initial_solution` hints the wrong arcs on a machine with setup times, and CP-SAT then ignores it.
    """
    fixed, solver = peer.model.clone(), cp_model.CpSolver()
    # The modes were added task by task, so those that the schedule uses come in the order of the tasks.
    used = [index for index, mode in enumerate(modes) if mode[2] in (NONE, schedule.machine[mode[:2]])]
    for task, index in zip(peer.variables.task_vars, used, strict=True):
        fixed.add(peer.variables.mode_vars[index] == 1)
        fixed.add(task.start == int(schedule.start[modes[index][:2]]) // unit)
    solver.parameters.num_workers = 1
    if solver.solve(fixed) != cp_model.OPTIMAL:
        raise RuntimeError("PyJobShop's model refuses a feasible plan")
    for index, value in enumerate(solver.response_proto.solution):
        peer.model.add_hint(peer.model.get_int_var_from_proto_index(index), value)


def _schedule(problem: Problem, unit: int, modes: list[tuple[int, int, int]], solution: Solution) -> Schedule:
    schedule = Schedule(np.full_like(problem.previous_machine, NONE), np.zeros_like(problem.previous_start))
    free = np.zeros(problem.stage_first[-1], np.int64)
    for task in sorted(solution.tasks, key=lambda task: task.start):
        batch, stage, machine = modes[task.mode]
        if machine == NONE:
            # Taken in order of start, a pool that keeps to its capacity always has a machine free.
            first, last = problem.stage_first[stage : stage + 2]
            machine = first + free[first:last].argmin()
        free[machine] = task.end
        schedule.machine[batch, stage], schedule.start[batch, stage] = machine, task.start * unit
    return schedule

"""One rescheduling step as a CP-SAT model: expedited lateness first, then tardiness, then scheme deviation."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from domain.solver.problem import NO_DUE, NONE, Problem, Schedule
from domain.time.units import HOUR

# Each level may use this share of the time that is left, and hands on what it does not need.
SHARES = {"expedited": 0.25, "tardiness": 0.67, "deviation": 1.0}
MACHINE_CHANGE = 2 * HOUR  # the contract counts it as much as a start that moves by two hours


class Attempt(NamedTuple):
    schedule: Schedule
    optimal: bool  # at every level
    seconds: float


def solve(problem: Problem, hint: Schedule, seconds: float, workers: int) -> Attempt:
    """Minimise each level in turn, holding the earlier ones and starting from the best plan so far."""
    step = _Step(problem, hint)
    best, optimal, spent = hint, True, 0.0
    for level, share in SHARES.items():
        cost = step.costs[level]
        if isinstance(cost, int):
            continue
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(seconds - spent, 0.01) * share
        solver.parameters.num_workers = workers
        step.start_from(best)
        step.model.minimize(cost)
        status = solver.solve(step.model)
        if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
            raise RuntimeError(f"the model of the step is {solver.status_name(status)}")
        if status != cp_model.UNKNOWN:
            best = step.schedule(solver)
            step.model.add(cost <= solver.value(cost))
        optimal, spent = optimal and status == cp_model.OPTIMAL, spent + solver.wall_time
    return Attempt(best, optimal, spent)


class _Step:
    """Time is in the largest unit in which every time is whole, so nothing is rounded."""

    def __init__(self, problem: Problem, hint: Schedule) -> None:
        if problem.changeover.any() or (problem.weight % 1).any():
            raise ValueError("the model has no changeovers, and takes whole weights only")
        self.model, self._problem = cp_model.CpModel(), problem
        dates = problem.due[problem.due != NO_DUE]
        times = [problem.duration, problem.ready, problem.transfer, problem.machine_ready, problem.fixed_completion]
        times += [problem.window_start, problem.window_end, problem.previous_start, dates, hint.start]
        every = np.concatenate([part.ravel() for part in times])
        self._unit = int(np.gcd.reduce([*every, MACHINE_CHANGE]))
        # Meeting an expedited date may push other work well past the hint's end.
        self._horizon = 2 * self._units(every.max() + problem.duration.max())
        self._start: dict[tuple[int, int], cp_model.IntVar] = {}
        self._uses: dict[tuple[int, int], dict[int, cp_model.IntVar]] = {}
        lateness = self._lateness(self._place())
        self.costs = {
            "expedited": sum(cost for delivery, cost in lateness.items() if problem.expedited[delivery]),
            "tardiness": sum(lateness.values()),
            "deviation": self._deviation(),
        }

    def _units(self, time: int) -> int:
        return int(time) // self._unit

    def _time(self, least: int = 0) -> cp_model.IntVar:
        return self.model.new_int_var(least, self._horizon, "")

    def _place(self) -> list[cp_model.IntVar]:
        """Add the operations and the machines, and return each batch's completion."""
        problem, model = self._problem, self.model
        intervals, completions = defaultdict(list), []
        for batch, durations in enumerate(problem.duration):
            arrival: cp_model.LinearExprT = self._units(problem.ready[batch])
            for stage, (first, last) in enumerate(pairwise(problem.stage_first)):
                lengths = {m: self._units(durations[m]) for m in range(first, last) if durations[m]}
                if not lengths:
                    continue
                start, end = self._time(), self._time()
                uses = {machine: model.new_bool_var("") for machine in lengths}
                model.add_exactly_one(uses.values())
                model.add(start >= arrival)
                model.add(end == start + sum(lengths[machine] * used for machine, used in uses.items()))
                for machine, used in uses.items():
                    intervals[machine].append(
                        model.new_optional_fixed_size_interval_var(start, lengths[machine], used, "")
                    )
                self._start[batch, stage], self._uses[batch, stage] = start, uses
                arrival = end + self._units(problem.transfer[stage])
            completions.append(end)
        for machine, work in intervals.items():
            windows = slice(*problem.window_first[machine : machine + 2])
            blocked = [(0, problem.machine_ready[machine])]
            blocked += zip(problem.window_start[windows], problem.window_end[windows], strict=True)
            fixed = [model.new_fixed_size_interval_var(self._units(a), self._units(b - a), "") for a, b in blocked]
            model.add_no_overlap(work + fixed)
        return completions

    def _lateness(self, completions: list[cp_model.IntVar]) -> dict[int, cp_model.LinearExpr]:
        """The weighted lateness of each dated delivery that has free work."""
        problem, costs = self._problem, {}
        for delivery in np.unique(problem.delivery[problem.due[problem.delivery] != NO_DUE]).tolist():
            due = self._units(problem.due[delivery])
            late = self._time(max(self._units(problem.fixed_completion[delivery]) - due, 0))
            for batch in np.flatnonzero(problem.delivery == delivery):
                self.model.add(late >= completions[batch] - due)
            costs[delivery] = int(problem.weight[delivery]) * late
        return costs

    def _deviation(self) -> cp_model.LinearExprT:
        """The part of scheme deviation that depends on the placements."""
        terms = []
        for cell, start in self._start.items():
            if (machine := int(self._problem.previous_machine[cell])) != NONE:
                shift, before = self._time(), self._units(self._problem.previous_start[cell])
                self.model.add(shift >= start - before)
                self.model.add(shift >= before - start)
                terms.append(shift + self._units(MACHINE_CHANGE) * (1 - self._uses[cell][machine]))
        return sum(terms)

    def start_from(self, schedule: Schedule) -> None:
        """Hint every variable, since only a complete hint is sure to be taken as the first solution."""
        self.model.clear_hints()
        fixed = self.model.clone()
        for cell, start in self._start.items():
            fixed.add(start == self._units(schedule.start[cell]))
            fixed.add(self._uses[cell][int(schedule.machine[cell])] == 1)
        fixed.minimize(sum(self.costs.values()))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        if solver.solve(fixed) != cp_model.OPTIMAL:
            raise RuntimeError("the model of the step refuses a feasible plan")
        for index, value in enumerate(solver.response_proto.solution):
            self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        shape = self._problem.previous_machine.shape
        found = Schedule(np.full(shape, NONE, np.int64), np.zeros(shape, np.int64))
        for cell, start in self._start.items():
            found.machine[cell] = next(machine for machine, used in self._uses[cell].items() if solver.value(used))
            found.start[cell] = solver.value(start) * self._unit
        return found

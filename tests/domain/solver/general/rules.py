"""The rules and objectives of a general problem in plain Python, sharing no code with the solver."""

import math
from collections import defaultdict
from itertools import pairwise
from types import SimpleNamespace

import numpy as np

from domain.solver.problem import NO_DUE, NONE, Scores
from domain.time.units import FOREVER

HOUR = 3_600_000


class Rules:
    def __init__(self, problem):
        self.problem = p = SimpleNamespace(**{k: np.asarray(v).tolist() for k, v in problem._asdict().items()})
        self.spans = [[(p.span_start[s], p.span_end[s]) for s in rows] for rows in ranges(p.span_first)]
        self.needs = [{p.need_resource[n]: p.need_amount[n] for n in rows} for rows in ranges(p.need_first)]
        self.levels = [[(p.level_from[n], p.level_amount[n]) for n in rows] for rows in ranges(p.level_first)]
        self.stops = [[(p.stop_start[s], p.stop_end[s]) for s in rows] for rows in ranges(p.stop_first)]
        self.modes = [{p.mode_machine[mode]: mode for mode in rows} for rows in ranges(p.mode_first)]
        self.routes = ranges(p.batch_first)
        self.after = [[p.after_batch[link] for link in rows] for rows in ranges(p.after_first)]

    def advance(self, calendar, time, work):
        for start, end in self.spans[calendar] if work else ():
            if end > time and (work := work - (end - max(start, time))) <= 0:
                return end + work
        return time

    def retreat(self, calendar, time, work):
        for start, end in reversed(self.spans[calendar]) if work else ():
            if start < time and (work := work - (min(end, time) - start)) <= 0:
                return start - work
        return -FOREVER if work else time

    def is_open(self, calendar, time):
        return any(start <= time < end for start, end in self.spans[calendar])

    def hours(self, time):
        """Working hours of the shop since its start."""
        spans = self.spans[self.problem.shop_calendar]
        return sum(min(max(time, start), end) - min(max(0, start), end) for start, end in spans) / HOUR

    def arrival(self, operation, time):
        p = self.problem
        return max(self.advance(p.shop_calendar, time, p.transfer[operation]), time + p.min_wait[operation])

    def broken(self, schedule):
        """A sentence for each rule that the schedule breaks."""
        machine, start, end, changeover_start = (column.tolist() for column in schedule)
        if unknown := [o for o, modes in enumerate(self.modes) if machine[o] not in modes]:
            return [f"operations {unknown} are on machines that cannot do them"]
        mode, held = [modes[m] for modes, m in zip(self.modes, machine, strict=True)], []
        plan = SimpleNamespace(machine=machine, mode=mode, start=start, end=end, changeover_start=changeover_start)
        faults = [*self._routes(plan), *(f for m in range(len(self.stops)) for f in self._machine(plan, m, held))]
        return faults + list(self._resources(held))

    def _routes(self, plan):
        p = self.problem
        for batch, route in enumerate(self.routes):
            for other in self.after[batch]:
                last = self.routes[other][-1]
                if plan.start[route[0]] < plan.end[last] and not (p.fixed[route[0]] and p.fixed[last]):
                    yield f"batch {batch} starts before batch {other} is complete"
            for o in route:
                if p.fixed[o]:
                    if (plan.start[o], plan.end[o]) != (p.running_start[o], p.running_end[o]):
                        yield f"fixed operation {o} has moved"
                    continue
                earliest, last_arrivals = p.ready[o], [p.last_arrival[o]]
                if o != route[0]:
                    left, before = plan.end[o - 1], plan.mode[o - 1]
                    if p.mode_lead[before]:
                        last_arrivals.append(self.arrival(o - 1, left))
                        left = self.advance(p.mode_calendar[before], plan.start[o - 1], p.mode_lead[before])
                    earliest = max(earliest, self.arrival(o - 1, left))
                if plan.start[o] < earliest:
                    yield f"operation {o} starts before it arrives"
                works, tail = p.mode_calendar[plan.mode[o]], p.mode_tail[plan.mode[o]]
                if any(time > -FOREVER and plan.end[o] < self.advance(works, time, tail) for time in last_arrivals):
                    yield f"operation {o} overtakes the step before"

    def _machine(self, plan, machine, held):
        p, runs = self.problem, defaultdict(list)
        for o, own in enumerate(plan.machine):
            if own == machine:
                runs[plan.start[o]].append(o)
        free, family = p.machine_ready[machine], p.machine_family[machine]
        for start, run in sorted(runs.items()):
            o, modes = run[0], [plan.mode[member] for member in run]
            end = self.advance(p.mode_calendar[modes[0]], start, max(p.mode_work[mode] for mode in modes))
            kinds = {(p.family[m], p.mode_calendar[plan.mode[m]], p.fixed[m], plan.changeover_start[m]) for m in run}
            if len(run) > 1 and (len(kinds) > 1 or sum(p.load[member] for member in run) > p.capacity[machine]):
                yield f"operations {run} cannot share a run"
            if any(plan.end[member] != end for member in run):
                yield f"operations {run} have the wrong length"
            if not all(self.is_open(p.mode_open[mode], start) for mode in modes):
                yield f"operations {run} start while closed"
            table, calendar = p.changeover[p.changeover_table[machine]], p.changeover_calendar[machine]
            length = 0 if family == NONE else table[family][p.changeover_family[o]]
            begins, busy = plan.changeover_start[o], [(plan.changeover_start[o], end)]
            if length and (crew := self.needs[p.changeover_needs[machine]]):
                busy = [(begins, ready := self.advance(calendar, begins, length)), (start, end)]
                held += [(resource, amount, begins, ready) for resource, amount in crew.items()]
                if ready > start or not self.is_open(calendar, begins):
                    yield f"the changeover of operation {o} does not fit"
            elif begins != self.retreat(calendar, start, length):
                yield f"the changeover of operation {o} is not directly before it"
            if begins < free:
                yield f"operation {o} overlaps the work before"
            if any(a < until and b > since for a, b in busy for since, until in self.stops[machine]):
                yield f"operation {o} or its changeover crosses a stop"
            for resource in range(len(self.levels)):
                held.append((resource, max(self.needs[p.mode_needs[m]].get(resource, 0) for m in modes), start, end))
            free, family = end, p.changeover_family[o]

    def _resources(self, held):
        for resource, levels in enumerate(self.levels):
            own = [row[1:] for row in held if row[0] == resource and row[1]]
            for time in {start for _, start, _ in own} | {since for since, _ in levels}:
                level = next(amount for since, amount in reversed(levels) if since <= time)
                if sum(amount for amount, start, end in own if start <= time < end) > level:
                    yield f"resource {resource} is over its level at hour {time / HOUR}"

    def scores(self, schedule):
        p, machine, start, end = self.problem, *(column.tolist() for column in schedule[:3])
        completion, breach = list(p.fixed_completion), 0
        for route, delivery in zip(self.routes, p.delivery, strict=True):
            completion[delivery] = max(completion[delivery], end[route[-1]])
            for o in (o for o in route if not p.fixed[o]):
                latest = min(p.deadline[o], end[o - 1] + p.max_wait[o - 1] if o != route[0] else FOREVER)
                breach += max(0, start[o] - latest)
        lateness = {d: self.hours(completion[d]) - self.hours(due) for d, due in enumerate(p.due) if due != NO_DUE}
        moved = sum(
            abs(self.hours(start[o]) - self.hours(p.previous_start[o])) + 2 * (machine[o] != before)
            for o, before in enumerate(p.previous_machine)
            if before != NONE
        )
        return Scores(
            expedited_lateness=sum(p.weight[d] * max(0, late) for d, late in lateness.items() if p.expedited[d]),
            makespan=self.hours(max([p.fixed_makespan, *end])),
            delivery_deviation=math.sqrt(sum(late**2 for late in lateness.values()) / max(1, len(lateness))),
            tardiness=sum(p.weight[d] * max(0, late) for d, late in lateness.items()),
            scheme_deviation=p.fixed_deviation + moved,
            late_orders=len({p.order[d] for d in lateness if completion[d] > p.due[d]}),
            breach=breach / HOUR,
        )


def ranges(firsts):
    return [range(first, last) for first, last in pairwise(firsts)]

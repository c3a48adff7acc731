"""From a flow shop's state to its solver's arrays, and back.

All machines share one calendar, so the arrays are in working time.
"""

from collections.abc import Callable, Sequence
from itertools import chain, repeat

import numpy as np
from numpy.typing import NDArray

from domain.model.plan import Plan, last_of, makespan, queues
from domain.model.shop import Shop
from domain.model.state import State
from domain.repair.scope import Scope, committed_until, keys_of
from domain.repair.timeline import Timeline
from domain.replan.common_input import (
    Placements,
    changeover_tables,
    delivery_columns,
    fixed_deviation,
    ints,
    places_in,
)
from domain.solver.problem import NO_DUE, NONE, Floats, Ints, Problem, Schedule, Scores, Search
from domain.solver.solve import default_evaluations, solve
from domain.time.hours import ALWAYS
from domain.time.spans import union
from domain.time.units import SECOND


class FlowShopInput:
    """`free` is [batches, stages]. Its true cells, row by row, are the operations in `keys`."""

    def __init__(self, state: State, scope: Scope, earliest: int) -> None:
        self.state, self.keys, shop = state, keys_of(scope), state.shop
        self.free = _visits(state, scope)
        placed = set(self.keys) if state.plan or state.published else set()
        fixed = {key: op for key, op in state.plan.items() if key not in placed}
        family, changeover = changeover_tables(shop)
        previous, timeline = self.schedule_of(state.published), Timeline(state, state.plan)
        first_steps = [shop.route(state.orders[order].product)[steps[0]] for (order, _), steps in scope.items()]
        ready = ints(max(timeline.arrival((*batch, steps[0])).first, earliest) for batch, steps in scope.items())
        deliveries = delivery_columns(state, scope, fixed)
        dated = deliveries["due"] != NO_DUE
        deliveries["due"][dated] = self._working(deliveries["due"][dated])
        deliveries["fixed_completion"] = self._working(deliveries["fixed_completion"])
        self.problem = Problem(
            stage_first=np.cumsum([0, *(len(stage.machines) for stage in shop.stages)], dtype=np.int64),
            duration=_durations(state, scope, self.free),
            ready=self._working(ready),
            transfer=ints(stage.transfer for stage in shop.stages),
            family=ints(family.get(step.family, 0) for step in first_steps),
            changeover=changeover,
            **_machines(state, fixed, earliest, family),
            **deliveries,
            previous_machine=previous.machine,
            previous_start=previous.start,
            fixed_makespan=shop.hours.worked(makespan(fixed)),
            fixed_deviation=fixed_deviation(state, placed, fixed, previous.machine[self.free]),
        )

    def default_evaluations(self) -> int:
        return default_evaluations(self.problem)

    def solve(
        self, search: Search, warm: Sequence[Plan], progress: Callable[[float], None] | None
    ) -> tuple[list[tuple[Placements, Scores]], int, int]:
        """The plans, the evaluations spent, and the bound on makespan."""
        front = solve(self.problem, search, list(map(self.schedule_of, warm)), progress)
        plans = [(self.placements(schedule), scores) for schedule, scores in front.plans]
        return plans, front.evaluations, self.state.shop.hours.time_at(front.lower_bound)

    def schedule_of(self, plan: Plan) -> Schedule:
        machines, starts = places_in(self.state, plan, self.keys)
        machine, start = np.full(self.free.shape, NONE, np.int64), np.zeros(self.free.shape, np.int64)
        machine[self.free], start[self.free] = machines, self._working(starts)
        return Schedule(machine, start)

    def placements(self, schedule: Schedule) -> Placements:
        ends = schedule.start + np.take_along_axis(self.problem.duration, schedule.machine.clip(0), axis=1)
        starts, ends, hours = schedule.start[self.free], ends[self.free], self.state.shop.hours
        if hours is not ALWAYS:
            starts, ends = (
                ints(map(hours.time_at, starts.tolist(), repeat(True))),
                ints(map(hours.time_at, ends.tolist())),
            )
        return Placements(schedule.machine[self.free], starts, ends)

    def _working(self, times: Ints) -> Ints:
        hours = self.state.shop.hours
        return times if hours is ALWAYS else ints(map(hours.worked, times.tolist()))


def _visits(state: State, scope: Scope) -> NDArray[np.bool_]:
    shop, rows = state.shop, []
    known: dict[tuple[str, ...], list[bool]] = {}
    for (order, _), stages in scope.items():
        if shop.products[product := state.orders[order].product].steps:
            stages = tuple(shop.stage_of[next(iter(shop.route(product)[step].rates))].id for step in stages)
        if stages not in known:
            known[stages] = [stage.id in stages for stage in shop.stages]
        rows.append(known[stages])
    return np.array(rows, np.bool_)


def _durations(state: State, scope: Scope, free: NDArray[np.bool_]) -> Ints:
    """`RouteStep.duration` for every batch and machine at once."""
    shop, orders = state.shop, state.orders
    batches = [(orders[batch[0]].product, state.batch(batch).quantity) for batch in scope]
    row = {kind: place for place, kind in enumerate(dict.fromkeys(batches))}
    fixed = _by_machine(shop, [shop.products[product].seconds_per_batch for product, _ in row])
    each = _by_machine(shop, [shop.products[product].seconds_per_piece for product, _ in row])
    seconds = np.fmax(fixed, 0) + np.array([quantity for _, quantity in row], np.float64)[:, None] * np.fmax(each, 0)
    table = np.rint(seconds * SECOND).clip(1).astype(np.int64) * ~(np.isnan(fixed) & np.isnan(each))
    duration = table[[row[kind] for kind in batches]]
    duration *= np.repeat(free, [len(stage.machines) for stage in shop.stages], axis=1)
    place = {machine: index for index, machine in enumerate(shop.stage_of)}
    for index, (batch, steps) in enumerate(scope.items()):
        if state.batch(batch).progress or shop.products[orders[batch[0]].product].steps:  # not in those two tables
            for step in steps:
                for machine, work in state.standard_work((*batch, step)).items():
                    duration[index, place[machine]] = work
    return duration


def _by_machine(shop: Shop, tables: list[dict[str, float]]) -> Floats:
    """[tables, machines]; the machine's own time, or else its stage's, or else NaN."""
    machines, stages = list(shop.stage_of), [stage.id for stage in shop.stage_of.values()]
    rows = (map(table.get, machines, map(table.get, stages, repeat(np.nan))) for table in tables if table)
    times = np.full((len(tables), len(machines)), np.nan)
    times[list(map(bool, tables))] = np.fromiter(chain.from_iterable(rows), np.float64).reshape(-1, len(machines))
    return times


def _machines(state: State, fixed: Plan, earliest: int, family: dict[str, int]) -> dict[str, NDArray]:
    ready, by_machine, worked = committed_until(state, earliest), queues(fixed.values()), state.shop.hours.worked
    set_up, first = [], [0]
    windows: list[tuple[int, int, int]] = []
    for machine, time in ready.items():
        was = state.family_after(machine, last_of(*(op for op in by_machine[machine] if op.end <= time)))
        set_up.append(NONE if was is None else family.get(was, 0))
        ahead = [op for op in by_machine[machine] if op.end > time]
        stops = union((worked(max(start, time)), worked(end)) for start, end in state.availability.stops(machine))
        work = [(worked(op.start), worked(op.end), family.get(op.family, 0)) for op in ahead]
        windows += sorted(work + [(start, end, NONE) for start, end in stops])
        first.append(len(windows))
    return {
        "machine_ready": ints(map(worked, ready.values())),
        "machine_family": ints(set_up),
        "window_first": ints(first),
        "window_start": ints(window[0] for window in windows),
        "window_end": ints(window[1] for window in windows),
        "window_family": ints(window[2] for window in windows),
    }

"""From a shop's state to the solver's arrays."""

from collections.abc import Iterable
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.model.objectives import batches_by_due, scheme_deviation
from domain.model.orders import BatchKey
from domain.model.plan import Key, Plan, last_of, makespan, queues
from domain.model.shop import Shop
from domain.model.state import State
from domain.repair.scope import Scope, committed_until, keys_of
from domain.repair.shifts import arrival, family_after
from domain.repair.stops import stop_windows
from domain.solver.problem import NO_DUE, NONE, Floats, Ints, Problem, Schedule
from domain.time.units import SECOND


class SolverInput(NamedTuple):
    problem: Problem
    keys: list[Key]
    free: NDArray[np.bool_]  # [batches, stages]; its true cells, row by row, are `keys`
    waiting: NDArray[np.bool_]  # [batches]; those that were disturbed

    def schedule(self, machines: Ints, starts: Ints) -> Schedule:
        """From one value for each key."""
        machine, start = np.full(self.free.shape, NONE, np.int64), np.zeros(self.free.shape, np.int64)
        machine[self.free], start[self.free] = machines, starts
        return Schedule(machine, start)


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def placements(state: State, plan: Plan, keys: list[Key]) -> tuple[Ints, Ints]:
    """Each key's machine and start in a plan; NONE and 0 where it has none."""
    if not plan:
        return np.full(len(keys), NONE, np.int64), np.zeros(len(keys), np.int64)
    # A machine that has since gone, or moved to another stage, counts as no previous placement.
    index = {(stage, machine): place for place, (machine, stage) in enumerate(state.shop.stage_of.items())}
    found = list(map(plan.get, keys))
    machines = _ints([index.get((op.stage, op.machine), NONE) if op else NONE for op in found])
    return machines, _ints([op.start if op else 0 for op in found]) * (machines != NONE)


def build(state: State, scope: Scope, earliest: int) -> SolverInput:
    shop, keys = state.shop, keys_of(scope)
    visits = {stages: [stage.id in stages for stage in shop.stages] for stages in set(scope.values())}
    free = np.array([visits[stages] for stages in scope.values()], np.bool_)
    free_keys = set(keys) if state.plan or state.published else set()
    fixed = {key: op for key, op in state.plan.items() if key not in free_keys}
    family, changeover = _families(state)
    machines, starts = placements(state, state.published, keys)
    previous_machine, previous_start = np.full(free.shape, NONE, np.int64), np.zeros(free.shape, np.int64)
    previous_machine[free], previous_start[free] = machines, starts
    settled = {key: op for key, op in state.published.items() if key not in free_keys}
    new = int((machines == NONE).sum())
    problem = Problem(
        stage_first=np.cumsum([0, *(len(stage.machines) for stage in shop.stages)], dtype=np.int64),
        duration=_durations(state, scope, free),
        ready=_ints(max(arrival(state, state.plan, (*key, stages[0])), earliest) for key, stages in scope.items()),
        transfer=_ints(stage.transfer for stage in shop.stages),
        family=_ints(family.get(shop.products[state.orders[order].product].family, 0) for order, _ in scope),
        changeover=changeover,
        **_machines(state, fixed, earliest, family),
        **_deliveries(state, scope, fixed),
        previous_machine=previous_machine,
        previous_start=previous_start,
        fixed_makespan=makespan(fixed),
        fixed_deviation=float(scheme_deviation(settled, fixed) + new) if state.version else 0.0,
    )
    waiting = set(state.waiting())
    return SolverInput(problem, keys, free, np.array([batch in waiting for batch in scope]))


def _durations(state: State, scope: Scope, free: NDArray[np.bool_]) -> Ints:
    """`Shop.duration` for every batch and machine at once."""
    shop, orders = state.shop, state.orders
    batches = [(orders[order].product, orders[order].batches[number - 1].quantity) for order, number in scope]
    row = {kind: place for place, kind in enumerate(dict.fromkeys(batches))}
    fixed = _by_machine(shop, [shop.products[product].seconds_per_batch for product, _ in row])
    each = _by_machine(shop, [shop.products[product].seconds_per_piece for product, _ in row])
    seconds = np.fmax(fixed, 0) + _ints(quantity for _, quantity in row)[:, None] * np.fmax(each, 0)
    table = np.rint(seconds * SECOND).clip(1).astype(np.int64) * ~(np.isnan(fixed) & np.isnan(each))
    duration = table[[row[kind] for kind in batches]]
    return duration * np.repeat(free, [len(stage.machines) for stage in shop.stages], axis=1)


def _by_machine(shop: Shop, tables: list[dict[str, float]]) -> Floats:
    """[tables, machines]; the machine's own time, or else its stage's, or else NaN."""
    machines, stages, given = list(shop.stage_of), list(shop.stage_of.values()), list(filter(None, tables))
    rows = (map(table.get, machines, map(table.get, stages, repeat(np.nan))) for table in given)
    times = np.full((len(tables), len(machines)), np.nan)
    times[list(map(bool, tables))] = np.fromiter(chain.from_iterable(rows), np.float64).reshape(-1, len(machines))
    return times


def _families(state: State) -> tuple[dict[str, int], Ints]:
    """Family 0 stands for all those that no changeover names."""
    tables = [stage.changeover for stage in state.shop.stages]
    named = sorted({name for table in tables for was, row in table.items() for name in (was, *row)})
    family = {name: index for index, name in enumerate(named, 1)}
    changeover = np.zeros((len(tables), len(named) + 1, len(named) + 1), np.int64)
    for stage, table in enumerate(tables):
        for was, row in table.items():
            changeover[stage, family[was], [family[then] for then in row]] = list(row.values())
    return family, changeover


def _machines(state: State, fixed: Plan, earliest: int, family: dict[str, int]) -> dict[str, NDArray]:
    ready, by_machine, stops = committed_until(state, earliest), queues(fixed.values()), stop_windows(state.stops)
    set_up, first = [], [0]
    windows: list[tuple[int, int, int]] = []
    for machine, time in ready.items():
        behind = [op for op in by_machine[machine] if op.end <= time]
        was = family_after(state, machine, last_of(*behind))
        set_up.append(NONE if was is None else family.get(was, 0))
        work = [(op.start, op.end, family.get(op.family, 0)) for op in by_machine[machine] if op.end > time]
        windows += sorted(work + [(max(start, time), end, NONE) for start, end in stops[machine] if end > time])
        first.append(len(windows))
    return {
        "machine_ready": _ints(ready.values()),
        "machine_family": _ints(set_up),
        "window_first": _ints(first),
        "window_start": _ints(window[0] for window in windows),
        "window_end": _ints(window[1] for window in windows),
        "window_family": _ints(window[2] for window in windows),
    }


def _deliveries(state: State, scope: Scope, fixed: Plan) -> dict[str, NDArray]:
    """Batches in the backlog that are not in scope belong to no delivery."""
    rows: list[tuple[int, ...]] = []
    delivery: dict[BatchKey, int] = {}
    weights = []
    for number, order in enumerate(state.orders.values()):
        for batches in batches_by_due(order):
            keys = [(order.id, batch.number) for batch in batches]
            last = (fixed.get((order.id, batch.number, batch.route[-1])) for batch in batches)
            ends = [op.end for op in last if op] if fixed else []
            if ends or not scope.keys().isdisjoint(keys):
                delivery |= dict.fromkeys(keys, len(rows))
                due, expedited = batches[0].due, any(batch.expedited for batch in batches)
                rows.append((due.time if due else NO_DUE, expedited, max(ends, default=0), number))
                weights.append(order.weight)
    columns = dict(
        zip(("due", "expedited", "fixed_completion", "order"), map(_ints, zip(*rows, strict=True)), strict=True)
    )
    return {**columns, "delivery": _ints(delivery[key] for key in scope), "weight": np.array(weights, np.float64)}

"""Building the general problem's tables from a shop's state."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate
from typing import Any, Generic, TypeVar

import numpy as np

from domain.model.master_data import Needs
from domain.model.objectives import first_start
from domain.model.orders import BatchKey, inputs_first
from domain.model.plan import Key, Operation, Plan, last_of, makespan, queues
from domain.model.routes import RouteStep
from domain.model.state import State
from domain.repair.scope import Scope, committed_until
from domain.repair.timeline import Arrival, Timeline, lead, tail
from domain.replan.common_input import changeover_tables, delivery_columns, fixed_deviation, ints, places_in
from domain.solver.general.problem import NO_LIMIT, GeneralProblem, GeneralSchedule
from domain.solver.problem import NONE, Ints
from domain.time.hours import ALWAYS, OpenHours
from domain.time.spans import union
from domain.time.units import DAY, FOREVER

Item = TypeVar("Item", bound=Hashable)
Tables = dict[str, Any]

SPARE_TIME = 56 * DAY  # in the first guess at how far the calendars must reach
STRETCH = 10  # real time for each hour of work on the busiest machine, in the same guess
LOOK_BACK = 28 * DAY  # before now, for a changeover or an overlap that has begun


class _Numbering(Generic[Item]):
    """Gives each distinct item the next index."""

    def __init__(self, *first: Item) -> None:
        self.index = {item: place for place, item in enumerate(first)}

    def __call__(self, item: Item) -> int:
        return self.index.setdefault(item, len(self.index))


def _columns(names: str, rows: Sequence[tuple[int, ...]]) -> Tables:
    table = np.array(rows, np.int64).reshape(-1, len(names.split()))
    return {name: table[:, place].copy() for place, name in enumerate(names.split())}


def _first(groups: Iterable[Sequence[Any]]) -> Ints:
    return ints(accumulate(map(len, groups), initial=0))


class ProblemBuilder:
    """Work to which its machine is committed lies `outside` the problem. The rest is in `keys`, fixed or free."""

    def __init__(self, state: State, scope: Scope, earliest: int) -> None:
        self.state, self.shop, self.scope, self.earliest = state, state.shop, scope, earliest
        self.machine_ready = committed_until(state, earliest)
        self.outside: Plan = {
            key: op for key, op in state.plan.items() if state.begun(op) or op.start < self.machine_ready[op.machine]
        }
        self.batches: dict[BatchKey, list[Key]] = {}
        for order in inputs_first(state.orders):
            for batch in order.wanted:
                keys = [(order.id, batch.number, step) for step in batch.route]
                known = (order.id, batch.number) in scope or (keys and keys[0] in state.plan)
                if known and (inside := [key for key in keys if key not in self.outside]):
                    self.batches[order.id, batch.number] = inside
        self.keys = [key for keys in self.batches.values() for key in keys]
        self.timeline = Timeline(state, state.plan, self.outside.values())
        self.machines = {machine: index for index, machine in enumerate(self.shop.stage_of)}
        self.changeover_family, self.changeover = changeover_tables(self.shop)
        self.calendars: _Numbering[OpenHours] = _Numbering(ALWAYS)
        self.needs: _Numbering[Needs] = _Numbering(())

    def build(self) -> GeneralProblem:
        state, previous, running = self.state, places_in(self.state, self.state.published, self.keys), self.state.plan
        tables = self._operations() | self._batches() | self._machines()
        tables |= self._resources() | delivery_columns(state, self.batches, self.outside)
        tables |= {f"running_{name}": column for name, column in self.schedule_of(running)._asdict().items()}
        shares = np.repeat(np.diff(tables["mode_first"]), np.diff(tables["mode_first"]))
        busiest = np.bincount(tables["mode_machine"], tables["mode_work"] / shares).max()
        waits = np.add.reduceat(tables["min_wait"], tables["batch_first"][:-1]).max()
        horizon = max(makespan(running), tables["ready"].max()) + waits + STRETCH * busiest + SPARE_TIME
        return GeneralProblem(
            now=state.now,
            shop_calendar=self.calendars(self.shop.hours),
            **tables,
            **self.calendars_until(int(horizon)),
            previous_machine=previous[0],
            previous_start=previous[1],
            fixed_makespan=makespan(self.outside),
            fixed_deviation=fixed_deviation(state, set(self.keys), self.outside, previous[0]),
        )

    def schedule_of(self, plan: Plan) -> GeneralSchedule:
        found = map(plan.get, self.keys)
        rows = [(self.machines[o.machine], o.start, o.end, o.changeover_start) if o else (NONE, 0, 0, 0) for o in found]
        return GeneralSchedule(**_columns("machine start end changeover_start", rows))

    def calendars_until(self, horizon: int) -> Tables:
        """The shop's own calendar also covers hour 0 and all due dates, from which the objectives are measured."""
        dues = (batch.due.time for order in self.state.orders.values() for batch in order.batches if batch.due)
        dates, calendars = [0, horizon, *dues], []
        for hours in self.calendars.index:
            first, last = (min(dates), max(dates)) if hours is self.shop.hours else (self.state.now, horizon)
            first = -FOREVER if hours is ALWAYS else first - LOOK_BACK
            calendars.append(union([*hours.spans(first, last), (last, FOREVER)]))
        spans = _columns("span_start span_end", [span for spans in calendars for span in spans])
        return {"horizon": horizon, "span_first": _first(calendars), **spans}

    def _operations(self) -> Tables:
        state, families = self.state, _Numbering[str]()
        rows: list[tuple[int, ...]] = []
        modes: list[list[tuple[int, ...]]] = []
        for name, keys in self.batches.items():
            batch, route = state.batch(name), self.shop.route(state.orders[name[0]].product)
            free, lot = self.scope.get(name, ()), 0.0
            for key, following in zip(keys, [*keys[1:], None], strict=True):
                step, quantity, arrival = route[key[2]], batch.workload(key[2])[0], Arrival(self.earliest)
                if free and key[2] == free[0]:  # all before it is in the plan, so its bounds are known
                    arrival = self.timeline.arrival(key)
                    lot = arrival.lot
                fixed = None if key[2] in free else state.plan[key]
                # A link to work that lies outside the problem is in the bounds of the first free operation instead.
                linked = following and batch.route[batch.route.index(key[2]) + 1] == following[2]
                limit = step.max_wait if following and not batch.progress_at(following[2]).segments else None
                waits = (step.transfer, step.min_wait, NO_LIMIT if limit is None else limit)
                waits = waits if linked else (0, 0, NO_LIMIT)
                deadline = arrival.deadline if key == keys[0] else FOREVER
                bounds = (max(arrival.first, self.earliest), arrival.last, deadline)
                family = (families(step.family), self.changeover_family.get(step.family, 0))
                rows.append((*bounds, *waits, *family, min(step.load(quantity), FOREVER), fixed is not None))
                modes.append(self._modes(key, step, quantity, lot, fixed))
                lot = step.transfer_lot(quantity) or 0
        return {
            **_columns(
                "ready last_arrival deadline transfer min_wait max_wait family changeover_family load fixed", rows
            ),
            "mode_first": _first(modes),
            **_columns(
                "mode_machine mode_work mode_open mode_calendar mode_lead mode_tail mode_needs",
                [mode for options in modes for mode in options],
            ),
        }

    def _modes(
        self, key: Key, step: RouteStep, quantity: float, lot: float, fixed: Operation | None
    ) -> list[tuple[int, ...]]:
        """`lot` is the pieces that an overlapping step before hands over at a time."""
        modes: list[tuple[int, ...]] = []
        for machine, work in ({fixed.machine: fixed.work} if fixed else self.state.standard_work(key)).items():
            needs = self.shop.needs(step, machine)
            starting, working = map(self.calendars, self.state.availability.hours(machine, needs))
            overlap = (lead(step, machine, quantity, work), tail(step, machine, lot))
            modes.append((self.machines[machine], work, starting, working, *overlap, self.needs(needs)))
        return modes

    def _batches(self) -> Tables:
        state, began, after = self.state, [], []
        of_order: dict[str, list[int]] = defaultdict(list)
        for index, (name, number) in enumerate(self.batches):
            order, batch = state.orders[name], state.batch((name, number))
            first = state.plan.get((name, number, batch.route[0]))
            started = first and (first.key in self.outside or batch.progress_at(first.step).segments)
            began.append(first_start(batch, first) if first and started else FOREVER)
            waits = order.after and not batch.passed and batch.route[0] in self.scope.get((name, number), ())
            after.append([other for each in order.after for other in of_order[each]] if waits else [])
            of_order[name].append(index)
        return {
            "batch_first": _first(self.batches.values()),
            "batch_began": ints(began),
            "after_first": _first(after),
            "after_batch": ints(other for others in after for other in others),
        }

    def _machines(self) -> Tables:
        state, shop, rows, stops = self.state, self.shop, [], []
        behind, table = queues(self.outside.values()), {stage.id: place for place, stage in enumerate(shop.stages, 1)}
        for machine, ready in self.machine_ready.items():
            stage, was = shop.stage_of[machine], state.family_after(machine, last_of(*behind[machine]))
            crew = stage.changeover_needs if stage.changeover else ()
            family = NONE if was is None else self.changeover_family.get(was, 0)
            changing = self.calendars(state.availability.hours(machine, crew)[0])
            changeovers = (table[stage.id] if stage.changeover else 0, changing, self.needs(crew))
            rows.append((ready, family, shop.capacity.get(machine, 0), *changeovers))
            stops.append([stop for stop in state.availability.stops(machine) if stop[1] > ready])
        return {
            **_columns(
                "machine_ready machine_family capacity changeover_table changeover_calendar changeover_needs", rows
            ),
            "changeover": np.concatenate([np.zeros_like(self.changeover[:1]), self.changeover]),
            "stop_first": _first(stops),
            **_columns("stop_start stop_end", [stop for own in stops for stop in own]),
        }

    def _resources(self) -> Tables:
        index, levels = {name: place for place, name in enumerate(self.shop.resources)}, []
        for times, free in self.timeline.usage.profiles.values():
            past = sum(time <= self.earliest for time in times) - 1
            levels.append(
                list(zip([-FOREVER, *times[past + 1 :]], (max(each, 0) for each in free[past:]), strict=True))
            )
        needs = [(index[name], amount) for each in self.needs.index for name, amount in each]
        return {
            "need_first": _first(self.needs.index),
            **_columns("need_resource need_amount", needs),
            "level_first": _first(levels),
            **_columns("level_from level_amount", [level for own in levels for level in own]),
        }

"""When each machine and crew is open, and so in which hours each operation is really worked on."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from shopwolf.drawing.markup import Json
from shopwolf.drawing.periods import (
    ALWAYS,
    Period,
    common,
    first_hours,
    from_stamp,
    last_hours,
    merged,
    outside,
    period_of,
    time_of,
    within,
)


class Work(NamedTuple):
    """An operation's stay on one machine. One that was paused or moved has several, of which one is the `last`."""

    op: Json
    machine: str
    start: float
    end: float
    pieces: list[Period]  # what is left without the breaks and stops that it waits out
    changeover: list[Period]
    last: bool


def step_of(row: Json) -> str:
    """A plan of the first release has no steps: each stage is one."""
    step: str = row.get("step") or row["stage"]
    return step


def key_of(row: Json) -> tuple[str, int, str]:
    return row["order"], row["batch"], step_of(row)


def machines_of(plan: Json) -> list[str]:
    return [machine for stage in plan["layout"]["stages"] for machine in stage["machines"]]


class Hours:
    """The opening hours that a plan tells of. In a plan of the first release, all machines have the shop's."""

    def __init__(self, plan: Json) -> None:
        layout = plan["layout"]
        self._shop = outside(merged((from_stamp(b["from_at"]), from_stamp(b["until_at"])) for b in layout["breaks"]))
        calendars = {
            name: merged((from_stamp(since), from_stamp(until)) for since, until in spans)
            for name, spans in layout.get("calendars", {}).items()
        }
        self._machines = {row["id"]: calendars.get(row["calendar"], ALWAYS) for row in layout.get("machines", [])}
        self.crews = {row["id"]: calendars.get(row["calendar"], ALWAYS) for row in layout.get("resources", [])}
        self.unattended = {row["id"] for row in layout.get("machines", []) if row["unattended"]}
        self._stops, self._overtime = _by_machine(plan["downtime"]), _by_machine(plan.get("overtime", []))
        self._workable: dict[tuple[str, tuple[str, ...], bool], list[Period]] = {}

    def open(self, machine: str) -> list[Period]:
        return self._machines.get(machine, self._shop)

    def up(self, machine: str) -> list[Period]:
        return outside(self._stops[machine])

    def overtime(self, machine: str) -> list[Period]:
        return merged([*self._overtime[machine], *self._overtime[None]])

    def work(self, operations: Iterable[Json]) -> Iterator[Work]:
        for op in operations:
            stays = op.get("segments") or [op]
            for stay in stays:
                machine, last, (start, end) = stay["machine"], stay is stays[-1], period_of(stay)
                workable = self._workable_hours(machine, op.get("needs", ()), machine in self.unattended)
                pieces = within(workable, start, end) or [(start, end)]
                # The floor may report a start or an end outside the shifts, and is believed.
                pieces[0] = start, pieces[0][1]
                pieces[-1] = pieces[-1][0], end
                changeover = self._changeover(op, machine, start) if last and op["changeover"] else []
                yield Work(op, machine, start, end, pieces, changeover, last)

    def _changeover(self, op: Json, machine: str, start: float) -> list[Period]:
        workable = self._workable_hours(machine, op.get("changeover_needs", ()), False)
        if "changeover_start" in op:
            return first_hours(within(workable, time_of(op, "changeover_start"), start), op["changeover"])
        return last_hours(within(workable, -math.inf, start), op["changeover"])

    def _workable_hours(self, machine: str, crews: Iterable[str], through_breaks: bool) -> list[Period]:
        key = machine, tuple(crews), through_breaks
        if key not in self._workable:
            hours = self.up(machine)
            if not through_breaks:
                hours = common(hours, self.open(machine))
                for crew in crews:
                    hours = common(hours, merged([*self.crews.get(crew, ALWAYS), *self.overtime(machine)]))
            self._workable[key] = hours
        return self._workable[key]


def _by_machine(rows: list[Json]) -> dict[str | None, list[Period]]:
    found = defaultdict(list)
    for row in rows:
        found[row["machine"]].append(period_of(row, "from", "until"))
    return defaultdict(list, {machine: merged(periods) for machine, periods in found.items()})

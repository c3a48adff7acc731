"""How busy each machine and crew is, day by day, from now until the plan ends."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from shopwolf.drawing.crews import Weighted, crews_of
from shopwolf.drawing.days import by_day, zone_of
from shopwolf.drawing.markup import Json
from shopwolf.drawing.periods import Period, common, length, merged, time_of, within
from shopwolf.drawing.words import day
from shopwolf.drawing.work import Hours, Work, machines_of

MOST_DAYS = 62
UNDATED_DAY = 8  # hours; doubled until the plan has few enough of them


class Load(NamedTuple):
    """In hours of a machine or of one person."""

    busy: float
    available: float

    @property
    def share(self) -> float:
        return self.busy / self.available if self.available else 0


class Row(NamedTuple):
    name: str
    is_crew: bool
    days: list[Load]
    total: Load


class Table(NamedTuple):
    days: list[str]
    rows: list[Row]


def load_table(plan: Json) -> Table:
    """Changeovers count as work, and a shared run counts once. Days on which nothing is available are left out."""
    hours, now = Hours(plan), time_of(plan, "at")
    work = [each for each in hours.work(plan["operations"]) if each.end > now]
    if not work:
        return Table([], [])
    ahead = now, max(each.end for each in work)
    days = list(_days(plan, ahead))
    crews = [(crew.name, crew.busy, crew.present) for crew in crews_of(plan, hours, work)]
    rows = [
        Row(name, is_crew, [_load(busy, available, period) for _, period in days], _load(busy, available, ahead))
        for is_crew, uses in ((False, list(_machines(plan, hours, work))), (True, crews))
        for name, busy, available in uses
    ]
    used = [index for index in range(len(days)) if any(row.days[index].available for row in rows)]
    return Table([days[n][0] for n in used], [row._replace(days=[row.days[n] for n in used]) for row in rows])


def _days(plan: Json, ahead: Period) -> Iterator[tuple[str, Period]]:
    first, last = ahead
    if zone := zone_of(plan):
        for _, (date, period) in zip(range(MOST_DAYS), by_day([(first, last + 24)], zone), strict=False):
            if period[0] < last:
                yield day(date), period
        return
    step = UNDATED_DAY * 2 ** max(math.ceil(math.log2((last - first) / UNDATED_DAY / MOST_DAYS)), 0)
    for number in range(int(first // step), math.ceil(last / step)):
        yield f"from {number * step:,} h", (max(number * step, first), (number + 1) * step)


def _machines(plan: Json, hours: Hours, work: list[Work]) -> Iterator[tuple[str, Weighted, Weighted]]:
    """Hours in which a machine runs unattended count as available too, so that no share passes 100%."""
    pieces: dict[str, list[Period]] = defaultdict(list)
    for each in work:
        pieces[each.machine] += [*each.changeover, *each.pieces]
    for machine in machines_of(plan):
        busy = merged(pieces[machine])
        yield machine, [(1, busy)], [(1, merged([*common(hours.open(machine), hours.up(machine)), *busy]))]


def _load(busy: Weighted, available: Weighted, period: Period) -> Load:
    return Load(*(sum(n * length(within(each, *period)) for n, each in sets) for sets in (busy, available)))

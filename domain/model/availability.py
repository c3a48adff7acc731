"""When each machine can work: its calendar and those of what it needs, with overtime and stops."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from domain.model.master_data import Needs, Stop
from domain.model.shop import Shop
from domain.time.hours import ALWAYS, OpenHours
from domain.time.spans import Span, Spans, difference, intersection, union


class Availability:
    """Hours that are the same for several machines are one object."""

    def __init__(self, shop: Shop, stops: Iterable[Stop]) -> None:
        self._shop = shop
        self._pauses: dict[str, Spans] = defaultdict(list)
        self._stops: dict[str, Spans] = defaultdict(list)
        for stop in stops:
            (self._pauses if stop.pause else self._stops)[stop.machine].append((stop.start.time, stop.end.time))
        self._hours: dict[tuple[str, Needs], tuple[OpenHours, OpenHours]] = {}
        self._blocking: dict[str, Spans] = {}

    def hours(self, machine: str, needs: Needs = ()) -> tuple[OpenHours, OpenHours]:
        """The hours in which work may start, and those in which it goes on. They differ on an unattended machine."""
        found = self._hours.get((machine, needs))
        if found is None:
            shop, pauses = self._shop, tuple(union(self._pauses[machine]))
            # Work that has begun may name a machine or a resource that the shop no longer has.
            settings = shop.machine.get(machine)
            names = [shop.resources[name].calendar for name, _ in needs if name in shop.resources]
            calendars = frozenset(map(shop.hours_of, [settings.calendar if settings else None, *names]))
            starting = _combined(calendars - {ALWAYS}, tuple(self.overtime(machine)), pauses)
            working = _combined(frozenset(), (), pauses) if settings and settings.unattended else starting
            found = self._hours[machine, needs] = (starting, working)
        return found

    def stops(self, machine: str) -> Spans:
        """The stops across which nothing is planned. One that lies wholly in closed hours is not among them."""
        if machine not in self._blocking:
            working = self.hours(machine)[1]
            self._blocking[machine] = union(stop for stop in self._stops[machine] if working.between(*stop) > 0)
        return self._blocking[machine]

    def under_way(self, machine: str, needs: Needs = ()) -> OpenHours:
        """The hours in which work that has begun goes on. It pauses for every stop."""
        working, stops = self.hours(machine, needs)[1], self.stops(machine)
        return _combined(frozenset([working]), (), tuple(stops)) if stops else working

    def overtime(self, machine: str) -> Spans:
        spans: Spans = []
        for entry in self._shop.overtime:
            if entry.machine in (None, machine):
                span = [(entry.start.time, entry.end.time)]
                spans = difference(spans, span) if entry.removed else union(spans + span)
        return spans


@lru_cache(maxsize=4096)
def _combined(calendars: frozenset[OpenHours], extra: tuple[Span, ...], closed: tuple[Span, ...]) -> OpenHours:
    """The hours that all the calendars share, with the `extra` ones and without the `closed` ones."""
    if not closed and (not calendars or (len(calendars) == 1 and not extra)):
        return next(iter(calendars), ALWAYS)

    def spans_between(start: int, end: int) -> Spans:
        common = [(start, end)]
        for calendar in calendars:
            common = intersection(common, calendar.spans(start, end))
        return difference(union(common + intersection(list(extra), [(start, end)])), list(closed))

    return OpenHours(spans_between)

"""Working time against real time: shifts, holidays, time zones and clock changes.

An *instant* is milliseconds since 1970 UTC. A *time* is working milliseconds since the shop's start.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple
from zoneinfo import ZoneInfo

from domain import limits
from domain.time.units import HOUR, MINUTE

DAY = 24 * HOUR
ERAS_KEPT = 100

Shift = tuple[int, int]  # minutes from midnight; the end passes 1440 when the shift crosses midnight
Week = tuple[tuple[Shift, ...], ...]  # Monday first
ALL_WEEK: Week = (((0, 1440),),) * 7


@dataclass(frozen=True)
class Era:
    """One set of working hours, in force from the instant `since`, when the working time was `offset`."""

    since: int
    zone: str  # an IANA name, or a fixed offset in seconds
    week: Week = ALL_WEEK
    holidays: tuple[date, ...] = ()  # shifts that begin on these days are not worked
    offset: int = 0

    @property
    def timezone(self) -> tzinfo:
        return _timezone(self.zone)

    @property
    def always_open(self) -> bool:
        return self.week == ALL_WEEK and not self.holidays


@dataclass(frozen=True)
class Calendar:
    """A changed calendar adds an era, so that work already done keeps its dates."""

    start: int
    eras: tuple[Era, ...]

    @property
    def timezone(self) -> tzinfo:
        return self.eras[-1].timezone

    @property
    def horizon(self) -> int:
        """About the working time in the years that a calendar may span."""
        return _minutes_a_week(self.eras[-1].week) * MINUTE * 52 * limits.CALENDAR_YEARS

    def time(self, instant: int) -> int:
        era = next((era for era in reversed(self.eras) if era.since <= instant), self.eras[0])
        if era.always_open:
            return era.offset + instant - era.since
        days = (instant - era.since) // DAY
        return era.offset + _table(era, _reach(-days), _reach(days)).worked_until(instant)

    def instant(self, time: int, *, starting: bool = False) -> int:
        """A time between two shifts is the end of the first, or for something `starting` the start of the second."""
        era = next((e for e in reversed(self.eras) if e.offset < time or (starting and e.offset == time)), self.eras[0])
        worked = time - era.offset
        if era.always_open or (worked == 0 and not starting):
            return era.since + worked
        back = ahead = _reach(0)
        while (table := _table(era, back, ahead)).worked[0] >= worked or table.worked[-1] <= worked:
            back, ahead = (2 * back, ahead) if table.worked[0] >= worked else (back, 2 * ahead)
        index = (bisect_right if starting else bisect_left)(table.worked, worked) - 1
        return table.starts[index] + worked - table.worked[index]

    def local(self, instant: int) -> datetime:
        return (_EPOCH + timedelta(milliseconds=instant)).astimezone(self.timezone)

    def breaks(self, begin: int, end: int, most: int) -> list[tuple[int, int, int]]:
        """The first pauses in work between two times: (time, instant it stops, instant it resumes)."""
        first, last = self.instant(begin), self.instant(end)
        times = {era.offset for era in self.eras}
        for era in self.eras:
            if not era.always_open and era.since <= last:
                table = _table(era, _reach((era.since - first) // DAY), _reach((last - era.since) // DAY))
                times.update(era.offset + worked for worked in table.worked)
        inside = sorted(time for time in times if begin < time < end)[:most]
        pauses = [(time, self.instant(time), self.instant(time, starting=True)) for time in inside]
        return [pause for pause in pauses if pause[1] < pause[2]]

    def continued(self, successor: "Calendar", instant: int) -> "Calendar":
        """This calendar up to `instant`, and the successor's working hours from then on."""
        era = successor.eras[-1]
        if replace(self.eras[-1], since=0, offset=0) == replace(era, since=0, offset=0):
            return self
        past = [old for old in self.eras if old.since < instant][-ERAS_KEPT:]
        return Calendar(self.start, (*past, replace(era, since=instant, offset=self.time(instant))))


_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def instant_of(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(milliseconds=1)


def localised(moment: datetime, zone: tzinfo) -> datetime:
    """Give a local time its offset; one that the clocks skip or repeat is a ValueError."""
    if moment.tzinfo:
        return moment
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first
    if instant_of(first) < instant_of(second):
        raise ValueError(f"occurs twice in {zone}; write {first.isoformat()} or {second.isoformat()}")
    raise ValueError(f"{moment.isoformat()} does not exist in {zone}, whose clocks skip it; give a time that does")


@lru_cache(maxsize=256)
def _timezone(zone: str) -> tzinfo:
    return timezone(timedelta(seconds=int(zone))) if zone.lstrip("-").isdigit() else ZoneInfo(zone)


@lru_cache(maxsize=256)
def _minutes_a_week(week: Week) -> int:
    shifts = [range(day * 1440 + begin, day * 1440 + end) for day in range(7) for begin, end in week[day]]
    return len({minute % (7 * 1440) for shift in shifts for minute in shift})


class _Table(NamedTuple):
    """Stretches of work as instants. `worked` is the time at each start, and then at the last end."""

    starts: list[int]
    ends: list[int]
    worked: list[int]

    def worked_until(self, instant: int) -> int:
        index = bisect_right(self.starts, instant) - 1
        if index < 0:
            return self.worked[0]
        return self.worked[index] + min(instant, self.ends[index]) - self.starts[index]


def _reach(days: int) -> int:
    """Tables come in doubling sizes, so that few are ever built."""
    return 1 << (max(days, 0) + 16).bit_length()


@lru_cache(maxsize=256)
def _table(era: Era, days_back: int, days_ahead: int) -> _Table:
    zone, holidays = era.timezone, set(era.holidays)
    first = (_EPOCH + timedelta(milliseconds=era.since)).astimezone(zone).replace(hour=0, minute=0, second=0)
    starts: list[int] = []
    ends: list[int] = []
    for number in range(-days_back, days_ahead):
        midnight = first.replace(microsecond=0, fold=0) + timedelta(days=number)
        for shift in () if midnight.date() in holidays else sorted(era.week[midnight.weekday()]):
            # Adding to an aware datetime moves the wall clock, so a shift keeps its local hours over a clock change.
            begin, end = (instant_of(midnight + timedelta(minutes=minutes)) for minutes in shift)
            if ends and begin <= ends[-1]:
                ends[-1] = max(ends[-1], end)
            elif begin < end:
                starts.append(begin)
                ends.append(end)
    table = _Table(starts, ends, [0, *accumulate(end - begin for begin, end in zip(starts, ends, strict=True))])
    zero = table.worked_until(era.since)
    return table._replace(worked=[worked - zero for worked in table.worked])

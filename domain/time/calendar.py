"""Calendars: shifts, holidays, time zones and clock changes."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

from domain import limits
from domain.time.hours import ALWAYS, OpenHours
from domain.time.spans import Spans, intersection, union
from domain.time.units import DAY, MINUTE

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
    """`start` is the instant of the shop's time 0. A changed calendar adds an era, so the past keeps its hours."""

    start: int
    eras: tuple[Era, ...]

    @cached_property
    def timezone(self) -> tzinfo:
        return self.eras[-1].timezone

    @cached_property
    def hours(self) -> OpenHours:
        return _hours_of(self)

    @property
    def horizon(self) -> int:
        """About the working time in the years that a calendar may span."""
        return self.minutes.bit_count() * MINUTE * 52 * limits.CALENDAR_YEARS

    @property
    def minutes(self) -> int:
        """The minutes of a week that are worked, as the bits of a number."""
        return _minutes_of(self.eras[-1].week)

    def local(self, time: int) -> datetime:
        return _local(self.start + time, self.timezone)

    def continued(self, successor: "Calendar", time: int) -> "Calendar":
        """This calendar up to `time`, and the successor's working hours from then on."""
        era, instant = successor.eras[-1], self.start + time
        if replace(self.eras[-1], since=0, offset=0) == replace(era, since=0, offset=0):
            return self
        past = [old for old in self.eras if old.since < instant][-ERAS_KEPT:]
        return Calendar(self.start, (*past, replace(era, since=instant, offset=self.hours.worked(time))))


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


def _local(instant: int, zone: tzinfo) -> datetime:
    return (_EPOCH + timedelta(milliseconds=instant)).astimezone(zone)


@lru_cache(maxsize=256)
def _timezone(zone: str) -> tzinfo:
    return timezone(timedelta(seconds=int(zone))) if zone.lstrip("-").isdigit() else ZoneInfo(zone)


@lru_cache(maxsize=256)
def _minutes_of(week: Week) -> int:
    shifts = [range(day * 1440 + begin, day * 1440 + end) for day in range(7) for begin, end in week[day]]
    return sum(1 << minute for minute in {minute % (7 * 1440) for shift in shifts for minute in shift})


@lru_cache(maxsize=1024)
def _hours_of(calendar: Calendar) -> OpenHours:
    """Equal calendars share one object, so that hours can be compared by identity."""
    zero, eras = calendar.start, calendar.eras
    if all(era.always_open for era in eras) and eras[-1].offset == eras[-1].since - zero:
        return ALWAYS

    def spans_between(start: int, end: int) -> Spans:
        changes = [era.since for era in eras[1:]]
        periods = zip(eras, [zero + start, *changes], [*changes, zero + end], strict=True)
        found = (_shifts(era, max(first, zero + start), min(last, zero + end)) for era, first, last in periods)
        return union((begin - zero, until - zero) for spans in found for begin, until in spans)

    return OpenHours(spans_between, (eras[-1].since - zero, eras[-1].offset))


def _shifts(era: Era, first: int, last: int) -> Spans:
    """The era's working hours between two instants, as instants."""
    if first >= last or era.always_open:
        return union([(first, last)])
    holidays = set(era.holidays)
    first_midnight = _local(first, era.timezone).replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
    shifts: Spans = []
    for number in range(-1, (last - first) // DAY + 3):
        midnight = first_midnight + timedelta(days=number)
        for shift in () if midnight.date() in holidays else era.week[midnight.weekday()]:
            # Adding to an aware datetime moves the wall clock, so a shift keeps its local hours over a clock change.
            begin, end = (instant_of(midnight + timedelta(minutes=minutes)) for minutes in shift)
            shifts.append((begin, end))
    return intersection(union(shifts), [(first, last)])

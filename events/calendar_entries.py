"""Calendars, as a shop file gives them."""

import re
from datetime import date, datetime
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, PlainValidator, WithJsonSchema

from domain.faults import suggestion
from domain.model.changes import WorkingHours
from domain.time.calendar import ALL_WEEK, Shift, Week
from events.fields import Id, Model, as_date

_TIME_OF_DAY = r"^([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)(:00)?$"


def _as_shift(value: Any) -> Shift:
    found = (
        [isinstance(text, str) and re.match(_TIME_OF_DAY, text) for text in value] if isinstance(value, list) else []
    )
    if len(found) != 2 or not all(found):
        raise ValueError('must be a start and an end, such as ["08:00", "16:30"]')
    start, end = (int(match[1]) * 60 + int(match[2]) for match in found if match)
    if start == end or start == 1440:
        raise ValueError('has no working time; a whole day is ["00:00", "24:00"]')
    return start, end if end > start else end + 1440


def _as_day(value: Any) -> date:
    if isinstance(day := as_date(value), datetime):
        raise ValueError("must be a date with no time of day")
    return day


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        near = sorted(zone for zone in available_timezones() if zone[-1].lower() == name[-1].lower())
        raise ValueError(f"is not an IANA time zone such as Europe/Berlin{suggestion(name, near)}") from None
    return name


_SHIFT = {"type": "array", "items": {"type": "string", "pattern": _TIME_OF_DAY}, "minItems": 2, "maxItems": 2}
DayShifts = Annotated[list[Annotated[Shift, PlainValidator(_as_shift), WithJsonSchema(_SHIFT)]], Field(max_length=24)]
Day = Annotated[date, PlainValidator(_as_day), WithJsonSchema({"type": "string", "format": "date"})]


class Shifts(Model):
    """A shift that ends before it starts crosses midnight."""

    mon: DayShifts = []
    tue: DayShifts = []
    wed: DayShifts = []
    thu: DayShifts = []
    fri: DayShifts = []
    sat: DayShifts = []
    sun: DayShifts = []


class NamedCalendarEntry(Model):
    """In the shop's time zone. It inherits nothing from the shop's calendar."""

    shifts: Shifts | None = None
    """Without shifts, every hour but those of holidays is worked."""
    holidays: list[Day] = Field([], max_length=2_000)

    def hours(self, timezone: str | None = None) -> WorkingHours:
        week: Week = tuple(tuple(shifts) for _, shifts in self.shifts) if self.shifts else ALL_WEEK
        return WorkingHours(timezone, week, tuple(sorted(set(self.holidays))))


class CalendarEntry(NamedCalendarEntry):
    """The shop's own working hours, in which times that are numbers are counted."""

    timezone: Annotated[Id, AfterValidator(_known_zone)] | None = None

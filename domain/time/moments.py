"""Times as users give them, and their reading on a shop's calendar."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import NamedTuple

from domain import limits
from domain.faults import Fault, InputError, suggestion
from domain.time.calendar import Calendar, instant_of, localised
from domain.time.units import HOUR, from_hours, to_hours

GivenTime = float | datetime | date  # a number is working hours since the shop's start


class Moment(NamedTuple):
    """A working time. One that was given as a date keeps its instant, which outlives a change of calendar."""

    time: int
    instant: int | None = None

    def on(self, calendar: Calendar | None) -> "Moment":
        if calendar is None or self.instant is None:
            return self
        return Moment(calendar.time(self.instant), self.instant)


class TimeReader:
    """Reads the times of one input and gathers its faults, so that they are all reported together."""

    def __init__(self, calendar: Calendar | None) -> None:
        self.calendar = calendar
        self.horizon = min(limits.HORIZON_HOURS * HOUR, calendar.horizon) if calendar else limits.HORIZON_HOURS * HOUR
        self.faults: list[Fault] = []

    def fault(self, field: str, message: str) -> None:
        self.faults.append(Fault(field, message))

    def hint(self, word: str, known: Iterable[str]) -> str:
        """A suggestion for the first faults; for thousands they would take too long."""
        return suggestion(word, known) if len(self.faults) < 20 else ""

    def finish(self) -> None:
        if self.faults:
            raise InputError(self.faults)

    def read(self, field: str, given: GivenTime | None, *, end_of_day: bool = False) -> Moment | None:
        """None for no time, and for a faulty one."""
        try:
            return None if given is None else self._moment(given, end_of_day)
        except ValueError as error:
            self.fault(field, str(error))
            return None

    def _moment(self, given: GivenTime, end_of_day: bool) -> Moment:
        if not isinstance(given, date):
            if abs(given) * HOUR > self.horizon:
                raise ValueError(f"{given:g} is beyond this shop's horizon of {self.horizon // HOUR:,} working hours")
            return Moment(from_hours(given))
        if self.calendar is None:
            raise ValueError("is a date, but the shop has no `start`; give working hours, or give the shop a `start`")
        zone = self.calendar.timezone
        if abs(given.year - self.calendar.local(self.calendar.start).year) >= limits.CALENDAR_YEARS:
            raise ValueError(f"must be less than {limits.CALENDAR_YEARS} years from the shop's start")
        if isinstance(given, datetime):
            instant = instant_of(localised(given, zone))
        else:
            instant = instant_of(datetime(given.year, given.month, given.day, tzinfo=zone) + timedelta(end_of_day))
        return Moment(self.calendar.time(instant), instant)


def spoken(calendar: Calendar | None, moment: Moment | int, *, starting: bool = False) -> str:
    """A time for a sentence: `hour 23.5`, or `Tue 3 Mar 10:30` in a shop with dates."""
    time, instant = moment if isinstance(moment, Moment) else Moment(moment)
    if calendar is None:
        return f"hour {round(to_hours(time), 2):.10g}"
    local = calendar.local(calendar.instant(time, starting=starting) if instant is None else instant)
    return f"{local:%a} {local.day} {local:%b %H:%M}"

"""Times as users give them, and their reading on a shop's calendar."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

from domain import limits
from domain.faults import FaultCollector
from domain.time.calendar import Calendar, instant_of, localised
from domain.time.hours import ALWAYS, OpenHours
from domain.time.units import HOUR, from_hours, to_hours

GivenTime = float | datetime | date  # a number is working hours since the shop's start


class Moment(NamedTuple):
    """A time. One that was given as a number also has that `working` time, which outlives a change of calendar."""

    time: int
    working: int | None = None

    def on(self, old: Calendar | None, new: Calendar, *, starting: bool = False) -> "Moment":
        """The same moment once the shop's calendar has changed: a date stays that date, and a number that number."""
        if old and self.working is None:
            return Moment(self.time + old.start - new.start)
        return working_moment(new.hours, self.time if self.working is None else self.working, starting=starting)


def working_moment(hours: OpenHours, working: int, *, starting: bool = False) -> Moment:
    """Working time 0 is the shop's start, even if that lies outside the shifts."""
    return Moment(hours.time_at(working, starting) if working or starting else 0, working)


class TimeReader(FaultCollector):
    """Reads the times of one input, and collects their faults with its others."""

    def __init__(self, calendar: Calendar | None) -> None:
        super().__init__()
        self.calendar = calendar
        self.horizon = min(limits.HORIZON_HOURS * HOUR, calendar.horizon) if calendar else limits.HORIZON_HOURS * HOUR

    def read(
        self, field: str, given: GivenTime | None, *, end_of_day: bool = False, starting: bool = False
    ) -> Moment | None:
        """None for no time, and for a faulty one.

        A number that falls between two shifts is the end of the first, or for something `starting` the start of the
        second.
        """
        try:
            return None if given is None else self._moment(given, end_of_day, starting)
        except ValueError as error:
            self.fault(field, str(error))
            return None

    def period(self, field: str, begin: GivenTime, until: GivenTime, what: str) -> tuple[Moment, Moment] | None:
        """The `from` and `until` of something. `field` is the path to it, with its dot."""
        start, end = self.read(f"{field}from", begin, starting=True), self.read(f"{field}until", until)
        if start and end and end.time <= start.time:
            self.fault(f"{field}until", f"must be after the start of the {what}")
            return None
        return (start, end) if start and end else None

    def _moment(self, given: GivenTime, end_of_day: bool, starting: bool) -> Moment:
        calendar = self.calendar
        if not isinstance(given, date):
            if abs(given) * HOUR > self.horizon:
                raise ValueError(f"{given:g} is beyond this shop's horizon of {self.horizon // HOUR:,} working hours")
            return working_moment(calendar.hours if calendar else ALWAYS, from_hours(given), starting=starting)
        if calendar is None:
            raise ValueError("is a date, but the shop has no `start`; give working hours, or give the shop a `start`")
        if abs(given.year - calendar.local(0).year) >= limits.CALENDAR_YEARS:
            raise ValueError(f"must be less than {limits.CALENDAR_YEARS} years from the shop's start")
        if isinstance(given, datetime):
            moment = localised(given, calendar.timezone)
        else:
            moment = datetime(given.year, given.month, given.day, tzinfo=calendar.timezone) + timedelta(end_of_day)
        return Moment(instant_of(moment) - calendar.start)


def spoken(calendar: Calendar | None, time: int, *, due: bool = False) -> str:
    """A time for a sentence: `hour 23.5`, or `Tue 3 Mar 10:30` in a shop with dates.

    A `due` date at midnight is the day that ends then, which is the day that the planner gave.
    """
    if calendar is None:
        return f"hour {round(to_hours(time), 2):.10g}"
    local = calendar.local(time)
    if due and local.time() == datetime.min.time():
        local -= timedelta(days=1)
        return f"{local:%a} {local.day} {local:%b}"
    return f"{local:%a} {local.day} {local:%b %H:%M}"

"""A shop's times as messages give them. Most times of a plan were in the plan before it, so they are remembered."""

from functools import lru_cache

from domain.model.shop import Shop
from domain.time.calendar import Calendar
from domain.time.hours import ALWAYS
from domain.time.units import to_hours

CALENDARS_KEPT = 32
TIMES_KEPT = 1_000  # for each calendar, and besides these:
TIMES_KEPT_AN_OPERATION = 8


class WrittenTimes(dict[int, tuple[float, str]]):
    """Gives any time in working hours, and as a local date and time if there is a calendar."""

    def __init__(self, calendar: Calendar | None) -> None:
        self._calendar, self._hours = calendar, calendar.hours if calendar else ALWAYS

    def __missing__(self, time: int) -> tuple[float, str]:
        stamp = ""
        if self._calendar:
            local = self._calendar.local(time)
            stamp = local.isoformat("T", "milliseconds") if local.microsecond else local.isoformat()
        self[time] = written = to_hours(self._hours.worked(time)), stamp
        return written


_of_calendar = lru_cache(maxsize=CALENDARS_KEPT)(WrittenTimes)


def written_times(shop: Shop, operations: int) -> WrittenTimes:
    times = _of_calendar(shop.calendar)
    if len(times) > TIMES_KEPT + TIMES_KEPT_AN_OPERATION * operations:
        times.clear()
    return times

"""The days and shifts for which a work list can be had."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from domain.model.plan import makespan
from domain.model.state import State
from domain.time.units import HOUR
from shopwolf.drawing.words import day

MOST_DAYS = 21
UNDATED_SHIFT = 8  # hours


class Shift(NamedTuple):
    """The bounds are times on the shop's clock, or hours in a shop without dates."""

    name: str
    start: datetime | float
    until: datetime | float | None

    @property
    def bounds(self) -> tuple[str, str]:
        """As the API takes them."""
        return _written(self.start), _written(self.until)

    @property
    def key(self) -> str:
        return "/".join(self.bounds) if self.until is not None else "all"


def shifts_ahead(state: State) -> list[Shift]:
    """Each day with work or shifts, followed by its shifts; and last, all that is still to do."""
    calendar, end = state.shop.calendar, max(makespan(state.published), state.now)
    if calendar is None:
        first = state.now // HOUR // UNDATED_SHIFT * UNDATED_SHIFT
        starts = range(first, end // HOUR + 1, UNDATED_SHIFT)[:MOST_DAYS]
        found = [Shift(f"{start:,} h to {start + UNDATED_SHIFT:,} h", start, start + UNDATED_SHIFT) for start in starts]
        return [*found, Shift("All that is still to do", state.now / HOUR, None)]
    now, last = (calendar.local(moment).replace(tzinfo=None) for moment in (state.now, end))
    worked = {calendar.local(op.start).date() for op in state.published.values() if op.end > state.now}
    found = []
    for number in range(-1, min((last.date() - now.date()).days + 1, MOST_DAYS)):
        today = now.date() + timedelta(number)
        shifts, midnight = list(_shifts_of(state, today)), datetime.combine(today, time())
        whole = Shift(day(today), midnight, midnight + timedelta(1))
        found += [whole, *shifts] if shifts or today in worked else []
    ahead = [shift for shift in dict.fromkeys(found) if isinstance(shift.until, datetime) and shift.until > now]
    return [*ahead, Shift("All that is still to do", now, None)]


def chosen_shift(shifts: list[Shift], key: str) -> Shift:
    """One that is over, or none, gives way to the first."""
    return next((shift for shift in shifts if shift.key == key), shifts[0])


def _shifts_of(state: State, today: date) -> Iterator[Shift]:
    """Those of all the shop's calendars."""
    calendars = [each for each in (state.shop.calendar, *state.shop.calendars.values()) if each]
    eras = [calendar.eras[-1] for calendar in calendars if today not in calendar.eras[-1].holidays]
    for minutes in sorted({shift for era in eras for shift in era.week[today.weekday()]}):
        start, until = (datetime.combine(today, time()) + timedelta(minutes=each) for each in minutes)
        yield Shift(day(today) + (f", {start:%H:%M} to {until:%H:%M}" if minutes != (0, 1440) else ""), start, until)


def _written(bound: datetime | float | None) -> str:
    return bound.isoformat(timespec="seconds") if isinstance(bound, datetime) else "" if bound is None else str(bound)

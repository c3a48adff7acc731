"""Dates, times of day and weekdays as people write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from shopwolf.files.grid import CellError, shown

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-][\d:]+)?)?")
_CLOCK = r"(?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d([.,]\d+)?))? ?(?P<half>[ap]\.?m\.?)?"
_TIME_PART = re.compile(rf"(,? {{1,9}}|T)(?P<clock>{_CLOCK}) ?(?P<zone>Z|UTC|[+-]\d\d(:?\d\d)?)?$", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[.日]?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)\b")
_DAY = r"(?P<day>\d\d?)(st|nd|rd|th)?"
_NAMED_MONTH = (
    re.compile(rf"([a-z]+,? )?{_DAY}[-. ]*(?P<month>[a-z]{{3,}})[-., ]*(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"([a-z]+,? )?(?P<month>[a-z]{{3,}})\.? {_DAY},? (?P<year>\d{{4}})"),
)


class Dates:
    """Reads the dates of one sheet, whose unmistakable `samples` settle the likes of 07/11/2026."""

    def __init__(self, samples: Iterable[str], order: str | None) -> None:
        dates = [found for text in samples if (found := _YEAR_LAST.match(text))]
        self._stated = order
        self._evident = _orders_shown(dates)
        # Dots mean that the day is first, unless a date with dots shows otherwise.
        self._evident_with_dots = _orders_shown(found for found in dates if "." in found[0]) or {"dmy"}

    def read(self, text: str) -> str | None:
        """ISO 8601 for a date with or without a time of day, or None if the text has no such form."""
        if _ISO.fullmatch(text):
            return text
        time = _TIME_PART.search(text)
        parts = self._year_month_day(text[: time.start()] if time else text)
        if parts is None:
            return None
        try:
            day = date(*parts)
            if not time:
                return day.isoformat()
            moment = datetime(*parts) + time_of_day(time["clock"])
        except (ValueError, OverflowError):
            stated = f" with --date-order {self._stated}" if self._stated else ""
            raise CellError(f"there is no such date or time as {shown(text)}{stated}") from None
        return moment.isoformat() + (time["zone"] or "").upper().replace("UTC", "Z")

    def _year_month_day(self, text: str) -> tuple[int, int, int] | None:
        if found := _YEAR_FIRST.fullmatch(text):
            return int(found["year"]), int(found["month"]), int(found["day"])
        if found := _YEAR_LAST.fullmatch(text):
            first, second = int(found[1]), int(found[2])
            month, day = (first, second) if self._order(text, first, second, found[3]) == "mdy" else (second, first)
            return _year(found[3]), month, day
        for pattern in _NAMED_MONTH:
            if (found := pattern.fullmatch(text.lower())) and (index := _index(found["month"], _MONTHS)) is not None:
                return _year(found["year"]), index + 1, int(found["day"])
        return None

    def _order(self, text: str, first: int, second: int, year: str) -> str:
        if self._stated:
            return self._stated
        orders = self._evident_with_dots if "." in text else self._evident
        if len(year) == 2 and "." not in text:
            cause = "has a short year, which could be at either end"
        elif len(orders) > 1:
            cause = "is in a sheet where some dates have the day first and others the month"
        elif not orders and first != second and max(first, second) <= 12:
            cause = "could have the day or the month first, and nothing else in the sheet settles it"
        else:
            return min(orders, default="dmy")
        raise CellError(f"{shown(text)} {cause}; give --date-order dmy or --date-order mdy, or write year-month-day")


def _orders_shown(dates: Iterable[re.Match[str]]) -> set[str]:
    """The orders of day and month in those dates that can be read only one way."""
    pairs = [(int(found[1]), int(found[2])) for found in dates]
    return {"dmy" if first > 12 else "mdy" for first, second in pairs if (first > 12) != (second > 12)}


def is_time_of_day(text: str) -> bool:
    return re.fullmatch(_CLOCK, text, re.IGNORECASE) is not None


def time_of_day(text: str) -> timedelta:
    """Time since midnight, from 8:30, 08:30:00 or 8:30 PM. The end of the day is 24:00."""
    if found := re.fullmatch(_CLOCK, text, re.IGNORECASE):
        hour, minute = int(found["hour"]), int(found["minute"])
        second = float((found["second"] or "0").replace(",", "."))
        if found["half"] and hour <= 12:
            hour = hour % 12 + (12 if found["half"][0] in "pP" else 0)
        span = timedelta(hours=hour, minutes=minute, seconds=second)
        if minute < 60 and second < 60 and span <= timedelta(days=1):
            return span
    raise CellError(f"{shown(text)} is not a time of day; write it as 08:30")


def weekdays(text: str) -> list[str]:
    """The contract's keys for `Monday`, `Mon, Wed` or `Mon-Fri`. A range may run through Sunday."""
    days = []
    for part in re.split(r"[,;]", text.lower()):
        ends = [_index(name.strip(" ."), WEEKDAYS) for name in re.split(r"[-–—]| to ", part)]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            raise CellError(f"{shown(text)} is not a weekday; write Mon, or Mon-Fri, or Mon, Wed")
        days += [WEEKDAYS[(first + step) % 7][:3] for step in range((last - first) % 7 + 1)]
    return days


def _index(word: str, names: tuple[str, ...]) -> int | None:
    return next((index for index, name in enumerate(names) if len(word) >= 3 and name.startswith(word)), None)


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)

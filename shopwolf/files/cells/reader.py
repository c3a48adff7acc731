"""From a cell to a value of the JSON contract."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from typing import Any

from shopwolf.files.cells.dates import Dates, is_time_of_day, time_of_day, weekdays
from shopwolf.files.cells.kinds import ALWAYS, COLUMN_UNITS, DASHES, UNIT_NAME, Kind, seconds_in
from shopwolf.files.cells.numerals import Numerals, plain_number, tidy
from shopwolf.files.cells.text import FULL_WIDTH, exact, flag_of, label_of, needs_of, step_of, text_of, texts_of
from shopwolf.files.grid import Cell, CellError, Unreadable, shown
from shopwolf.files.options import ReadOptions

_TEXTUAL = (Kind.TEXT, Kind.STEP, Kind.TEXTS, Kind.WORD, Kind.LABEL)
_LISTS = (Kind.TEXTS, Kind.NUMBERS, Kind.DAYS, Kind.NEEDS)
_NUMERIC = (Kind.NUMBER, Kind.HOURS, Kind.SECONDS, Kind.MOMENT, Kind.DUE, Kind.STAMP)
_NOTHING = (*DASHES, "n/a", "na", "null", "none")
_ERROR_VALUE = re.compile(r"#(N/A|NV|(REF|VALUE|WERT|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?|##+)")
_JSON_NUMBER = re.compile(r"-?\d{1,300}(\.\d+)?(e[+-]?\d+)?")
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_UNIT = re.compile(rf"(?<=\d) ?({UNIT_NAME})$", re.IGNORECASE)
# The years 2009 to 2064 as a spreadsheet counts days, and the same century as yyyymmdd.
_DATES_IN_DISGUISE = ((40_000, 60_000), (20_000_101, 21_000_000))


class CellReader:
    """Reads the cells of one sheet. It is shown them all first, since one may settle how to read another."""

    def __init__(self, cells: Iterable[tuple[Kind, Cell]], options: ReadOptions, delimiter: str | None = None) -> None:
        kinds = (*_NUMERIC, Kind.DATE)
        samples = {cell.translate(FULL_WIDTH) for kind, cell in cells if isinstance(cell, str) and kind in kinds}
        self._numerals = Numerals((_UNIT.sub("", text) for text in samples), options.decimal, delimiter == ",")
        self._dates = Dates(samples, options.date_order)
        self._readers: dict[Kind, Callable[[Cell], Any]] = {
            Kind.TEXT: text_of,
            Kind.STEP: step_of,
            Kind.TEXTS: texts_of,
            Kind.WORD: lambda cell: text_of(cell).lower(),
            Kind.LABEL: label_of,
            Kind.FLAG: flag_of,
            Kind.NEEDS: needs_of,
            Kind.NUMBER: self._number,
            Kind.NUMBERS: self._numbers,
            Kind.HOURS: lambda cell: self._duration(cell, 3600),
            Kind.SECONDS: lambda cell: self._duration(cell, 1),
            Kind.MOMENT: self._moment,
            Kind.DUE: lambda cell: self._date(cell) if is_midnight(cell) else self._moment(cell),
            Kind.STAMP: self._stamp,
            Kind.DATE: self._date,
            Kind.CLOCK: _clock,
            Kind.DAYS: lambda cell: [] if str(cell).lower() == ALWAYS else weekdays(str(cell)),
        }

    def read(self, kind: Kind, cell: Cell, unit: int | None = None) -> Any:
        """The value, or None for a cell that says there is none. Raises `CellError`.

        `unit` is the seconds that a plain number stands for, where the column's heading names one.
        """
        if kind is Kind.RAW:
            return cell
        if kind is Kind.LABEL and (isinstance(cell, Unreadable) or _ERROR_VALUE.fullmatch(str(cell))):
            return None  # a label is not worth refusing the file for
        if isinstance(cell, Unreadable):
            raise CellError(cell.reason)
        if isinstance(cell, str):
            if _ERROR_VALUE.fullmatch(cell):
                raise CellError(f"holds the error {cell}; mend the formula or type the value")
            if kind not in _TEXTUAL:
                if cell.lower() in _NOTHING:
                    return None
                cell = cell.translate(FULL_WIDTH)
        if (quoted := exact(cell)) is not None and kind not in _LISTS and kind is not Kind.FLAG:
            return plain_number(quoted) if kind in _NUMERIC and _JSON_NUMBER.fullmatch(quoted) else quoted
        if unit:
            return tidy(self._duration(cell, unit) * unit / COLUMN_UNITS[kind])
        return self._readers[kind](cell)

    def _number(self, cell: Cell) -> float:
        if isinstance(cell, str):
            return tidy(self._numerals.read(cell))
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            raise CellError(f"{shown(cell)} is not a number; format the cell as a number and type it again")
        return tidy(cell)

    def _numbers(self, cell: Cell) -> list[float]:
        if not isinstance(cell, str):
            return [self._number(cell)]
        # Beside a plus sign or a semicolon, a comma is part of a number.
        parts = re.split(r"[+;|\n]" if re.search(r"[+;|\n]", cell) else r"[,/]", cell.strip("[]"))
        return [self._number(part.strip()) for part in parts]

    def _duration(self, cell: Cell, unit_seconds: int) -> float:
        if isinstance(cell, timedelta):
            return tidy(cell.total_seconds() / unit_seconds)
        if isinstance(cell, str) and (parts := _DURATION.fullmatch(cell)):
            if parts[3] is None and unit_seconds < 3600:
                raise CellError(f"{shown(cell)} could begin with hours or with minutes; write all three, as 0:01:30")
            seconds = int(parts[1]) * 3600 + int(parts[2]) * 60 + float((parts[3] or "0").replace(",", "."))
            return tidy(seconds / unit_seconds)
        if isinstance(cell, str) and (unit := _UNIT.search(cell)):
            return tidy(self._number(cell[: unit.start()]) * seconds_in(unit[1]) / unit_seconds)
        return self._number(cell)

    def _moment(self, cell: Cell) -> float | str:
        if isinstance(cell, date):
            return cell.isoformat()
        if isinstance(cell, str):
            if (moment := self._dates.read(cell)) is not None:
                return moment
            if _UNIT.search(cell):
                return self._duration(cell, 3600)
            if re.search(r"[^\d .,:'’+−eE-]|\d-", cell):
                raise CellError(f"{shown(cell)} is neither working hours nor a date; write 40 or 2026-11-07 16:00")
        hours = self._duration(cell, 3600)
        if any(low <= hours < high for low, high in _DATES_IN_DISGUISE):
            raise CellError(
                f"{hours} looks like a date that has lost its format; write the date, or '{hours} h' for working hours"
            )
        return hours

    def _stamp(self, cell: Cell) -> float | str | timedelta:
        if isinstance(cell, timedelta):
            return cell
        return time_of_day(cell) if isinstance(cell, str) and is_time_of_day(cell) else self._moment(cell)

    def _date(self, cell: Cell) -> str:
        text = cell.isoformat() if isinstance(cell, date) else self._dates.read(str(cell))
        if text is None:
            raise CellError(f"{shown(cell)} is not a date; write it as 2026-11-07")
        return text.removesuffix("T00:00:00")


def is_midnight(cell: Cell) -> bool:
    """A date cell that shows 0:00. Programs export bare dates like that, so as a due date it is taken for one."""
    return isinstance(cell, datetime) and cell.time() == time()


def _clock(cell: Cell) -> str:
    span = cell if isinstance(cell, timedelta) else time_of_day(f"{cell}:00" if str(cell).isdecimal() else str(cell))
    minutes, seconds = divmod(round(span.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")

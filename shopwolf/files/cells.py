"""From a cell to a value of the JSON contract."""

import contextlib
import json
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from enum import Enum, auto
from typing import Any

from shopwolf.files.dates import Dates, is_time_of_day, time_of_day, weekdays
from shopwolf.files.grid import Cell, CellError, Unreadable, shown
from shopwolf.files.numerals import Numerals, plain_number, tidy
from shopwolf.files.options import ReadOptions


class Kind(Enum):
    """What a column holds."""

    TEXT = auto()
    STEP = auto()  # an id that is often a number
    TEXTS = auto()
    WORD = auto()  # one of a few choices, in any case
    LABEL = auto()  # anything, as the text that the cell shows
    FLAG = auto()
    NEEDS = auto()  # resources, each with an amount
    NUMBER = auto()
    NUMBERS = auto()
    HOURS = auto()
    SECONDS = auto()
    MOMENT = auto()  # working hours, or a date
    DUE = auto()  # a moment, where a bare date and its midnight are a day apart
    STAMP = auto()  # a moment, or a time of day whose date is in another column
    DATE = auto()
    CLOCK = auto()
    DAYS = auto()
    RAW = auto()  # left as it is, because its kind depends on the row


COLUMN_UNITS = {Kind.HOURS: 3600, Kind.SECONDS: 1}  # in seconds
UNIT_NAME = "s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?"
DASHES = ("-", "–", "—")
ALWAYS = "always"  # in place of weekdays, for a calendar with no shifts

_TEXTUAL = (Kind.TEXT, Kind.STEP, Kind.TEXTS, Kind.WORD, Kind.LABEL)
_LISTS = (Kind.TEXTS, Kind.NUMBERS, Kind.DAYS, Kind.NEEDS)
_NUMERIC = (Kind.NUMBER, Kind.HOURS, Kind.SECONDS, Kind.MOMENT, Kind.DUE, Kind.STAMP)
_YES = ("yes", "y", "true", "x", "1", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si")
_NO = ("no", "n", "false", "0", "nein", "falsch", "non", "faux")
_NOTHING = (*DASHES, "n/a", "na", "null", "none")
_INVISIBLE = " \n\x00\u200b\u200e\u200f\u2060\ufeff"
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type digits
_ERROR_VALUE = re.compile(r"#(N/A|NV|(REF|VALUE|WERT|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?|##+)")
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x09\x0b-\x1f\x7f]")  # with the colour codes of terminals
_SHORTENED_ID = re.compile(r"\d[.,]\d+E\+\d\d")
_JSON_NUMBER = re.compile(r"-?\d{1,300}(\.\d+)?(e[+-]?\d+)?")
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_UNIT = re.compile(rf"(?<=\d) ?({UNIT_NAME})$", re.IGNORECASE)
_UNIT_SECONDS = {"s": 1, "m": 60, "h": 3600}
# The years 2009 to 2064 as a spreadsheet counts days, and the same century as yyyymmdd.
_DATES_IN_DISGUISE = ((40_000, 60_000), (20_000_101, 21_000_000))


def seconds_in(unit: str) -> int:
    return _UNIT_SECONDS[unit[0].casefold()]


def clean(text: str) -> str:
    """Without what cannot be seen: outer blanks, kinds of space, and ways of composing an accent."""
    return re.sub(r"[^\S\n]", " ", unicodedata.normalize("NFC", text)).strip(_INVISIBLE)


def exact(cell: Cell) -> str | None:
    """What stands between the quotes of a cell that holds a JSON string: it is taken to the letter."""
    if isinstance(cell, str) and cell.startswith('"') and cell.endswith('"'):
        try:
            return json.loads(cell)
        except json.JSONDecodeError:
            return None
    return None


def text_of(cell: Cell) -> str:
    """An id or a name."""
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    if isinstance(cell, str):
        if _SHORTENED_ID.fullmatch(cell):
            raise CellError(f"{shown(cell)} is an id that a spreadsheet has shortened; format the column as text")
        return cell if (quoted := exact(cell)) is None else quoted
    if isinstance(cell, bool | date | timedelta):
        raise CellError(f"{shown(cell)} is not held as text; format the cell as text and type it again")
    if abs(cell) >= 1e15:
        raise CellError("a spreadsheet keeps only 15 digits of a number; format the cell as text and type it again")
    return str(tidy(cell))


class CellReader:
    """Reads the cells of one sheet. It is shown them all first, since one may settle how to read another."""

    def __init__(self, cells: Iterable[tuple[Kind, Cell]], options: ReadOptions, delimiter: str | None = None) -> None:
        kinds = (*_NUMERIC, Kind.DATE)
        samples = {cell.translate(_FULL_WIDTH) for kind, cell in cells if isinstance(cell, str) and kind in kinds}
        self._numerals = Numerals((_UNIT.sub("", text) for text in samples), options.decimal, delimiter == ",")
        self._dates = Dates(samples, options.date_order)
        self._readers: dict[Kind, Callable[[Cell], Any]] = {
            Kind.TEXT: text_of,
            Kind.STEP: _step,
            Kind.TEXTS: _texts,
            Kind.WORD: lambda cell: text_of(cell).lower(),
            Kind.LABEL: _label,
            Kind.FLAG: _flag,
            Kind.NEEDS: _needs,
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
                cell = cell.translate(_FULL_WIDTH)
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


def _json_in(cell: Cell, brackets: str) -> Any:
    """The list or object that a cell spells out in JSON, for names that would not survive in a plain list."""
    if isinstance(cell, str) and cell[:1] + cell[-1:] == brackets:
        with contextlib.suppress(ValueError, RecursionError):
            return json.loads(cell)
    return None


def _step(cell: Cell) -> str:
    """Programs write step 20 as 20.0 once its column has an empty cell."""
    text = text_of(cell)
    return found[1] if (found := re.fullmatch(r"([0-9]+)(?:[.,]0)?", text.translate(_FULL_WIDTH))) else text


def _label(cell: Cell) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, datetime):
        return str(cell).removesuffix(":00").removesuffix(" 00:00")
    if isinstance(cell, str):
        return _CONTROL.sub("", cell)
    return str(tidy(cell) if isinstance(cell, float) and math.isfinite(cell) else cell)


def _needs(cell: Cell) -> Any:
    """`turners: 0.5, jig` is half a turner and one jig."""
    if isinstance(given := _json_in(cell, "{}"), dict):
        return given
    needs: dict[str, float] = {}
    # A comma between the digits of an amount is a decimal mark.
    for part in filter(None, map(clean, re.split(r"[;\n]|(?<!\d),|,(?!\d)", text_of(cell)))):
        name, *amount = map(clean, re.split("[:=]", part, maxsplit=1))
        if not name or name in needs:
            raise CellError(f"{shown(cell)} must name each resource once, as in 'turners: 0.5, jig'")
        needs[name] = _amount(amount[0]) if amount else 1
    return needs


def _amount(text: str) -> float:
    """Nobody needs thousands of a resource, so a point and a comma are both decimal marks."""
    if not re.fullmatch(r"\d{0,9}[.,]?\d{1,20}", text):
        raise CellError(f"{shown(text)} is not an amount; write it as in 'turners: 0.5, jig'")
    return tidy(plain_number(text.replace(",", ".")))


def _flag(cell: Cell) -> bool:
    word = str(cell).lower().removesuffix(".0")
    if word not in _YES + _NO:
        raise CellError(f"{shown(cell)} is neither yes nor no")
    return word in _YES


def _texts(cell: Cell) -> list[str]:
    if isinstance(names := _json_in(cell, "[]"), list) and all(isinstance(name, str) for name in names):
        return names
    if not isinstance(cell, str) or exact(cell) is not None:
        return [text_of(cell)]
    return [name for part in re.split(r"[,;\n]", cell) if (name := clean(part))]


def _clock(cell: Cell) -> str:
    span = cell if isinstance(cell, timedelta) else time_of_day(f"{cell}:00" if str(cell).isdecimal() else str(cell))
    minutes, seconds = divmod(round(span.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")

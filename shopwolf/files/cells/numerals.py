"""Numbers as people write them: 1234.5, 1.234,5, 1 234,5."""

import math
import re
from collections.abc import Iterable

from shopwolf.files.grid import CellError, shown

_MAX_LENGTH = 100
_GROUP_MARKS = {".": ", '’", ",": ". '’"}
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=[.,]?\d)(\d*|[1-9]\d{{0,2}}([{groups}])\d{{3}}(\2\d{{3}})*)([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, groups in _GROUP_MARKS.items()
}


class Numerals:
    """Reads the numbers of one sheet, whose unmistakable `samples` settle the likes of 1,234."""

    def __init__(self, samples: Iterable[str], decimal: str | None, comma_separated: bool) -> None:
        marks = {next(iter(found)) for text in samples if len(found := _readings(text)) == 1}
        self._stated = decimal
        self._evident = marks.pop() if len(marks) == 1 else None
        self._comma_separated = comma_separated and "," not in marks

    def read(self, text: str) -> float:
        readings = _readings(text)
        if not readings:
            raise CellError(f"{shown(text)} is not a number")
        if self._stated:
            if self._stated not in readings:
                raise CellError(f"{shown(text)} is not a number with --decimal '{self._stated}'")
            return readings[self._stated]
        if len(set(readings.values())) == 1:
            return readings.popitem()[1]
        if self._evident:
            return readings[self._evident]
        # Where commas part the cells the point is the decimal mark, but 1.000 still looks too much like a thousand.
        if self._comma_separated and "." in text and not text.endswith("0"):
            return readings["."]
        raise CellError(
            f"{shown(text)} could be {readings['.']:g} or {readings[',']:g}, and nothing else in the sheet "
            "settles it; give --decimal . or --decimal ,"
        )


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes a number of the text."""
    text = text.replace("−", "-")
    readings: dict[str, float] = {}
    for mark, pattern in _PATTERNS.items():
        if len(text) <= _MAX_LENGTH and pattern.fullmatch(text):
            plain = re.sub(f"[{_GROUP_MARKS[mark]}]", "", text).replace(mark, ".")
            readings[mark] = plain_number(plain)
    return readings


def plain_number(text: str) -> float:
    """A number as programs write it. Whole numbers stay exact, however long."""
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def tidy(number: float) -> float:
    """Without the noise of a spreadsheet's arithmetic. The test is relative, so nothing becomes zero."""
    if isinstance(number, int):
        return number
    if not math.isfinite(number):
        raise CellError("the number is too large")
    short = float(f"{number:.8g}")
    if math.isclose(number, short, rel_tol=1e-11) and not number.is_integer():
        number = short
    return int(number) if number.is_integer() and abs(number) < 2**53 else number

"""From a value of the JSON contract to a cell that reads back as that very value."""

import json
import re
from datetime import date, datetime
from typing import Any

from shopwolf.files.cells.kinds import Kind
from shopwolf.files.cells.reader import CellReader
from shopwolf.files.cells.text import clean
from shopwolf.files.grid import Cell, CellError
from shopwolf.files.options import ReadOptions

_READER = CellReader((), ReadOptions(decimal="."))
_LOCAL_MOMENT = re.compile(r"2\d{3}-\d\d-\d\d(T\d\d:\d\d:\d\d)?")


def spell(kind: Kind, value: Any, *, literally: bool = False) -> Cell | None:
    """The most natural cell that loses nothing; at worst the value in quotes, which is read to the letter."""
    if value is None:
        return None
    if kind is Kind.NUMBERS:
        return " + ".join(map(str, value)) if len(value) != 1 else spell(Kind.NUMBER, value[0])
    if kind is Kind.FLAG:
        return "yes" if value else "no"
    if kind in (Kind.TEXTS, Kind.NEEDS):
        return _listed(kind, value, literally)
    if kind in (Kind.TEXT, Kind.STEP):
        value = id_text(value)
    candidates = [] if literally else _candidates(kind, value)
    return next((cell for cell in candidates if reads_as(kind, cell, value)), quoted(str(value)))


def _listed(kind: Kind, value: Any, literally: bool) -> str:
    """Names parted by commas, or else in JSON."""
    if kind is Kind.TEXTS:
        value = list(map(id_text, value))
    parts = value if kind is Kind.TEXTS else (name if n == 1 else f"{name}: {n}" for name, n in value.items())
    text = ", ".join(parts)
    return text if not literally and reads_as(kind, text, value) else json.dumps(value)


def id_text(value: str | float) -> str:
    """JSON may give an id as a whole number, even as 7.0."""
    return value if isinstance(value, str) else str(int(value))


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable() or clean(text) != text.strip())


def reads_as(kind: Kind, cell: Cell, value: Any) -> bool:
    if isinstance(cell, str) and not (cell and cell.isprintable() and cell == clean(cell)):
        return False
    try:
        return _READER.read(kind, cell) == value
    except CellError:
        return False


def _candidates(kind: Kind, value: Any) -> list[Cell]:
    if kind in (Kind.MOMENT, Kind.DUE, Kind.DATE) and _LOCAL_MOMENT.fullmatch(str(value)):
        try:
            return [(datetime if "T" in value else date).fromisoformat(value), value]
        except ValueError:
            return [value]
    if isinstance(value, int) and abs(value) >= 10**15:  # a spreadsheet would drop the last digits
        return [str(value)]
    return [value]

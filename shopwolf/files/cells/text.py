"""Cells that hold text: ids, labels, flags and lists of names. No other cell bears on how they are read."""

import contextlib
import json
import math
import re
import unicodedata
from datetime import date, datetime, timedelta
from typing import Any

from shopwolf.files.cells.numerals import plain_number, tidy
from shopwolf.files.grid import Cell, CellError, Unreadable, shown

_YES = ("yes", "y", "true", "x", "1", "✓", "✔", "ja", "wahr", "oui", "vrai", "sí", "si")
_NO = ("no", "n", "false", "0", "nein", "falsch", "non", "faux")
_INVISIBLE = " \n\x00\u200b\u200e\u200f\u2060\ufeff"
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type digits
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x09\x0b-\x1f\x7f]")  # with the colour codes of terminals
_SHORTENED_ID = re.compile(r"\d[.,]\d+E\+\d\d")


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


def _json_in(cell: Cell, brackets: str) -> Any:
    """The list or object that a cell spells out in JSON, for names that would not survive in a plain list."""
    if isinstance(cell, str) and cell[:1] + cell[-1:] == brackets:
        with contextlib.suppress(ValueError, RecursionError):
            return json.loads(cell)
    return None


def step_of(cell: Cell) -> str:
    """Programs write step 20 as 20.0 once its column has an empty cell."""
    text = text_of(cell)
    return found[1] if (found := re.fullmatch(r"([0-9]+)(?:[.,]0)?", text.translate(FULL_WIDTH))) else text


def label_of(cell: Cell) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, datetime):
        return str(cell).removesuffix(":00").removesuffix(" 00:00")
    if isinstance(cell, str):
        return _CONTROL.sub("", cell)
    return str(tidy(cell) if isinstance(cell, float) and math.isfinite(cell) else cell)


def needs_of(cell: Cell) -> Any:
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


def flag_of(cell: Cell) -> bool:
    word = str(cell).lower().removesuffix(".0")
    if word not in _YES + _NO:
        raise CellError(f"{shown(cell)} is neither yes nor no")
    return word in _YES


def texts_of(cell: Cell) -> list[str]:
    if isinstance(names := _json_in(cell, "[]"), list) and all(isinstance(name, str) for name in names):
        return names
    if not isinstance(cell, str) or exact(cell) is not None:
        return [text_of(cell)]
    return [name for part in re.split(r"[,;\n]", cell) if (name := clean(part))]

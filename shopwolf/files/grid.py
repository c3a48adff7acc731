"""A sheet's cells as the file holds them, the same for a workbook and for CSV."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

MAX_CELLS = 1_000_000


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell with no usable value. That is a fault only if it lies in a column that we read."""

    reason: str


class CellError(ValueError):
    """A cell does not hold what its column takes. The message says how to mend it."""


Cell = str | bool | int | float | date | timedelta | Unreadable


@dataclass(frozen=True, slots=True)
class Grid:
    """The filled cells by row and column, both counted from 1.

    Only CSV has a `delimiter`, and only CSV can be cut off unnoticed: `ending` says what its last line suggests.
    """

    name: str
    rows: dict[int, dict[int, Cell]]
    delimiter: str | None = None
    ending: Literal["whole", "no line break", "short row"] = "whole"

    def place(self, row: int, column: int, label: str = "") -> str:
        cell = f"{self.name}, cell {column_letters(column)}{row}"
        return f"{cell} ({label})" if label else cell


@dataclass(frozen=True, slots=True)
class Page:
    """A table to be written. A workbook shows the `note` above the headings; CSV leaves it out."""

    name: str
    headings: list[str]
    rows: list[list[Cell | None]]
    note: str = ""


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def shown(cell: Cell) -> str:
    """A cell as a message quotes it."""
    text = str(cell)
    return repr(text if len(text) <= 40 else f"{text[:40]}…")

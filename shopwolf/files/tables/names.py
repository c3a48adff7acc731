"""Sheets, columns and settings, and how a name in a file is matched with one of them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from functools import cached_property
from typing import TypeVar

from shopwolf.files.cells.kinds import COLUMN_UNITS, UNIT_NAME, Kind, seconds_in

OWN_MARK = "#"  # begins the name of a sheet or column that the planner keeps for other purposes
REMARKS = frozenset({"note", "notes", "comment", "comments", "remark", "remarks", "description", "name", "readme"})

# "Run time (min)", "Run time in minutes" and "Minutes per piece".
_WITH_UNIT = (
    re.compile(rf"(?P<name>.+?)(?: in |[ _,/(\[]+)(?P<unit>{UNIT_NAME})\.?[)\]]?", re.IGNORECASE),
    re.compile(rf"(?P<unit>{UNIT_NAME})[ _](?P<name>per[ _].+)", re.IGNORECASE),
)
_LONGEST_NAME = 60


def simplified(name: str) -> str:
    """Names are compared by their letters and digits alone."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


@dataclass(frozen=True)
class Named:
    """`title` is what we write; `aliases`, parted by commas, are read too.

    Most shops do without what is `advanced`. It is written only where it is used, and a name that merely looks like
    it draws a warning and not a refusal.
    """

    title: str
    aliases: str
    advanced: bool = field(default=False, kw_only=True)

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(filter(None, map(simplified, [self.title, *self.aliases.split(",")])))


@dataclass(frozen=True)
class Column(Named):
    """A column of durations is also known by its `stems`, once the heading adds a unit, as in `Run time (min)`.

    `unit` is then the seconds that a plain number stands for.
    """

    field: str
    kind: Kind
    required: bool = False
    stems: str = ""
    unit: int | None = None

    def has_stem(self, name: str) -> bool:
        return bool(self.stems) and simplified(name) in map(simplified, self.stems.split(","))


@dataclass(frozen=True)
class Sheet(Named):
    """Further columns are machines in a sheet that is `by_machine`, and labels in one that is `labelled`.

    A sheet that is `exported` tends to come from another program, so the user's own column names apply to it.
    """

    note: str
    columns: tuple[Column, ...]
    by_machine: bool = False
    labelled: bool = False
    exported: bool = False


N = TypeVar("N", bound=Named)


def named(name: str, among: Iterable[N]) -> N | None:
    if name.startswith(OWN_MARK):
        return None
    key = simplified(name)
    return next((item for item in among if key in item.names), None)


def column_named(heading: str, sheet: Sheet) -> Column | None:
    """The column that a heading stands for, with the unit that the heading gives."""
    if (column := named(heading, sheet.columns)) or heading.startswith(OWN_MARK) or len(heading) > _LONGEST_NAME:
        return column
    for found in filter(None, (pattern.fullmatch(heading) for pattern in _WITH_UNIT)):
        for column in sheet.columns:
            if column.kind in COLUMN_UNITS and column.has_stem(found["name"]):
                return replace(column, unit=seconds_in(found["unit"]))
    return None


def misspelt(name: str, among: Iterable[N]) -> N | None:
    """What `name` was probably meant to be. A unit or a number in brackets does not hide that."""
    key = simplified(name.partition("(")[0].partition("[")[0][:_LONGEST_NAME])

    def likeness(item: N) -> float:
        return max(0.9 if sorted(key) == sorted(own) else SequenceMatcher(None, key, own).ratio() for own in item.names)

    best = max(among, key=likeness, default=None)
    return best if best and likeness(best) >= 0.8 else None

"""A sheet's rows as values, each with its place."""

import re
from dataclasses import dataclass
from typing import Any

from shopwolf.files.cells.kinds import DASHES, Kind
from shopwolf.files.cells.reader import CellReader, is_midnight
from shopwolf.files.grid import Cell, CellError, Grid, shown
from shopwolf.files.options import ReadOptions
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.headings import Headings, find_headings
from shopwolf.files.tables.names import Column, Sheet

_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt)\b.{0,30}", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Entry:
    """`value` is None for an empty cell, and for one that was refused."""

    value: Any
    place: str


@dataclass(frozen=True, slots=True)
class Row:
    """`others` has the filled cells under the names of machines or labels."""

    place: str
    fields: dict[str, Entry]
    others: dict[str, Entry]

    def value(self, field: str) -> Any:
        return self.fields[field].value if field in self.fields else None


@dataclass(frozen=True, slots=True)
class Table:
    """`others` has the place of each heading that names a machine, a stage or a label."""

    grid: Grid
    rows: list[Row]
    others: dict[str, str]


def read_table(grid: Grid, sheet: Sheet, options: ReadOptions, findings: Findings) -> Table:
    """The rows that have all their required values. The others are among the findings."""
    headings = find_headings(grid, sheet, options, findings) if grid.rows else None
    if headings is None:
        return Table(grid, [], {})
    # Printed reports repeat their headings on every page.
    body = {row: cells for row, cells in grid.rows.items() if row > headings.row and cells != grid.rows[headings.row]}
    _drop_total(grid, sheet, headings, body, findings)
    _report_unheaded(grid, headings, body, findings)
    _report_midnights(grid, headings, body, findings)
    columns = headings.columns if sheet.labelled else headings.columns | headings.others
    samples = ((columns[n].kind, cell) for cells in body.values() for n, cell in cells.items() if n in columns)
    reader = CellReader(samples, options, grid.delimiter)

    def entries(row: int, among: dict[int, Column]) -> dict[str, Entry]:
        return {
            column.field: read_entry(reader, column, body[row].get(n), grid.place(row, n, column.field), findings)
            for n, column in among.items()
        }

    rows = [
        Row(
            f"{grid.name}, row {row}",
            entries(row, headings.columns),
            entries(row, {n: headings.others[n] for n in cells if n in headings.others}),
        )
        for row, cells in body.items()
        if not columns.keys().isdisjoint(cells)
    ]
    required = [column.field for column in sheet.columns if column.required]
    return Table(
        grid,
        [row for row in rows if all(row.value(field) is not None for field in required)],
        {column.field: grid.place(headings.row, n) for n, column in headings.others.items()},
    )


def read_entry(reader: CellReader, column: Column, cell: Cell | None, place: str, findings: Findings) -> Entry:
    if column.advanced and cell in DASHES:
        cell = None  # in other columns of text a dash is an id like any other
    try:
        value = None if cell is None else reader.read(column.kind, cell, column.unit)
    except CellError as error:
        findings.refuse(place, str(error))
        return Entry(None, place)
    if value is None and column.required:
        findings.refuse(place, f"has no value; fill in {column.title}, or remove the row")
    return Entry(value, place)


def _drop_total(
    grid: Grid, sheet: Sheet, headings: Headings, body: dict[int, dict[int, Cell]], findings: Findings
) -> None:
    """A last row that begins with Total, and has only numbers after that, is the sum under a report."""
    if not body:
        return
    row, cells = next(reversed(body.items()))
    first, *rest = (str(cells[n]) for n in sorted(cells))
    # Where ids may be numbers too, a row that has all it needs is data, whatever its name.
    is_complete = all(n in cells for n, column in headings.columns.items() if column.required)
    is_data = is_complete and (sheet.labelled or not sheet.exported)
    if not _TOTAL.fullmatch(first) or any(map(str.isalpha, "".join(rest))):
        return
    if is_data:
        findings.warn(f"{grid.name}, row {row}", f"{shown(first)} is read as a name; if the row is a sum, remove it")
    else:
        findings.warn(f"{grid.name}, row {row}", "is a row of totals, so it is not read")
        del body[row]


def _report_unheaded(grid: Grid, headings: Headings, body: dict[int, dict[int, Cell]], findings: Findings) -> None:
    headed = grid.rows[headings.row].keys()
    last = max(headed)
    warned = set()
    for row, cells in body.items():
        for column in sorted(cells.keys() - headed):
            place, text = grid.place(row, column), shown(cells[column])
            if grid.delimiter and column > last:
                # The row has probably slipped to the right, so its other cells cannot be trusted.
                advice = f"add one, or put quotes around a value that contains {grid.delimiter!r}"
                findings.refuse(place, f"{text} lies beyond the last heading; {advice}")
                break
            if column not in warned:
                warned.add(column)
                findings.warn(place, f"{text} has no heading, so its column is not read")


def _report_midnights(grid: Grid, headings: Headings, body: dict[int, dict[int, Cell]], findings: Findings) -> None:
    for n, column in headings.columns.items():
        if column.kind is Kind.DUE and (rows := [row for row in body if is_midnight(body[row].get(n, ""))]):
            findings.warn(
                grid.place(rows[0], n, column.field),
                "due dates at 0:00 are read as the end of that day; for its beginning write text, as 2026-11-07T00:00",
            )

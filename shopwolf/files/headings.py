"""Finding a sheet's heading row and what each of its columns is."""

from dataclasses import dataclass
from itertools import islice

from shopwolf.files.cells import Kind, text_of
from shopwolf.files.findings import Findings
from shopwolf.files.grid import Cell, CellError, Grid, Unreadable, column_letters, shown
from shopwolf.files.layout import OWN_MARK, REMARKS, Column, Sheet, misspelt, named, simplified

_SEARCHED_ROWS = 50


@dataclass(frozen=True, slots=True)
class Headings:
    """By column number: the sheet's own `columns`, and those named after `machines` or stages."""

    row: int
    columns: dict[int, Column]
    machines: dict[int, Column]


def heading_score(cells: dict[int, Cell], sheet: Sheet) -> int:
    """How many of the sheet's columns a row names."""
    return len({named(cell, sheet.columns) for cell in cells.values() if isinstance(cell, str)} - {None})


def names_machine(heading: Cell, sheet: Sheet) -> bool:
    """Whether a heading in a table of times stands for a machine or a stage. One in quotes always does."""
    if not isinstance(heading, str) or heading.startswith('"'):
        return True
    return not (heading.startswith(OWN_MARK) or simplified(heading) in REMARKS or named(heading, sheet.columns))


def find_headings(grid: Grid, sheet: Sheet, findings: Findings) -> Headings | None:
    """None, with a fault, if the sheet has no row of headings. What stands above that row is a title."""
    row = max(islice(grid.rows, _SEARCHED_ROWS), key=lambda number: heading_score(grid.rows[number], sheet))
    if not heading_score(grid.rows[row], sheet):
        titles = ", ".join(column.title for column in sheet.columns if column.required)
        findings.refuse(grid.name, f"has no row of headings; above the data there must be one with {titles}")
        return None
    for number, cells in islice(grid.rows.items(), _SEARCHED_ROWS):
        if number < row and sum(not isinstance(cell, Unreadable) for cell in cells.values()) > 1:
            findings.warn(f"{grid.name}, row {number}", "is above the headings, so it is not read")
    headings = Headings(row, {}, {})
    unknown = _assign(grid, sheet, headings, findings)
    _report_unknown(grid, sheet, headings, unknown, findings)
    return headings


def _assign(grid: Grid, sheet: Sheet, headings: Headings, findings: Findings) -> dict[int, str]:
    """Fills in `headings`, and returns those that mean nothing to us."""
    unknown = {}
    seen: dict[Column, int] = {}
    for number, cell in grid.rows[headings.row].items():
        place = grid.place(headings.row, number)
        is_machine = sheet.by_machine and names_machine(cell, sheet)
        try:
            text = text_of(cell) if is_machine or isinstance(cell, Unreadable) else str(cell)
        except CellError as error:
            findings.refuse(place, str(error))
            continue
        column = Column(text, "", text, Kind.SECONDS) if is_machine else named(text, sheet.columns)
        if column is None:
            if not text.startswith(OWN_MARK):
                unknown[number] = text
        elif seen.setdefault(column, number) != number:
            findings.refuse(
                place,
                f"{shown(text)} and column {column_letters(seen[column])} are both {column.title}; "
                f"remove one, or put {OWN_MARK} before its heading",
            )
        else:
            (headings.machines if is_machine else headings.columns)[number] = column
    return unknown


def _report_unknown(grid: Grid, sheet: Sheet, headings: Headings, unknown: dict[int, str], findings: Findings) -> None:
    absent = [column for column in sheet.columns if column not in headings.columns.values()]
    ignored = []
    for number, text in unknown.items():
        if meant := misspelt(text, absent):
            absent.remove(meant)
            findings.refuse(
                grid.place(headings.row, number),
                f"{shown(text)} is not a column; did you mean '{meant.title}'? If not, put {OWN_MARK} before it",
            )
        else:
            ignored.append(shown(text))
    place = f"{grid.name}, row {headings.row}"
    others = f" (not known: {', '.join(ignored)})" if ignored else ""
    for column in absent:
        if column.required:
            findings.refuse(place, f"there is no column '{column.title}'; add it, or rename one{others}")
    if ignored:
        titles = ", ".join(column.title for column in sheet.columns)
        findings.warn(place, f"not read: {', '.join(ignored)}. The known columns are {titles}")

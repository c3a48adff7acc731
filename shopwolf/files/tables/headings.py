"""Finding a sheet's heading row and what each of its columns is."""

from dataclasses import dataclass
from itertools import count, islice

from shopwolf.files.cells.kinds import Kind
from shopwolf.files.cells.text import exact, text_of
from shopwolf.files.grid import Cell, CellError, Grid, Unreadable, column_letters, shown
from shopwolf.files.layout import PROGRESS_COLUMNS
from shopwolf.files.options import ReadOptions
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.names import OWN_MARK, REMARKS, Column, Sheet, column_named, misspelt, named, simplified

_SEARCHED_ROWS = 50


@dataclass(frozen=True, slots=True)
class Headings:
    """By column number: the sheet's own `columns`, and the `others`, which name machines, stages or labels."""

    row: int
    columns: dict[int, Column]
    others: dict[int, Column]


def heading_score(cells: dict[int, Cell], sheet: Sheet, options: ReadOptions) -> int:
    """How many of the sheet's columns a row names."""
    return len(_fields_named(cells, sheet, options))


def fields_headed(grid: Grid, sheet: Sheet, options: ReadOptions) -> set[str]:
    """The fields that would have a column if the grid were read as this sheet."""
    rows = islice(grid.rows.values(), _SEARCHED_ROWS)
    return max((_fields_named(cells, sheet, options) for cells in rows), key=len, default=set())


def _fields_named(cells: dict[int, Cell], sheet: Sheet, options: ReadOptions) -> set[str]:
    texts = [cell for cell in _renamed(cells, sheet, options).values() if isinstance(cell, str) and not exact(cell)]
    return {column.field for text in texts if (column := column_named(text, sheet))}


def _renamed(cells: dict[int, Cell], sheet: Sheet, options: ReadOptions) -> dict[int, Cell]:
    """A row of headings, with our names in place of those that the user has mapped."""
    if not (sheet.exported and options.columns):
        return cells
    ours = {simplified(theirs) or theirs: name for theirs, name in options.columns.items()}
    return {
        number: ours.get(simplified(cell) or cell, cell) if isinstance(cell, str) and not exact(cell) else cell
        for number, cell in cells.items()
    }


def names_machine(heading: Cell, sheet: Sheet) -> bool:
    """Whether a heading in a table of times stands for a machine or a stage. One in quotes always does."""
    if not isinstance(heading, str) or heading.startswith('"'):
        return True
    return not (heading.startswith(OWN_MARK) or simplified(heading) in REMARKS or named(heading, sheet.columns))


def find_headings(grid: Grid, sheet: Sheet, options: ReadOptions, findings: Findings) -> Headings | None:
    """None, with a fault, if the sheet has no row of headings. What stands above that row is a title."""
    row = max(islice(grid.rows, _SEARCHED_ROWS), key=lambda number: heading_score(grid.rows[number], sheet, options))
    if not heading_score(grid.rows[row], sheet, options):
        titles = ", ".join(column.title for column in sheet.columns if column.required)
        advice = f"above the data there must be one with {titles}{_mapping_advice(sheet)}"
        findings.refuse(grid.name, f"has no row of headings; {advice}")
        return None
    for number, cells in islice(grid.rows.items(), _SEARCHED_ROWS):
        if number < row and sum(not isinstance(cell, Unreadable) for cell in cells.values()) > 1:
            findings.warn(f"{grid.name}, row {number}", "is above the headings, so it is not read")
    headings = Headings(row, {}, {})
    unknown = _assign(grid, sheet, headings, _renamed(grid.rows[row], sheet, options), findings)
    _report_unknown(grid, sheet, headings, unknown, findings)
    return headings


def _assign(grid: Grid, sheet: Sheet, headings: Headings, cells: dict[int, Cell], findings: Findings) -> dict[int, str]:
    """Fills in `headings`, and returns those that mean nothing to us."""
    unknown = {}
    seen: dict[tuple[bool, str], int] = {}
    # Without the step that they are about, the likes of Done say nothing of progress.
    has_step = any(named(str(cell), PROGRESS_COLUMNS[:1]) and not exact(cell) for cell in cells.values())
    for number, cell in cells.items():
        place = grid.place(headings.row, number)
        is_machine = sheet.by_machine and names_machine(cell, sheet)
        try:
            text = text_of(cell) if is_machine or isinstance(cell, Unreadable) else str(cell)
        except CellError as error:
            findings.refuse(place, str(error))
            continue
        column = Column(text, "", text, Kind.SECONDS) if is_machine else column_named(text, sheet)
        if sheet.labelled and column and not has_step and any(column.field == c.field for c in PROGRESS_COLUMNS):
            column = None
        if column is None or (sheet.labelled and exact(cell) is not None):
            if not text.startswith(OWN_MARK):
                unknown[number] = text
        elif (first := seen.setdefault((is_machine, column.field), number)) != number:
            findings.refuse(
                place,
                f"{shown(text)} and column {column_letters(first)} are both {column.title}; "
                f"remove one, or put {OWN_MARK} before its heading",
            )
        else:
            (headings.others if is_machine else headings.columns)[number] = column
    return unknown


def _report_unknown(grid: Grid, sheet: Sheet, headings: Headings, unknown: dict[int, str], findings: Findings) -> None:
    present = {column.field for column in headings.columns.values()}
    absent = [column for column in sheet.columns if column.field not in present]
    strangers = []
    for number, text in unknown.items():
        place, label = grid.place(headings.row, number), exact(text) if sheet.labelled else None
        if label is None and (meant := _refuse_near_miss(text, absent, sheet, place, findings)):
            absent.remove(meant)
            continue
        if label is None:
            strangers.append(shown(text))
        if sheet.labelled:
            headings.others[number] = _label_column(text if label is None else label, headings)
    place, listed = f"{grid.name}, row {headings.row}", ", ".join(strangers)
    for column in absent:
        if column.required:
            others = f" (not known: {listed}){_mapping_advice(sheet)}" if strangers else ""
            findings.refuse(place, f"there is no column '{column.title}'; add it, or rename one{others}")
    if strangers and not sheet.labelled:
        titles = ", ".join(column.title for column in sheet.columns)
        findings.warn(place, f"not read: {listed}. The known columns are {titles}")
    elif strangers and any(column.kind is Kind.DUE for column in absent):
        findings.warn(place, f"no column is Due, so the orders have no due dates. Read as labels: {listed}")


def _refuse_near_miss(text: str, absent: list[Column], sheet: Sheet, place: str, findings: Findings) -> Column | None:
    """The column that a heading was meant to be, if it is too likely a mistake to read on."""
    if meant := next((column for column in absent if column.has_stem(text) and not sheet.labelled), None):
        findings.refuse(place, f"{shown(text)} has no unit; write '{text} (min)', '{text} (h)' or '{text} (s)'")
    elif (meant := misspelt(text, absent)) and not meant.advanced:
        advice = f"did you mean '{meant.title}'? If not, put {OWN_MARK} before it"
        findings.refuse(place, f"{shown(text)} is not a column; {advice}")
    elif meant:
        alone = f", and needs a column '{PROGRESS_COLUMNS[0].title}' beside it" if column_named(text, sheet) else ""
        fate = "is read as a label" if sheet.labelled else "is not read"
        findings.warn(place, f"{shown(text)} {fate}. If it is meant as '{meant.title}', it must be named so{alone}")
        return None
    return meant


def _label_column(name: str, headings: Headings) -> Column:
    """A second column of one name becomes `name (2)`."""
    taken = {column.field for column in headings.others.values()}
    name = next(each for n in count(1) if (each := name if n == 1 else f"{name} ({n})") not in taken)
    return Column(name, "", name, Kind.LABEL)


def _mapping_advice(sheet: Sheet) -> str:
    return "; or map your own names once, with --columns FILE or in the shop's `columns`" if sheet.exported else ""

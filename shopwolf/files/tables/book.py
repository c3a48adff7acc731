"""Which sheets of a workbook, or files of a folder, are which."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from domain.faults import InputError, refusal
from shopwolf.files.formats.csv_text import CSV_SUFFIXES, read_csv
from shopwolf.files.formats.disk import list_folder, read_bytes
from shopwolf.files.grid import Grid
from shopwolf.files.layout import COLUMNS, MACHINES, ORDERS, SHEETS, STAGES
from shopwolf.files.options import ReadOptions
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.headings import fields_headed, heading_score
from shopwolf.files.tables.names import OWN_MARK, REMARKS, Sheet, misspelt, named, simplified
from shopwolf.files.tables.table import Table, read_table

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
OTHER_WORKBOOK_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers")


@dataclass(frozen=True, slots=True)
class Tab:
    """A sheet or CSV file that has not been read yet."""

    name: str
    place: str
    load: Callable[[Sheet, ReadOptions], Grid]


def is_sheet(path: str | Path) -> bool:
    """Whether the name is that of a spreadsheet, even of a kind that `open_tabs` will refuse with advice."""
    return Path(path).suffix.lower() in CSV_SUFFIXES + WORKBOOK_SUFFIXES + OTHER_WORKBOOK_SUFFIXES


def csv_files(folder: Path) -> list[Path]:
    """Without hidden files and the lock files of spreadsheet programs."""
    return [path for path in list_folder(folder) if path.suffix.lower() in CSV_SUFFIXES and path.name[0] not in ".~"]


def open_tabs(path: Path, findings: Findings, content: bytes | None = None) -> list[Tab]:
    """The tabs of a folder, a workbook or a single CSV file, which is taken to hold orders.

    With `content`, the path only names the file, and the disk is not touched.
    """

    def csv_tab(name: str, file: Path) -> Tab:
        def load(sheet: Sheet, options: ReadOptions) -> Grid:
            score = partial(heading_score, sheet=sheet, options=options)
            return read_csv(read_bytes(file, content), str(file), options.encoding, score, findings.warnings)

        return Tab(name, str(file), load)

    if content is None and os.path.isdir(path):
        return [csv_tab(file.stem, file) for file in csv_files(path)]
    if path.suffix.lower() in OTHER_WORKBOOK_SUFFIXES:
        raise refusal(str(path), f"{path.suffix} files are not read; open it and save it as .xlsx")
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return [csv_tab(ORDERS.title, path)]

    from shopwolf.files.formats.xlsx_reader import Workbook  # imports openpyxl, which takes a while

    workbook = Workbook(read_bytes(path, content), str(path))

    def sheet_tab(name: str) -> Tab:
        return Tab(name, f"{path}, sheet {name}", lambda *_: workbook.grid(name))

    return [sheet_tab(name) for name in workbook.sheet_names]


def identify(tabs: list[Tab], options: ReadOptions, findings: Findings) -> dict[Sheet, Tab]:
    known: dict[Sheet, Tab] = {}
    unknown = []
    for tab in tabs:
        sheet = named(tab.name, SHEETS)
        if sheet is STAGES and _holds_machine_settings(tab, tabs, options):
            sheet = MACHINES
        if sheet is None:
            if not tab.name.startswith(OWN_MARK) and simplified(tab.name) not in REMARKS:
                unknown.append(tab)
        elif known.setdefault(sheet, tab) is not tab:
            advice = f"join them, or put {OWN_MARK} before the name of one"
            findings.refuse(tab.place, f"this and '{known[sheet].name}' are both the {sheet.title} sheet; {advice}")
    for tab in unknown:
        meant = misspelt(tab.name, [sheet for sheet in SHEETS if sheet not in known])
        if meant and meant.advanced:
            findings.warn(tab.place, f"not read. If it is meant as the sheet '{meant.title}', it must be named so")
        elif meant:
            advice = f"did you mean '{meant.title}'? If not, put {OWN_MARK} before its name"
            findings.refuse(tab.place, f"is not a known sheet; {advice}")
        else:
            findings.warn(tab.place, f"not read. The known sheets are {', '.join(sheet.title for sheet in SHEETS)}")
    return known


def _holds_machine_settings(tab: Tab, tabs: list[Tab], options: ReadOptions) -> bool:
    """A sheet named Machines holds the stages, unless another one does, or it has settings and no column Stage."""
    if simplified(tab.name) != "machines":
        return False
    if any(other is not tab and named(other.name, [STAGES]) for other in tabs):
        return True
    try:
        grid = tab.load(STAGES, options)
    except InputError:  # reported with all other faults, when the sheet is read
        return False
    return "id" not in fields_headed(grid, STAGES, options) and len(fields_headed(grid, MACHINES, options)) > 1


def sheet_among(tabs: list[Tab], sheet: Sheet, options: ReadOptions) -> Tab | None:
    """The tab of that name, or else the only one with anything in it, or the only one with the right headings."""
    if found := [tab for tab in tabs if named(tab.name, [sheet])]:
        return found[0]
    if len(tabs) == 1:
        return tabs[0]
    filled = [
        (tab, grid) for tab in tabs if not tab.name.startswith(OWN_MARK) and (grid := tab.load(sheet, options)).rows
    ]
    required = {column.field for column in sheet.columns if column.required}
    fitting = [tab for tab, grid in filled if len(filled) == 1 or required <= fields_headed(grid, sheet, options)]
    return fitting[0] if len(fitting) == 1 else None


def read_tables(tabs: dict[Sheet, Tab], options: ReadOptions, findings: Findings) -> dict[Sheet, Table]:
    """A Columns sheet is read first, since the others may use its names."""
    tables = {}
    names: dict[str, str] = {}
    for sheet in sorted(tabs, key=lambda sheet: sheet is not COLUMNS):
        tables[sheet] = read_tab(tabs[sheet], sheet, options.with_columns(beside_titles(names, [sheet])), findings)
        if sheet is COLUMNS:
            names = {row.value("theirs"): row.value("ours") for row in tables[sheet].rows}
    return tables


def read_tab(tab: Tab, sheet: Sheet, options: ReadOptions, findings: Findings) -> Table:
    try:
        grid = tab.load(sheet, options)
    except InputError as error:
        findings.faults += [fault for fault in error.faults if fault not in findings.faults]
        return Table(Grid(tab.place, {}), [], {})
    if not grid.rows and sheet is ORDERS and grid.delimiter:
        advice = "if there are none, keep the row of headings; if there should be some, export it again"
        findings.refuse(tab.place, f"is empty, so it has no orders; {advice}")
    elif not grid.rows and (grid.delimiter or sheet is ORDERS):
        findings.warn(tab.place, "is empty")
    return read_table(grid, sheet, options, findings)


def beside_titles(names: Mapping[str, str], sheets: Iterable[Sheet]) -> dict[str, str]:
    """Without the names that would take over our own titles, which is how a shop's workbook is written."""
    titles = {simplified(column.title) for sheet in sheets for column in sheet.columns}
    return {theirs: ours for theirs, ours in names.items() if simplified(theirs) not in titles}

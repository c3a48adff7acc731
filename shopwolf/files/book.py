"""Which sheets of a workbook, or files of a folder, are which."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from domain.faults import InputError, refusal
from shopwolf.files.csv_text import CSV_SUFFIXES, read_csv
from shopwolf.files.disk import list_folder
from shopwolf.files.findings import Findings
from shopwolf.files.grid import Grid
from shopwolf.files.layout import ORDERS, OWN_MARK, REMARKS, SHEETS, Sheet, misspelt, named, simplified
from shopwolf.files.options import ReadOptions
from shopwolf.files.table import Table, read_table

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
OTHER_WORKBOOK_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers")


@dataclass(frozen=True, slots=True)
class Tab:
    """A sheet or CSV file that has not been read yet."""

    name: str
    place: str
    load: Callable[[Sheet], Grid]


def csv_files(folder: Path) -> list[Path]:
    """Without hidden files and the lock files of spreadsheet programs."""
    return [path for path in list_folder(folder) if path.suffix.lower() in CSV_SUFFIXES and path.name[0] not in ".~"]


def open_tabs(path: Path, options: ReadOptions, findings: Findings) -> list[Tab]:
    """The tabs of a folder, a workbook or a single CSV file, which is taken to hold orders."""

    def csv_tab(name: str, file: Path) -> Tab:
        return Tab(name, str(file), lambda sheet: read_csv(file, sheet, options.encoding, findings.warnings))

    if os.path.isdir(path):
        return [csv_tab(file.stem, file) for file in csv_files(path)]
    if path.suffix.lower() in OTHER_WORKBOOK_SUFFIXES:
        raise refusal(str(path), f"{path.suffix} files are not read; open it and save it as .xlsx")
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        return [csv_tab(ORDERS.title, path)]

    from shopwolf.files.xlsx_reader import Workbook  # imports openpyxl, which takes a while

    workbook = Workbook(path)

    def sheet_tab(name: str) -> Tab:
        return Tab(name, f"{path}, sheet {name}", lambda _: workbook.grid(name))

    return [sheet_tab(name) for name in workbook.sheet_names]


def identify(tabs: Iterable[Tab], findings: Findings) -> dict[Sheet, Tab]:
    known: dict[Sheet, Tab] = {}
    unknown = []
    for tab in tabs:
        if (sheet := named(tab.name, SHEETS)) is None:
            if not tab.name.startswith(OWN_MARK) and simplified(tab.name) not in REMARKS:
                unknown.append(tab)
        elif known.setdefault(sheet, tab) is not tab:
            advice = f"join them, or put {OWN_MARK} before the name of one"
            findings.refuse(tab.place, f"this and '{known[sheet].name}' are both the {sheet.title} sheet; {advice}")
    for tab in unknown:
        if meant := misspelt(tab.name, [sheet for sheet in SHEETS if sheet not in known]):
            advice = f"did you mean '{meant.title}'? If not, put {OWN_MARK} before its name"
            findings.refuse(tab.place, f"is not a known sheet; {advice}")
        else:
            findings.warn(tab.place, f"not read. The known sheets are {', '.join(sheet.title for sheet in SHEETS)}")
    return known


def read_tables(tabs: dict[Sheet, Tab], options: ReadOptions, findings: Findings) -> dict[Sheet, Table]:
    tables = {}
    for sheet, tab in tabs.items():
        try:
            grid = tab.load(sheet)
        except InputError as error:
            findings.faults += [fault for fault in error.faults if fault not in findings.faults]
            grid = Grid(tab.place, {})
        tables[sheet] = read_table(grid, sheet, options, findings)
    return tables

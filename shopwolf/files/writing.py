"""A shop or a plan to the kind of file that the destination's name asks for."""

import json
import os
import re
from pathlib import Path
from typing import Any

from domain.faults import Fault, InputError, refusal
from shopwolf.files.formats.csv_text import csv_bytes
from shopwolf.files.formats.disk import read_bytes, remove, write_bytes
from shopwolf.files.grid import Page
from shopwolf.files.layout import SETTINGS, SHEETS
from shopwolf.files.tables.book import csv_files
from shopwolf.files.tables.names import Sheet, named
from shopwolf.files.to_sheets.plan import operations_page, work_list_page, workbook_pages
from shopwolf.files.to_sheets.shop import pages_of
from shopwolf.files.work_lists import Bound


def write_shop(data: dict[str, Any], dest: str | Path) -> None:
    """Writes a valid shop as .json, as .xlsx, or as a folder of CSV files if `dest` has no extension."""
    dest = Path(dest)
    if not dest.suffix or os.path.isdir(dest):
        _write_folder(pages_of(data), dest)
    elif dest.suffix.lower() == ".xlsx":
        write_bytes(dest, shop_workbook(data))
    elif dest.suffix.lower() == ".json":
        write_bytes(dest, _json_text(data).encode(errors="backslashreplace"))
    else:
        raise refusal(str(dest), "a shop is written as .json, as .xlsx, or as a folder of CSV files (no extension)")


def shop_workbook(data: dict[str, Any]) -> bytes:
    return _workbook_bytes(pages_of(data))


def write_plan_table(plan: dict[str, Any], dest: str | Path) -> None:
    """Writes the `data` of a `schedule.published` message as .csv or .xlsx."""
    dest = Path(dest)
    write_bytes(dest, plan_bytes(plan, dest.name))


def plan_bytes(plan: dict[str, Any], name: str) -> bytes:
    """`name` is that of the file, or only its extension."""
    return csv_bytes(operations_page(plan)) if is_csv(name) else _workbook_bytes(workbook_pages(plan))


def work_list_bytes(plan: dict[str, Any], machine: str, name: str, start: Bound = None, until: Bound = None) -> bytes:
    """`name` is that of the file, or only its extension."""
    page = work_list_page(plan, machine, start, until)
    return csv_bytes(page) if is_csv(name) else _workbook_bytes([page])


def is_csv(name: str) -> bool:
    """Whether a table is to be CSV, as against a workbook. Any other name is refused."""
    if not name.lower().endswith((".csv", ".xlsx")):
        raise refusal(name, "a table is written as .csv or .xlsx")
    return name.lower().endswith(".csv")


def _json_text(shop: dict[str, Any]) -> str:
    """One stage, product or order to a line, so that it can be read and compared."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def block(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"  {compact(item)}" for item in value) + "\n ]"
        return compact(value)

    return "{\n" + ",\n".join(f" {compact(key)}: {block(value)}" for key, value in shop.items()) + "\n}\n"


def _workbook_bytes(pages: list[Page]) -> bytes:
    from shopwolf.files.formats.xlsx_writer import xlsx_bytes  # imports openpyxl, which takes a while

    return xlsx_bytes(pages)


def _write_folder(pages: list[Page], folder: Path) -> None:
    files = {folder / _file_name(page.name): csv_bytes(page) for page in pages}
    earlier = _earlier_files(folder) if os.path.isdir(folder) else []
    for path, content in files.items():
        write_bytes(path, content)
    for path in earlier:
        if path not in files:
            remove(path)


def _file_name(title: str) -> str:
    return f"{title.lower().replace(' ', '_')}.csv"


def _earlier_files(folder: Path) -> list[Path]:
    """What an earlier write left. Any other file that would be read as part of the shop is in the way."""
    sheets = {path: sheet for path in csv_files(folder) if (sheet := named(path.stem, SHEETS))}
    was_written = SETTINGS in sheets.values()
    foreign = [path for path, sheet in sheets.items() if not (was_written and _is_ours(path, sheet))]
    if foreign:
        message = "would be read as part of the shop, but is not as we write it; move it, or write to another folder"
        raise InputError(Fault(str(path), message) for path in foreign)
    return list(sheets)


def _is_ours(path: Path, sheet: Sheet) -> bool:
    """By its name and headings, which survive being edited and saved with another delimiter."""
    first_line = read_bytes(path).partition(b"\n")[0].decode("utf-8-sig", errors="replace")
    headings = [heading.strip('"\r') for heading in re.split("[,;\t]", first_line)]
    titles = [column.title for column in sheet.columns if not column.advanced or column.title in headings]
    ours = headings[: len(titles)] if sheet.by_machine or sheet.labelled else headings
    return path.name == _file_name(sheet.title) and titles == ours

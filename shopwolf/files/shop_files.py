"""A shop from JSON, a workbook or a folder of CSV files."""

import os
from pathlib import Path

from domain.faults import refusal
from shopwolf.files import layout
from shopwolf.files.document import Document
from shopwolf.files.formats.csv_text import CSV_SUFFIXES
from shopwolf.files.formats.disk import name_of
from shopwolf.files.formats.json_text import json_in
from shopwolf.files.from_sheets import shop_from
from shopwolf.files.options import NO_OPTIONS, ReadOptions
from shopwolf.files.tables.book import identify, is_sheet, open_tabs, read_tables
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.table import Entry


def read_shop(path: str | Path, options: ReadOptions = NO_OPTIONS, *, content: bytes | None = None) -> Document:
    """The shop's meaning is not checked here. For an upload, give its `content`, and its name as the path."""
    path = Path(path)
    is_folder = content is None and os.path.isdir(path)
    if not is_folder and not is_sheet(path):
        return _read_json(path, options, content)
    if not is_folder and path.suffix.lower() in CSV_SUFFIXES:
        raise refusal(str(path), "one CSV file cannot hold a shop; name the folder with orders.csv and times.csv")
    findings = Findings()
    tabs = identify(open_tabs(path, findings, content), options, findings)
    if tabs.keys().isdisjoint(layout.PRODUCT_SHEETS):
        times, routing = ("times.csv", "routing.csv") if is_folder else ("sheet named Times", "Routing")
        layouts = f"with a row for each product and a column for each machine, and no {routing} either"
        findings.refuse(str(path), f"has no {times}, {layouts}")
    default_id = Entry(
        path.resolve().name if is_folder else path.stem,
        f"{path} (its name is the shop's id, unless the Settings sheet has a row Shop)",
    )
    return findings.document(shop_from(read_tables(tabs, options, findings), default_id, options, findings), str(path))


def _read_json(path: Path, options: ReadOptions, content: bytes | None) -> Document:
    data, warnings = json_in(path, options, content)
    if not isinstance(data, dict):
        raise refusal(name_of(path), "a shop is one JSON object, {...}, with id, stages and products")
    return Document(data, name_of(path), warnings=warnings)

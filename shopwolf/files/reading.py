"""A shop, or new orders, from a file of any kind."""

import os
from pathlib import Path

from domain.faults import refusal
from shopwolf.files import json_text
from shopwolf.files.book import OTHER_WORKBOOK_SUFFIXES, WORKBOOK_SUFFIXES, Tab, identify, open_tabs, read_tables
from shopwolf.files.csv_text import CSV_SUFFIXES
from shopwolf.files.decoding import decode
from shopwolf.files.disk import name_of, read_bytes
from shopwolf.files.document import Document
from shopwolf.files.findings import Findings
from shopwolf.files.from_sheets import products_from, records_from, shop_from
from shopwolf.files.layout import ORDERS, OWN_MARK, SETTINGS, SHEETS, STAGES, TIME_FIELDS, misspelt, named
from shopwolf.files.options import NO_OPTIONS, ReadOptions
from shopwolf.files.table import Entry


def is_sheet(path: str | Path) -> bool:
    """Whether the name is that of a spreadsheet, even of a kind that `read_orders` will refuse with advice."""
    return Path(path).suffix.lower() in CSV_SUFFIXES + WORKBOOK_SUFFIXES + OTHER_WORKBOOK_SUFFIXES


def read_shop(path: str | Path, options: ReadOptions = NO_OPTIONS) -> Document:
    """A shop from JSON, a workbook or a folder of CSV files. Its meaning is not checked here."""
    path = Path(path)
    is_folder = os.path.isdir(path)
    if not is_folder and not is_sheet(path):
        return _read_json(path, options)
    if not is_folder and path.suffix.lower() in CSV_SUFFIXES:
        raise refusal(str(path), "one CSV file cannot hold a shop; name the folder with orders.csv and times.csv")
    findings = Findings()
    tabs = identify(open_tabs(path, options, findings), findings)
    if tabs.keys().isdisjoint(TIME_FIELDS):
        missing = "times.csv" if is_folder else "sheet named Times"
        findings.refuse(str(path), f"has no {missing}, with a row for each product and a column for each machine")
    default_id = Entry(
        path.resolve().name if is_folder else path.stem,
        f"{path} (its name is the shop's id, unless the Settings sheet has a row Shop)",
    )
    return findings.document(shop_from(read_tables(tabs, options, findings), default_id, options, findings), str(path))


def holds_shop(path: str | Path, options: ReadOptions = NO_OPTIONS) -> bool:
    """Whether a sheet file is a whole shop, as against new orders with perhaps the times of their products."""
    findings = Findings()
    return any(named(tab.name, [SETTINGS, STAGES]) for tab in open_tabs(Path(path), options, findings))


def read_orders(path: str | Path, options: ReadOptions = NO_OPTIONS) -> Document:
    """The `data` of an `order.inserted` event from a CSV file or a workbook."""
    path = Path(path)
    findings = Findings()
    tabs = identify(_with_orders_named(open_tabs(path, options, findings)), findings)
    for sheet in [sheet for sheet in tabs if sheet not in (ORDERS, *TIME_FIELDS)]:
        findings.warn(tabs.pop(sheet).place, "not sent: only orders and their products are")
    tables = read_tables(tabs, options, findings)
    data = {"orders": records_from(tables[ORDERS], "orders", findings) if ORDERS in tables else []}
    if products := products_from(tables, findings):
        data["products"] = products
    if not data["orders"] and not findings.faults:
        advice = "" if ORDERS in tables else "; name the sheet that holds them Orders"
        findings.refuse(str(path), f"has no orders{advice}")
    return findings.document(data, str(path))


def _with_orders_named(tabs: list[Tab]) -> list[Tab]:
    """With no sheet named Orders, the only other one with anything in it holds them, whatever its name."""
    if any(named(tab.name, [ORDERS]) for tab in tabs):
        return tabs
    others = [sheet for sheet in SHEETS if sheet is not ORDERS]
    known = [tab for tab in tabs if tab.name.startswith(OWN_MARK) or misspelt(tab.name, others)]
    filled = [(tab, grid) for tab in tabs if tab not in known and (grid := tab.load(ORDERS)).rows]
    if len(filled) != 1:
        return tabs
    tab, grid = filled[0]
    return [Tab(ORDERS.title, tab.place, lambda _: grid), *known]


def _read_json(path: Path, options: ReadOptions) -> Document:
    name = name_of(path)
    warnings: list[str] = []
    text = decode(read_bytes(path), name, options.encoding, warnings)
    data = json_text.parse(json_text.unix_lines(text), name)
    if not isinstance(data, dict):
        raise refusal(name, "a shop is one JSON object, {...}, with id, stages and products")
    return Document(data, name, warnings=tuple(warnings))

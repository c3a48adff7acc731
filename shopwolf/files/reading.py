"""A shop, or new orders, from a file of any kind."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from domain.faults import refusal
from shopwolf.files import json_text, layout
from shopwolf.files.book import (
    OTHER_WORKBOOK_SUFFIXES,
    WORKBOOK_SUFFIXES,
    Tab,
    beside_titles,
    identify,
    open_tabs,
    read_tab,
    read_tables,
)
from shopwolf.files.csv_text import CSV_SUFFIXES
from shopwolf.files.decoding import decode
from shopwolf.files.disk import name_of, read_bytes, within_limit
from shopwolf.files.document import Document
from shopwolf.files.findings import Findings
from shopwolf.files.from_sheets import column_names_from, shop_from
from shopwolf.files.from_sheets.orders import orders_from
from shopwolf.files.from_sheets.products import products_from
from shopwolf.files.grid import Grid
from shopwolf.files.headings import fields_headed
from shopwolf.files.layout import ORDERS, SHEETS
from shopwolf.files.names import OWN_MARK, Sheet, misspelt, named
from shopwolf.files.options import NO_OPTIONS, ReadOptions
from shopwolf.files.table import Entry

_SENT_WITH_ORDERS = (ORDERS, layout.PROGRESS, *layout.PRODUCT_SHEETS, layout.COLUMNS)


def is_sheet(path: str | Path) -> bool:
    """Whether the name is that of a spreadsheet, even of a kind that `read_orders` will refuse with advice."""
    return Path(path).suffix.lower() in CSV_SUFFIXES + WORKBOOK_SUFFIXES + OTHER_WORKBOOK_SUFFIXES


def read_shop(path: str | Path, options: ReadOptions = NO_OPTIONS, *, content: bytes | None = None) -> Document:
    """A shop from JSON, a workbook or a folder of CSV files. Its meaning is not checked here.

    For an upload, give its `content`, and its name as the path.
    """
    path = Path(path)
    is_folder = content is None and os.path.isdir(path)
    if not is_folder and not is_sheet(path):
        return _read_json(path, options, content)
    if not is_folder and path.suffix.lower() in CSV_SUFFIXES:
        raise refusal(str(path), "one CSV file cannot hold a shop; name the folder with orders.csv and times.csv")
    findings = Findings()
    tabs = identify(open_tabs(path, findings, content), findings)
    if tabs.keys().isdisjoint(layout.PRODUCT_SHEETS):
        times, routing = ("times.csv", "routing.csv") if is_folder else ("sheet named Times", "Routing")
        layouts = f"with a row for each product and a column for each machine, and no {routing} either"
        findings.refuse(str(path), f"has no {times}, {layouts}")
    default_id = Entry(
        path.resolve().name if is_folder else path.stem,
        f"{path} (its name is the shop's id, unless the Settings sheet has a row Shop)",
    )
    return findings.document(shop_from(read_tables(tabs, options, findings), default_id, options, findings), str(path))


def holds_shop(path: str | Path) -> bool:
    """Whether a sheet file is a whole shop, as against new orders with perhaps the times of their products."""
    return _is_whole(open_tabs(Path(path), Findings()))


def read_orders(path: str | Path, options: ReadOptions = NO_OPTIONS) -> Document:
    """The `data` of an `order.inserted` event from a CSV file or a workbook."""
    return orders_in(Path(path), options)[0]


def orders_in(path: Path, options: ReadOptions, content: bytes | None = None) -> tuple[Document, Grid]:
    """Orders and their products, and the grid that the orders were read from."""
    findings = Findings()
    found = open_tabs(path, findings, content)
    if _is_whole(found):
        options = replace(options, columns=beside_titles(options.columns, _SENT_WITH_ORDERS))
    tabs = identify(_with_orders_named(found, options), findings)
    if others := [tabs.pop(sheet).name for sheet in list(tabs) if sheet not in _SENT_WITH_ORDERS]:
        findings.warn(str(path), f"only orders and their products are sent, and not {', '.join(others)}")
    tables = read_tables(tabs, options, findings)
    data = {"orders": orders_from(tables, findings)}
    if products := products_from(tables, findings):
        data["products"] = products
    if not data["orders"] and not findings.faults:
        advice = "" if ORDERS in tables else "; name the sheet that holds them Orders"
        findings.refuse(str(path), f"has no orders{advice}")
    return findings.document(data, str(path)), tables[ORDERS].grid


def read_column_names(path: str | Path, options: ReadOptions = NO_OPTIONS) -> dict[str, str]:
    """From another program's names for columns to ours: a JSON object, or a sheet with Their name and Our name."""
    path, findings = Path(path), Findings()
    if not is_sheet(path):
        names, _ = json_in(path, options)
        if not isinstance(names, dict) or not all(isinstance(name, str) and name for name in names.values()):
            raise refusal(str(path), 'must be one object from their names to ours, such as {"Auftrag": "Order"}')
        return names
    if not (tab := sheet_among(open_tabs(path, findings), layout.COLUMNS, options)):
        raise refusal(str(path), "has no sheet named Columns")
    names = column_names_from(read_tab(tab, layout.COLUMNS, options, findings), findings)
    if not names and not findings.faults:
        findings.refuse(str(path), "has no names; give a row for each, under Their name and Our name")
    return findings.document(names, str(path)).data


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


def json_in(path: Path, options: ReadOptions, content: bytes | None = None) -> tuple[Any, tuple[str, ...]]:
    """The value in a JSON file, and the warnings about its text."""
    name = name_of(path)
    warnings: list[str] = []
    text = decode(
        read_bytes(path) if content is None else within_limit(content, name), name, options.encoding, warnings
    )
    return json_text.parse(json_text.unix_lines(text), name), tuple(warnings)


def _is_whole(tabs: list[Tab]) -> bool:
    return any(named(tab.name, [layout.SETTINGS, layout.STAGES]) for tab in tabs)


def _with_orders_named(tabs: list[Tab], options: ReadOptions) -> list[Tab]:
    """With no sheet named Orders, the only one that is not known as another holds them."""
    if any(named(tab.name, [ORDERS]) for tab in tabs):
        return tabs
    others = [sheet for sheet in SHEETS if sheet is not ORDERS and (len(tabs) > 1 or not sheet.advanced)]
    known = [tab for tab in tabs if tab.name.startswith(OWN_MARK) or misspelt(tab.name, others)]
    found = sheet_among([tab for tab in tabs if tab not in known], ORDERS, options)
    return [replace(found, name=ORDERS.title), *known] if found else tabs


def _read_json(path: Path, options: ReadOptions, content: bytes | None) -> Document:
    data, warnings = json_in(path, options, content)
    if not isinstance(data, dict):
        raise refusal(name_of(path), "a shop is one JSON object, {...}, with id, stages and products")
    return Document(data, name_of(path), warnings=warnings)

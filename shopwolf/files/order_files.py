"""Orders, with the products that come with them, from a CSV file or a workbook."""

from dataclasses import replace
from pathlib import Path

from shopwolf.files import layout
from shopwolf.files.document import Document
from shopwolf.files.from_sheets.orders import orders_from
from shopwolf.files.from_sheets.products import products_from
from shopwolf.files.grid import Grid
from shopwolf.files.layout import ORDERS, SHEETS
from shopwolf.files.options import NO_OPTIONS, ReadOptions
from shopwolf.files.tables.book import Tab, beside_titles, identify, open_tabs, read_tables, sheet_among
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.names import OWN_MARK, misspelt, named

_SENT_WITH_ORDERS = (ORDERS, layout.PROGRESS, *layout.PRODUCT_SHEETS, layout.COLUMNS)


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
    tabs = identify(_with_orders_named(found, options), options, findings)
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

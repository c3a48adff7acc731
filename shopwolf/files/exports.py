"""An ERP's export of all open orders, as the data of `orders.synced`."""

import os
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from domain.faults import Fault, InputError, refusal
from domain.wording import counted
from shopwolf.files.document import Document
from shopwolf.files.formats.disk import name_of
from shopwolf.files.formats.json_text import json_in
from shopwolf.files.grid import Grid
from shopwolf.files.options import NO_OPTIONS, ReadOptions
from shopwolf.files.order_files import orders_in
from shopwolf.files.tables.book import is_sheet

_AGAIN = "export it again, or force the sync if the file is right"
_MOST_FAULTS = 20


def read_export(
    path: str | Path,
    options: ReadOptions = NO_OPTIONS,
    *,
    content: bytes | None = None,
    open_orders: Sequence[str] = (),
    force: bool = False,
) -> Document:
    """Reads a sheet of orders, a whole shop or JSON. For an upload, give its `content`, and its name as the path.

    Orders that are missing from an export get closed, so an empty file is refused. So is one that looks cut off or
    has altered ids, unless it is forced. `open_orders` are the shop's, in the order in which it received them.
    """
    path = Path(path)
    if is_sheet(path) or (content is None and os.path.isdir(path)):
        document, grid = orders_in(path, options, content)
        if not force:
            _refuse_if_cut_off(grid, [order["id"] for order in document.data["orders"]], open_orders)
    else:
        document = _read_json(path, options, content)
    if force:
        document.data["force"] = True
    else:
        _refuse_altered_ids(document, open_orders)
    return document


def _refuse_if_cut_off(grid: Grid, exported: list[str], open_orders: Sequence[str]) -> None:
    place = f"{grid.name}, row {max(grid.rows)}"
    if grid.ending == "short row":
        raise refusal(place, f"the file ends in the middle of this row, so it looks cut off; {_AGAIN}")
    if grid.ending == "no line break" and exported[-1] in open_orders:
        # Many whole files end so too. What gives a cut away is that all the orders after the last row are missing.
        later = open_orders[open_orders.index(exported[-1]) + 1 :]
        if len(later) > 1 and set(exported).isdisjoint(later):
            missing = f"the {counted(len(later), 'order')} that the shop has after this one"
            raise refusal(place, f"the file ends with no line break and lacks {missing}, so it looks cut off; {_AGAIN}")


def _refuse_altered_ids(document: Document, open_orders: Sequence[str]) -> None:
    """A spreadsheet turns 00123 into 123. The sync would close the one, with its progress, and insert the other."""
    ids = [str(order.get("id")) if isinstance(order, dict) else "" for order in document.data["orders"]]
    exported, known = set(ids), set(open_orders)
    missing = {_likeness(name): name for name in open_orders if name not in exported}
    faults = [
        Fault(f"orders[{index}].id", f"'{name}' is new while '{twin}' is missing, so the id looks altered; {_AGAIN}")
        for index, name in enumerate(ids)
        if name not in known and (twin := missing.get(_likeness(name)))
    ]
    if faults:
        raise InputError(map(document.locate, faults[:_MOST_FAULTS]))


def _likeness(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip().removesuffix(".0").lstrip("0")


def _read_json(path: Path, options: ReadOptions, content: bytes | None) -> Document:
    """A list of orders, or an object with `orders`: the event's data, the event itself or a whole shop."""
    value, warnings = json_in(path, options, content)
    if isinstance(value, dict) and "type" in value and isinstance(value.get("data"), dict):
        value = value["data"]
    if isinstance(value, list):
        value = {"orders": value}
    if not isinstance(value, dict) or not isinstance(value.get("orders"), list):
        raise refusal(name_of(path), 'must be a list of orders, or an object with one under "orders"')
    if not value["orders"]:
        raise refusal(name_of(path), "has no orders")
    if "stages" in value:
        value = {field: value[field] for field in ("orders", "products") if field in value}
    return Document(value, name_of(path), warnings=warnings)

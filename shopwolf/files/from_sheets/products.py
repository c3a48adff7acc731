"""The products: their tables of times, or their routes."""

import re
import unicodedata
from collections.abc import Sequence

from domain import limits
from shopwolf.files import layout
from shopwolf.files.document import Record
from shopwolf.files.from_sheets.records import agree, filled, is_first
from shopwolf.files.grid import shown
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.names import Sheet
from shopwolf.files.tables.table import Entry, Row, Table

_PRODUCT_FIELDS = ("family", "batch_size")
_NUMBERED = re.compile("[0-9]{1,18}")


def products_from(tables: dict[Sheet, Table], findings: Findings) -> list[Record]:
    products: dict[str, tuple[str, Record]] = {}
    for sheet in layout.PRODUCT_SHEETS:
        if not (table := tables.get(sheet)):
            continue
        findings.places.setdefault("products", table.grid.name)
        groups: dict[str, list[Row]] = {}
        for row in table.rows:
            groups.setdefault(row.value("product"), []).append(row)
        if sheet is layout.ROUTING:
            _warn_of_twins({name: rows[0].fields["product"] for name, rows in groups.items()}, "products", findings)
        for name, rows in groups.items():
            path, product = products.setdefault(name, (f"products[{len(products)}]", {"id": name}))
            findings.places.setdefault(path, rows[0].place)
            findings.places.setdefault(f"{path}.id", rows[0].fields["product"].place)
            if sheet is layout.ROUTING:
                _add_route(product, rows, path, findings)
            else:
                _add_times(product, layout.TIME_FIELDS[sheet], rows, path, findings)
    return [product for _, product in products.values()]


def step_order(ids: Sequence[str]) -> list[str]:
    """Steps that are all numbered, as 10, 20, 30, go by their numbers. Any others stay as they are listed."""
    return sorted(ids, key=int) if all(map(_NUMBERED.fullmatch, ids)) else list(ids)


def _warn_of_twins(names: dict[str, Entry], kind: str, findings: Findings) -> None:
    """Routing repeats its names from row to row, and one slip in typing would split a route or a step in two."""
    seen: dict[str, str] = {}
    for name, entry in names.items():
        if (twin := seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            findings.warn(
                entry.place, f"{shown(name)} and {shown(twin)} are read as two {kind}; is one of them mistyped?"
            )


def _add_times(product: Record, field: str, rows: list[Row], path: str, findings: Findings) -> None:
    seen: dict[str, Entry] = {}
    (row,) = [row for row in rows if is_first(product["id"], row.fields["product"], seen, findings)]
    findings.places[f"{path}.{field}"] = row.place
    product |= filled({name: row.fields[name] for name in _PRODUCT_FIELDS if name in row.fields}, path, findings)
    if times := filled(row.others, f"{path}.{field}", findings):
        product[field] = times


def _add_route(product: Record, rows: list[Row], path: str, findings: Findings) -> None:
    findings.places[f"{path}.steps"] = rows[0].place
    steps: dict[str, list[Row]] = {}
    for row in rows:
        steps.setdefault(row.value("step"), []).append(row)
        for field in _PRODUCT_FIELDS:
            agree(product, field, row.fields.get(field), path, "this holds for the whole product", findings)
    _warn_of_twins({name: rows[0].fields["step"] for name, rows in steps.items()}, "steps", findings)
    if any(row.value("sequence") is not None for row in rows):
        order = sorted(steps, key=lambda name: _sequence(steps[name], findings))
    else:
        order = step_order(list(steps))
    product["steps"] = [_step(steps[name], f"{path}.steps[{index}]", findings) for index, name in enumerate(order)]


def _sequence(rows: list[Row], findings: Findings) -> float:
    given = {number for row in rows if isinstance(number := row.value("sequence"), int | float)}
    if len(given) != 1:
        message = "this step needs one number here, since the column orders the steps of its product"
        findings.refuse(rows[-1].fields["sequence"].place, message)
    return min(given, default=0)


def _step(rows: list[Row], path: str, findings: Findings) -> Record:
    findings.places[path] = rows[0].place
    step = filled({"id": rows[0].fields["step"]}, path, findings)
    seen: dict[str, Entry] = {}
    for row in rows:
        where = row.fields.get("stage" if row.value("machine") is None else "machine")
        if where is None or where.value is None:
            findings.refuse(row.place, "names no machine; fill in Machine or Stage")
        elif is_first(where.value, where, seen, findings):
            _add_step_times(step, row, where, path, findings)
        for column in layout.STEP_COLUMNS:
            field = column.field.removeprefix("step_")
            agree(step, field, row.fields.get(column.field), path, "this holds for the whole step", findings)
    return step


def _add_step_times(step: Record, row: Row, where: Entry, path: str, findings: Findings) -> None:
    cells = {field: row.fields[field] for field in layout.TIME_FIELDS.values() if field in row.fields}
    times = {field: entry for field, entry in cells.items() if entry.value is not None}
    if not times and not any(findings.has_refused(entry.place) for entry in cells.values()):
        findings.refuse(row.place, "has no time; fill in Seconds per piece or Seconds per batch, or remove the row")
    for field, entry in times.items():
        step.setdefault(field, {})[where.value] = entry.value
        # The one path stands for two cells. A time that is a plain number leaves the machine's name to be at fault.
        is_plain = isinstance(entry.value, int | float) and 0 <= entry.value <= limits.HORIZON_HOURS * 3600
        findings.places[f"{path}.{field}.{where.value}"] = where.place if is_plain else entry.place

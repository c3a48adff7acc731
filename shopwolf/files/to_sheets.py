"""From a shop in the form of the JSON contract to pages that read back as the same shop."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from domain.faults import Fault, InputError
from shopwolf.files import layout
from shopwolf.files.cells import Kind
from shopwolf.files.dates import WEEKDAYS
from shopwolf.files.grid import Cell, Page
from shopwolf.files.headings import names_machine
from shopwolf.files.layout import Column, Sheet
from shopwolf.files.spelling import id_text, quoted, reads_as, spell

Record = dict[str, Any]
Rows = list[list[Cell | None]]


def pages_of(shop: Record) -> list[Page]:
    """The pages of a valid shop. Those that would say nothing are left out."""
    if faults := [Fault(path, "has no place in a spreadsheet") for path in _homeless_fields(shop)]:
        raise InputError(faults)
    calendar = shop.get("calendar") or {}
    pages = [_page(layout.ORDERS, _rows(layout.ORDERS, shop["orders"]))] if shop.get("orders") is not None else []
    pages.append(_times_page(layout.TIMES, shop["products"], shop["stages"]))
    optional = [
        _times_page(layout.BATCH_TIMES, [p for p in shop["products"] if p.get("seconds_per_batch")], shop["stages"]),
        _page(layout.STAGES, [row for stage in shop["stages"] for row in _stage_rows(stage)]),
        _page(layout.CHANGEOVERS, _rows(layout.CHANGEOVERS, _changeovers(shop["stages"]))),
        _page(layout.SHIFTS, list(_shift_rows(calendar.get("shifts") or {}))),
        _page(layout.HOLIDAYS, [[spell(Kind.DATE, day)] for day in calendar.get("holidays") or ()]),
        _page(layout.DOWNTIME, _rows(layout.DOWNTIME, shop.get("downtime") or ())),
        _page(layout.SETTINGS, list(_setting_rows(shop))),
    ]
    return pages + [page for page in optional if page.rows]


def _homeless_fields(shop: Record) -> Iterator[str]:
    """Fields that writing would lose."""
    lists = {
        "orders": _fields(layout.ORDERS.columns),
        "downtime": _fields(layout.DOWNTIME.columns),
        "stages": _fields(layout.STAGES.columns) | {"changeover_hours"},
        "products": _fields(layout.TIMES.columns) | {"id", *layout.TIME_FIELDS.values()},
    }
    settings = _fields(layout.SETTING_ROWS) | {"calendar.shifts", "calendar.holidays"}
    for key, value in shop.items():
        if key in lists:
            for index, record in enumerate(value or ()):
                yield from (f"{key}[{index}].{field}" for field in record if field not in lists[key])
        elif value is not None:
            paths = [f"{key}.{field}" for field in value] if isinstance(value, dict) else [key]
            yield from (path for path in paths if path not in settings)


def _fields(columns: Iterable[Column]) -> set[str]:
    return {column.field for column in columns}


def _page(sheet: Sheet, rows: Rows, machines: Sequence[str] = ()) -> Page:
    return Page(sheet.title, [*(column.title for column in sheet.columns), *machines], rows, sheet.note)


def _rows(sheet: Sheet, records: Iterable[Record]) -> Rows:
    return [[_cell(column, record.get(column.field)) for column in sheet.columns] for record in records]


def _cell(column: Column, value: Any) -> Cell | None:
    # A row that equals the headings would be skipped as a repeat of them.
    return quoted(value) if value == column.title else spell(column.kind, value)


def _times_page(sheet: Sheet, products: list[Record], stages: list[Record]) -> Page:
    times = [product.get(layout.TIME_FIELDS[sheet]) or {} for product in products]
    used = dict.fromkeys(key for entries in times for key in entries)
    flow = [id_text(key) for stage in stages for key in (stage["id"], *stage["machines"])]
    keys = [key for key in dict.fromkeys([*flow, *used]) if key in used]
    rows = _rows(sheet, (product | {"product": product["id"]} for product in products))
    for row, entries in zip(rows, times, strict=True):
        row += [spell(Kind.SECONDS, entries.get(key)) for key in keys]
    plain = {key for key in keys if names_machine(key, sheet) and reads_as(Kind.TEXT, key, key)}
    return _page(sheet, rows, [key if key in plain else quoted(key) for key in keys])


def _stage_rows(stage: Record) -> Rows:
    """One row, or one for each machine if their names would not survive in a list."""
    machines = [id_text(machine) for machine in stage["machines"]]
    listed = ", ".join(machines)
    cells = [listed] if reads_as(Kind.TEXTS, listed, machines) else map(quoted, machines)
    name, transfer = _cell(layout.STAGES.columns[0], stage["id"]), spell(Kind.HOURS, stage.get("transfer_hours"))
    return [[name, cell, transfer] for cell in cells]


def _changeovers(stages: list[Record]) -> Iterator[Record]:
    for stage in stages:
        for before, afters in (stage.get("changeover_hours") or {}).items():
            for after, hours in afters.items():
                yield {"stage": stage["id"], "from": before, "to": after, "hours": hours}


def _shift_rows(shifts: Record) -> Iterator[list[Cell | None]]:
    """Days in a row with the same shifts share their rows, as Mon-Fri."""
    for spans, group in groupby((day[:3] for day in WEEKDAYS), key=shifts.get):
        first, *rest = map(str.title, group)
        for start, end in spans or ():
            yield [f"{first}-{rest[-1]}" if rest else first, spell(Kind.CLOCK, start), spell(Kind.CLOCK, end)]


def _setting_rows(shop: Record) -> Iterator[list[Cell | None]]:
    """Those with no value too, so that the planner sees what can be set."""
    for setting in layout.SETTING_ROWS:
        group, _, field = setting.field.rpartition(".")
        values = (shop.get(group) or {}) if group else shop
        yield [setting.title, spell(setting.kind, values.get(field))]

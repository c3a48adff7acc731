"""From a shop in the form of the JSON contract to pages that read back as the same shop."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from domain.faults import Fault, InputError
from shopwolf.files import layout
from shopwolf.files.cells.dates import WEEKDAYS
from shopwolf.files.cells.kinds import ALWAYS, DASHES, Kind
from shopwolf.files.cells.writer import id_text, quoted, reads_as, spell
from shopwolf.files.document import Record
from shopwolf.files.from_sheets.products import step_order
from shopwolf.files.grid import Cell, Page
from shopwolf.files.tables.headings import names_machine
from shopwolf.files.tables.names import OWN_MARK, Column, Sheet, column_named, misspelt, simplified
from shopwolf.files.to_sheets.unplaced import unplaced_fields

Cells = dict[str, Cell | None]  # a row by the fields of its columns


def pages_of(shop: Record) -> list[Page]:
    """The pages of a valid shop. Those that would say nothing are left out."""
    if faults := [Fault(path, "has no place in a spreadsheet") for path in unplaced_fields(shop)]:
        raise InputError(faults)
    calendars = {None: shop.get("calendar") or {}, **(shop.get("calendars") or {})}
    names = shop.get("columns") or {}
    pages = [
        *_order_pages(shop.get("orders") or [], names),
        *_product_pages(shop["products"], shop["stages"]),
        _page(layout.STAGES, [row for stage in shop["stages"] for row in _stage_rows(stage)]),
        *(_records_page(sheet, shop.get(field) or ()) for sheet, field in layout.PLAIN_LISTS.items()),
        _records_page(layout.CHANGEOVERS, _changeovers(shop["stages"])),
        _page(layout.SHIFTS, [row for name, calendar in calendars.items() for row in _shift_rows(name, calendar)]),
        _records_page(layout.HOLIDAYS, _holidays(calendars)),
        _records_page(layout.COLUMNS, ({"theirs": theirs, "ours": ours} for theirs, ours in names.items())),
        _page(layout.SETTINGS, list(_setting_rows(shop))),
    ]
    kept_empty = {layout.TIMES.title, layout.ORDERS.title if shop.get("orders") is not None else None}
    by_title = {page.name: page for page in pages if page.rows or page.name in kept_empty}
    return [by_title[sheet.title] for sheet in layout.SHEETS if sheet.title in by_title]


def _page(sheet: Sheet, rows: Sequence[Cells], others: Mapping[str, list[Cell | None]] | None = None) -> Page:
    """`others` are the further columns, by their headings."""
    shown = [c for c in sheet.columns if not c.advanced or any(row.get(c.field) is not None for row in rows)]
    columns = {column.title: [row.get(column.field) for row in rows] for column in shown} | dict(others or {})
    return Page(sheet.title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)], sheet.note)


def _records_page(sheet: Sheet, records: Iterable[Record]) -> Page:
    return _page(sheet, [_cells(sheet, record) for record in records])


def _cells(sheet: Sheet, record: Record) -> Cells:
    return {column.field: _cell(column, record.get(column.field)) for column in sheet.columns}


def _cell(column: Column, value: Any) -> Cell | None:
    cell = spell(column.kind, value)
    # A row that equals the headings would be skipped as a repeat of them.
    is_mistakable = cell == column.title or (column.advanced and cell in DASHES)
    return spell(column.kind, value, literally=True) if is_mistakable else cell


def _order_pages(orders: list[Record], names: Mapping[str, str]) -> list[Page]:
    """Progress stands beside its order if it is one entry for all batches everywhere, else on a sheet of its own."""
    progress = [order.get("progress") or [] for order in orders]
    is_beside = all(len(entries) <= 1 and all(e.get("batch") is None for e in entries) for entries in progress)
    pairs = list(zip(orders, progress, strict=True))
    rows = [_cells(layout.ORDERS, order | (entries[0] if entries and is_beside else {})) for order, entries in pairs]
    labels = [order.get("labels") or {} for order in orders]
    mapped = set(map(simplified, names))
    others = {
        _label_heading(name, mapped): [spell(Kind.LABEL, each.get(name)) for each in labels]
        for name in dict.fromkeys(name for each in labels for name in each)
    }
    apart = [entry | {"order": order["id"]} for order, entries in pairs for entry in entries if not is_beside]
    return [_page(layout.ORDERS, rows, others), _records_page(layout.PROGRESS, apart)]


def _label_heading(name: str, mapped: set[str]) -> str:
    """In quotes if it would be taken for anything but this label."""
    is_taken = column_named(name, layout.ORDERS) or misspelt(name, layout.ORDERS.columns) or simplified(name) in mapped
    return name if not is_taken and not name.startswith(OWN_MARK) and reads_as(Kind.TEXT, name, name) else quoted(name)


def _product_pages(products: list[Record], stages: list[Record]) -> list[Page]:
    """Routing alone, if every product has steps. Otherwise Times lists them all, which keeps their order."""
    routed = [product for product in products if product.get("steps")]
    is_alone = bool(routed) and len(routed) == len(products)
    routing = _records_page(layout.ROUTING, (row for product in routed for row in _routing(product, is_alone)))
    if is_alone:
        return [routing]
    by_batch = [product for product in products if product.get("seconds_per_batch")]
    return [_times_page(layout.TIMES, products, stages), _times_page(layout.BATCH_TIMES, by_batch, stages), routing]


def _routing(product: Record, with_own_fields: bool) -> Iterator[Record]:
    own = {field: product.get(field) for field in ("family", "batch_size") if with_own_fields}
    ids = [id_text(step["id"]) for step in product["steps"]]
    needs_sequence = step_order(ids) != ids
    for number, step in enumerate(product["steps"], 1):
        tables = {field: step.get(field) or {} for field in layout.TIME_FIELDS.values()}
        once = {column.field: step.get(column.field.removeprefix("step_")) for column in layout.STEP_COLUMNS} | own
        for machine in dict.fromkeys(key for table in tables.values() for key in table):
            row = {"product": product["id"], "step": step["id"], "machine": machine}
            times = {field: table.get(machine) for field, table in tables.items()}
            yield row | times | once | {"sequence": number if needs_sequence else None}
            once = own = {}


def _times_page(sheet: Sheet, products: list[Record], stages: list[Record]) -> Page:
    times = [product.get(layout.TIME_FIELDS[sheet]) or {} for product in products]
    used = dict.fromkeys(key for entries in times for key in entries)
    flow = [id_text(key) for stage in stages for key in (stage["id"], *stage["machines"])]
    keys = [key for key in dict.fromkeys([*flow, *used]) if key in used]
    plain = {key for key in keys if names_machine(key, sheet) and reads_as(Kind.TEXT, key, key)}
    others = {key if key in plain else quoted(key): [spell(Kind.SECONDS, t.get(key)) for t in times] for key in keys}
    return _page(sheet, [_cells(sheet, product | {"product": product["id"]}) for product in products], others)


def _stage_rows(stage: Record) -> list[Cells]:
    """One row, or one for each machine if their names would not survive in a list."""
    machines = [id_text(machine) for machine in stage["machines"]]
    listed = ", ".join(machines)
    cells = [listed] if reads_as(Kind.TEXTS, listed, machines) else map(quoted, machines)
    return [_cells(layout.STAGES, stage) | {"machines": cell} for cell in cells]


def _changeovers(stages: list[Record]) -> Iterator[Record]:
    for stage in stages:
        for before, afters in (stage.get("changeover_hours") or {}).items():
            for after, hours in afters.items():
                yield {"stage": stage["id"], "from": before, "to": after, "hours": hours}


def _shift_rows(name: str | None, calendar: Record) -> Iterator[Cells]:
    """Days in a row with the same shifts share their rows, as Mon-Fri. The shop's own calendar has no name."""
    shifts = calendar.get("shifts") or {}
    if name is not None and not shifts:
        yield _cells(layout.SHIFTS, {"calendar": name}) | {"days": ALWAYS}
    for spans, group in groupby((day[:3] for day in WEEKDAYS), key=shifts.get):
        first, *rest = map(str.title, group)
        for start, end in spans or ():
            row = _cells(layout.SHIFTS, {"from": start, "until": end, "calendar": name})
            yield row | {"days": f"{first}-{rest[-1]}" if rest else first}


def _holidays(calendars: Mapping[str | None, Record]) -> Iterator[Record]:
    return ({"date": day, "calendar": name} for name, each in calendars.items() for day in each.get("holidays") or ())


def _setting_rows(shop: Record) -> Iterator[Cells]:
    """Those with no value too, so that the planner sees what can be set."""
    for setting in layout.SETTING_ROWS:
        group, _, field = setting.field.rpartition(".")
        values = (shop.get(group) or {}) if group else shop
        yield {"setting": setting.title, "value": spell(setting.kind, values.get(field))}

"""The orders, with their labels and their progress."""

from domain.faults import suggestion
from shopwolf.files import layout
from shopwolf.files.document import Record
from shopwolf.files.from_sheets.records import filled
from shopwolf.files.grid import shown
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.names import Sheet
from shopwolf.files.tables.table import Entry, Row, Table


def orders_from(tables: dict[Sheet, Table], findings: Findings) -> list[Record]:
    orders = []
    if table := tables.get(layout.ORDERS):
        findings.places["orders"] = table.grid.name
        orders = [_order(row, f"orders[{index}]", findings) for index, row in enumerate(table.rows)]
    if table := tables.get(layout.PROGRESS):
        _add_progress_sheet(orders, table, findings)
    return orders


def _order(row: Row, path: str, findings: Findings) -> Record:
    findings.places[path] = row.place
    fields = dict(row.fields)
    progress = {column.field: fields.pop(column.field) for column in layout.PROGRESS_COLUMNS if column.field in fields}
    order = filled(fields, path, findings)
    if labels := filled(row.others, f"{path}.labels", findings):
        order["labels"] = labels
    if row.value("step") is not None:
        _add_progress(order, progress, row, path, findings)
    elif row.value("done") or row.value("machine"):
        findings.refuse(progress["step"].place, "has no value, though the row gives progress; name the step")
    return order


def _add_progress_sheet(orders: list[Record], table: Table, findings: Findings) -> None:
    indices = {order["id"]: index for index, order in enumerate(orders)}
    for row in table.rows:
        fields = dict(row.fields)
        name = fields.pop("order")
        if (index := indices.get(name.value)) is None:
            hint = suggestion(name.value, indices) if len(findings.faults) < 20 else ""
            findings.refuse(name.place, f"there is no order {shown(name.value)}{hint}")
        else:
            _add_progress(orders[index], fields, row, f"orders[{index}]", findings)


def _add_progress(order: Record, fields: dict[str, Entry], row: Row, path: str, findings: Findings) -> None:
    entries = order.setdefault("progress", [])
    findings.places.setdefault(f"{path}.progress", row.place)
    path = f"{path}.progress[{len(entries)}]"
    findings.places[path] = row.place
    entries.append(filled(fields, path, findings))

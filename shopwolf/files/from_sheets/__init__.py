"""From tables to a shop in the form of the JSON contract, noting where each field came from."""

from shopwolf.files import layout
from shopwolf.files.document import Record
from shopwolf.files.from_sheets.calendars import add_holidays, add_shifts
from shopwolf.files.from_sheets.orders import orders_from
from shopwolf.files.from_sheets.products import products_from
from shopwolf.files.from_sheets.records import filled, is_first, records_from
from shopwolf.files.from_sheets.settings import add_settings
from shopwolf.files.from_sheets.stages import stages_from
from shopwolf.files.options import ReadOptions
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.names import Sheet
from shopwolf.files.tables.table import Entry, Table


def shop_from(tables: dict[Sheet, Table], default_id: Entry, options: ReadOptions, findings: Findings) -> Record:
    shop: Record = {"id": default_id.value, "stages": stages_from(tables, findings)}
    shop["products"] = products_from(tables, findings)
    if layout.ORDERS in tables or layout.PROGRESS in tables:
        shop["orders"] = orders_from(tables, findings)
    for sheet, field in layout.PLAIN_LISTS.items():
        if (table := tables.get(sheet)) and (table.rows or not sheet.advanced):
            shop[field] = records_from(table, field, findings)
    findings.places["id"] = default_id.place
    if table := tables.get(layout.SETTINGS):
        add_settings(shop, table, options, findings)
    if table := tables.get(layout.SHIFTS):
        add_shifts(shop, table, findings)
    if table := tables.get(layout.HOLIDAYS):
        add_holidays(shop, table, findings)
    if (table := tables.get(layout.COLUMNS)) and table.rows:
        shop["columns"] = column_names_from(table, findings)
    return shop


def column_names_from(table: Table, findings: Findings) -> dict[str, str]:
    findings.places["columns"] = table.grid.name
    seen: dict[str, Entry] = {}
    rows = [row for row in table.rows if is_first(row.value("theirs"), row.fields["theirs"], seen, findings)]
    return filled({row.value("theirs"): row.fields["ours"] for row in rows}, "columns", findings)

"""The Settings sheet, which has a row for each field."""

from domain.faults import suggestion
from shopwolf.files import layout
from shopwolf.files.cells.reader import CellReader
from shopwolf.files.document import Record
from shopwolf.files.from_sheets.records import is_first
from shopwolf.files.grid import shown
from shopwolf.files.options import ReadOptions
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.names import OWN_MARK, Column, named
from shopwolf.files.tables.table import Entry, Row, Table, read_entry


def add_settings(shop: Record, table: Table, options: ReadOptions, findings: Findings) -> None:
    for setting in layout.SETTING_ROWS:
        findings.places.setdefault(setting.field, f"{table.grid.name} ({setting.title})")
    given = _given_settings(table.rows, findings)
    reader = CellReader(((setting.kind, raw.value) for setting, raw in given.items()), options, table.grid.delimiter)
    for setting, raw in given.items():
        place = findings.places[setting.field] = raw.place.removesuffix("(value)") + f"({setting.field})"
        if (value := read_entry(reader, setting, raw.value, place, findings).value) is not None:
            group, _, field = setting.field.rpartition(".")
            (shop.setdefault(group, {}) if group else shop)[field] = value


def _given_settings(rows: list[Row], findings: Findings) -> dict[Column, Entry]:
    given = {}
    seen: dict[Column, Entry] = {}
    for row in rows:
        name = row.fields["setting"]
        if setting := named(name.value, layout.SETTING_ROWS):
            if is_first(setting, name, seen, findings) and row.value("value") is not None:
                given[setting] = row.fields["value"]
        elif not name.value.startswith(OWN_MARK):
            titles = [setting.title for setting in layout.SETTING_ROWS]
            advice = suggestion(name.value.capitalize(), titles) or f"; the settings are {', '.join(titles)}"
            findings.refuse(name.place, f"{shown(name.value)} is not a setting{advice}")
    return given

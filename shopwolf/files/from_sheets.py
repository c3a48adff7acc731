"""From tables to a shop in the form of the JSON contract, noting where each field came from."""

from typing import Any

from domain.faults import suggestion
from shopwolf.files import layout
from shopwolf.files.cells import CellReader
from shopwolf.files.findings import Findings
from shopwolf.files.grid import shown
from shopwolf.files.layout import Column, Sheet
from shopwolf.files.options import ReadOptions
from shopwolf.files.table import Entry, Row, Table, read_entry

Record = dict[str, Any]


def shop_from(tables: dict[Sheet, Table], default_id: Entry, options: ReadOptions, findings: Findings) -> Record:
    shop: Record = {"id": default_id.value}
    if table := tables.get(layout.STAGES):
        shop["stages"] = _stages(table, findings)
    else:
        shop["stages"] = _stage_per_column(tables, findings)
    if table := tables.get(layout.CHANGEOVERS):
        _add_changeovers(shop["stages"], table, findings)
    shop["products"] = products_from(tables, findings)
    for field, sheet in (("orders", layout.ORDERS), ("downtime", layout.DOWNTIME)):
        if table := tables.get(sheet):
            shop[field] = records_from(table, field, findings)
    findings.places["id"] = default_id.place
    if table := tables.get(layout.SETTINGS):
        _add_settings(shop, table, options, findings)
    if table := tables.get(layout.SHIFTS):
        _add_shifts(shop, table, findings)
    if table := tables.get(layout.HOLIDAYS):
        _add_holidays(shop, table, findings)
    return shop


def records_from(table: Table, path: str, findings: Findings) -> list[Record]:
    """A list with one record to a row."""
    findings.places[path] = table.grid.name
    records = []
    for index, row in enumerate(table.rows):
        findings.places[f"{path}[{index}]"] = row.place
        records.append(_filled(row.fields, f"{path}[{index}]", findings))
    return records


def _filled(entries: dict[str, Entry], path: str, findings: Findings) -> Record:
    findings.places.update((f"{path}.{field}", entry.place) for field, entry in entries.items())
    return {field: entry.value for field, entry in entries.items() if entry.value is not None}


def _is_first(key: Any, entry: Entry, seen: dict[Any, Entry], findings: Findings) -> bool:
    """Refuses a row that says again what another has said, since one of the two would be lost."""
    first = seen.setdefault(key, entry)
    if first is not entry:
        findings.refuse(entry.place, f"repeats {first.place}; keep one of the two rows")
    return first is entry


def products_from(tables: dict[Sheet, Table], findings: Findings) -> list[Record]:
    products: dict[str, tuple[str, Record]] = {}
    for sheet, field in layout.TIME_FIELDS.items():
        if not (table := tables.get(sheet)):
            continue
        findings.places.setdefault("products", table.grid.name)
        seen: dict[str, Entry] = {}
        for row in table.rows:
            others = dict(row.fields)
            name = others.pop("product")
            if not _is_first(name.value, name, seen, findings):
                continue
            path, product = products.setdefault(name.value, (f"products[{len(products)}]", {"id": name.value}))
            findings.places.setdefault(path, row.place)
            findings.places.setdefault(f"{path}.id", name.place)
            findings.places[f"{path}.{field}"] = row.place
            product |= _filled(others, path, findings)
            if times := _filled(row.machines, f"{path}.{field}", findings):
                product[field] = times
    return [product for _, product in products.values()]


def _stages(table: Table, findings: Findings) -> list[Record]:
    """A stage may go on over several rows, each with more of its machines."""
    findings.places["stages"] = table.grid.name
    stages: list[Record] = []
    for row in table.rows:
        if not stages or stages[-1]["id"] != row.value("id"):
            path = f"stages[{len(stages)}]"
            findings.places[path] = row.place
            stages.append(_filled(row.fields, path, findings) | {"machines": []})
        stage = stages[-1]
        for machine in row.value("machines"):
            findings.places[f"{path}.machines[{len(stage['machines'])}]"] = row.fields["machines"].place
            stage["machines"].append(machine)
        if (transfer := row.value("transfer_hours")) is not None:
            place = findings.places[f"{path}.transfer_hours"] = row.fields["transfer_hours"].place
            if stage.setdefault("transfer_hours", transfer) != transfer:
                findings.refuse(
                    place, f"differs from the {stage['transfer_hours']} above; a stage has one transfer time"
                )
    return stages


def _stage_per_column(tables: dict[Sheet, Table], findings: Findings) -> list[Record]:
    timed = [tables[sheet] for sheet in layout.TIME_FIELDS if sheet in tables]
    machines = {name: place for table in timed for name, place in table.machines.items()}
    if timed:
        findings.places["stages"] = timed[0].grid.name
        flow = ", ".join(machines)
        findings.warn(timed[0].grid.name, f"with no Stages sheet, each column is a stage with one machine: {flow}")
    findings.places.update((f"stages[{index}]", place) for index, place in enumerate(machines.values()))
    return [{"id": name, "machines": [name]} for name in machines]


def _add_changeovers(stages: list[Record], table: Table, findings: Findings) -> None:
    indices = {stage["id"]: index for index, stage in enumerate(stages)}
    seen: dict[tuple[str, str, str], Entry] = {}
    for row in table.rows:
        stage, before, after = row.value("stage"), row.value("from"), row.value("to")
        if stage not in indices:
            findings.refuse(row.fields["stage"].place, f"there is no stage {shown(stage)}{suggestion(stage, indices)}")
        elif _is_first((stage, before, after), row.fields["hours"], seen, findings):
            path = f"stages[{indices[stage]}].changeover_hours"
            findings.places[path] = table.grid.name
            findings.places.setdefault(f"{path}.{before}", row.fields["from"].place)
            findings.places[f"{path}.{before}.{after}"] = row.place
            stages[indices[stage]].setdefault("changeover_hours", {}).setdefault(before, {})[after] = row.value("hours")


def _add_shifts(shop: Record, table: Table, findings: Findings) -> None:
    findings.places["calendar"] = findings.places["calendar.shifts"] = table.grid.name
    for row in table.rows:
        for day in row.value("days"):
            shifts = shop.setdefault("calendar", {}).setdefault("shifts", {}).setdefault(day, [])
            path = f"calendar.shifts.{day}[{len(shifts)}]"
            findings.places[path] = row.place
            findings.places[f"{path}[0]"] = row.fields["from"].place
            findings.places[f"{path}[1]"] = row.fields["until"].place
            shifts.append([row.value("from"), row.value("until")])


def _add_holidays(shop: Record, table: Table, findings: Findings) -> None:
    findings.places["calendar.holidays"] = table.grid.name
    for index, row in enumerate(table.rows):
        findings.places[f"calendar.holidays[{index}]"] = row.fields["date"].place
        shop.setdefault("calendar", {}).setdefault("holidays", []).append(row.value("date"))


def _add_settings(shop: Record, table: Table, options: ReadOptions, findings: Findings) -> None:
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
        if setting := layout.named(name.value, layout.SETTING_ROWS):
            if _is_first(setting, name, seen, findings) and row.value("value") is not None:
                given[setting] = row.fields["value"]
        elif not name.value.startswith(layout.OWN_MARK):
            titles = [setting.title for setting in layout.SETTING_ROWS]
            advice = suggestion(name.value.capitalize(), titles) or f"; the settings are {', '.join(titles)}"
            findings.refuse(name.place, f"{shown(name.value)} is not a setting{advice}")
    return given

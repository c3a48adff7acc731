"""Rows as records, with a note of the cell that each field came from."""

from typing import Any

from shopwolf.files.document import Record
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.table import Entry, Table


def records_from(table: Table, path: str, findings: Findings) -> list[Record]:
    """A list with one record to a row."""
    findings.places[path] = table.grid.name
    records = []
    for index, row in enumerate(table.rows):
        findings.places[f"{path}[{index}]"] = row.place
        records.append(filled(row.fields, f"{path}[{index}]", findings))
    return records


def filled(entries: dict[str, Entry], path: str, findings: Findings) -> Record:
    findings.places.update((f"{path}.{field}", entry.place) for field, entry in entries.items())
    return {field: entry.value for field, entry in entries.items() if entry.value is not None}


def is_first(key: Any, entry: Entry, seen: dict[Any, Entry], findings: Findings) -> bool:
    """Refuses a row that says again what another has said, since one of the two would be lost."""
    first = seen.setdefault(key, entry)
    if first is not entry:
        findings.refuse(entry.place, f"repeats {first.place}; keep one of the two rows")
    return first is entry


def agree(record: Record, field: str, entry: Entry | None, path: str, whose: str, findings: Findings) -> None:
    """Takes a value that may stand on any of a record's rows, and refuses a row that gives another."""
    if entry is None:
        return
    if field not in record:
        findings.places[f"{path}.{field}"] = entry.place
    if entry.value is not None and record.setdefault(field, entry.value) != entry.value:
        findings.refuse(entry.place, f"differs from {findings.places[f'{path}.{field}']}; {whose}")

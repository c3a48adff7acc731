"""The file of `--columns`."""

from pathlib import Path

from domain.faults import refusal
from shopwolf.files import layout
from shopwolf.files.formats.json_text import json_in
from shopwolf.files.from_sheets import column_names_from
from shopwolf.files.options import NO_OPTIONS, ReadOptions
from shopwolf.files.tables.book import is_sheet, open_tabs, read_tab, sheet_among
from shopwolf.files.tables.findings import Findings


def read_column_names(path: str | Path, options: ReadOptions = NO_OPTIONS) -> dict[str, str]:
    """From another program's names for columns to ours: a JSON object, or a sheet with Their name and Our name."""
    path, findings = Path(path), Findings()
    if not is_sheet(path):
        names, _ = json_in(path, options)
        if not isinstance(names, dict) or not all(isinstance(name, str) and name for name in names.values()):
            raise refusal(str(path), 'must be one object from their names to ours, such as {"Auftrag": "Order"}')
        return names
    if not (tab := sheet_among(open_tabs(path, findings), layout.COLUMNS, options)):
        raise refusal(str(path), "has no sheet named Columns")
    names = column_names_from(read_tab(tab, layout.COLUMNS, options, findings), findings)
    if not names and not findings.faults:
        findings.refuse(str(path), "has no names; give a row for each, under Their name and Our name")
    return findings.document(names, str(path)).data

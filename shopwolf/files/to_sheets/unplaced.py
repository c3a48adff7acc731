"""The fields of a shop that no sheet has a place for. Writing would lose them, so it refuses."""

from collections.abc import Iterable, Iterator
from typing import Any

from shopwolf.files import layout
from shopwolf.files.tables.names import Column


def _fields(columns: Iterable[Column], *more: str) -> dict[str, Any]:
    return dict.fromkeys([*(column.field for column in columns), *more])


def _settings(group: str) -> dict[str, Any]:
    paths = (setting.field.rpartition(".") for setting in layout.SETTING_ROWS)
    return {field: None for own, _, field in paths if own == group}


_TIMES = tuple(layout.TIME_FIELDS.values())
_CALENDAR = dict.fromkeys(("shifts", "holidays"))
_ANY_NAME = "*"

# The shape of a shop. Each field has the shape of its own record or records, or None if it is written whole.
PLACED: dict[str, Any] = {
    **_settings(""),
    **{field: _fields(sheet.columns) for sheet, field in layout.PLAIN_LISTS.items()},
    "stages": _fields(layout.STAGES.columns, "changeover_hours"),
    "products": _fields(layout.TIMES.columns[1:], "id", *_TIMES)
    | {"steps": _fields(layout.STEP_COLUMNS[1:], "id", "family", *_TIMES)},
    "orders": _fields((column for column in layout.ORDERS.columns if column not in layout.PROGRESS_COLUMNS), "labels")
    | {"progress": _fields(layout.PROGRESS.columns[1:])},
    "calendar": _settings("calendar") | _CALENDAR,
    "calendars": {_ANY_NAME: _CALENDAR},
    "policy": _settings("policy"),
    "solver": _settings("solver"),
    "columns": None,
}


def unplaced_fields(value: Any, shape: dict[str, Any] | None = PLACED, path: str = "") -> Iterator[str]:
    if shape is not None and isinstance(value, list):
        for index, record in enumerate(value):
            yield from unplaced_fields(record, shape, f"{path}[{index}]")
    elif shape is not None and isinstance(value, dict):
        for field, inner in value.items():
            inner_path = f"{path}.{field}" if path else field
            if field in shape or _ANY_NAME in shape:
                yield from unplaced_fields(inner, shape.get(field, shape.get(_ANY_NAME)), inner_path)
            elif inner is not None:
                yield inner_path

"""A published plan as tables."""

import json
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from shopwolf.files.cells.kinds import Kind
from shopwolf.files.cells.writer import spell
from shopwolf.files.document import Record
from shopwolf.files.grid import Cell, Page
from shopwolf.files.work_lists import Bound, by_machine, detailed_operations, work_list
from shopwolf.times import as_given, on_shop_clock

_OPERATION_FIELDS = (
    *("order", "batch", "stage", "machine", "product", "quantity"),
    *("start", "end", "start_at", "end_at", "changeover", "status", "pinned"),
    *("step", "run", "changeover_start", "changeover_start_at", "needs", "done", "scrapped", "segments"),
    *("reported", "paused", "overdue", "due", "due_at"),
)
_ORDER_COLUMNS = {"order": "Order", "product": "Product", "quantity": "Quantity"}
_DELIVERY_COLUMNS = _ORDER_COLUMNS | {
    "batches": "Batches",
    "due_at": "Due",
    "completion_at": "Completion",
    "due": "Due (h)",
    "completion": "Completion (h)",
    "late": "Late (h)",
    "expedited": "Expedited",
    "late_elapsed": "Late (real h)",
    "short": "Short",
}
_HELD_COLUMNS = _ORDER_COLUMNS | {
    "due_at": "Due",
    "expected_at": "Expected",
    "due": "Due (h)",
    "expected": "Expected (h)",
}
_WORK_COLUMNS = {
    "order": "Order",
    "batch": "Batch",
    "product": "Product",
    "quantity": "Quantity",
    "start_at": "Start",
    "end_at": "End",
    "start": "Start (h)",
    "end": "End (h)",
    "changeover": "Changeover before (h)",
    "status": "Status",
    "pinned": "Pinned",
    "paused": "Paused",
    "overdue": "Overdue",
    "step": "Step",
    "run": "Run",
    "changeover_start_at": "Changeover from",
    "changeover_start": "Changeover from (h)",
    "needs": "Needs",
    "changeover_needs": "Changeover needs",
    "done": "Done",
    "scrapped": "Scrapped",
    "segments": "Segments",
    "due_at": "Due",
    "due": "Due (h)",
    "next_machine": "Next machine",
}
_PERIOD_COLUMNS = {"from_at": "From", "until_at": "Until", "from": "From (h)", "until": "Until (h)"}
# The plan's field, and the name, the subject and the columns of its page.
_CAPACITY_PAGES = {
    "downtime": ("Downtime", "Stops", {"machine": "Machine", **_PERIOD_COLUMNS, "open": "End is a guess"}),
    "overtime": ("Overtime", "Extra hours, with no machine for all", {"machine": "Machine", **_PERIOD_COLUMNS}),
    "resource_changes": ("Resources", "Changed counts", {"resource": "Resource", "count": "Count", **_PERIOD_COLUMNS}),
}
# These columns are left out of a page in which no row has a value for them.
_ONLY_IF_USED = (
    *("late_elapsed", "short", "run", "changeover_start_at", "changeover_start"),
    *("needs", "changeover_needs", "done", "scrapped", "segments", "paused", "overdue", "open"),
)
_OBJECTIVES = {
    "makespan": "Makespan (h)",
    "late_orders": "Late orders",
    "tardiness": "Tardiness (weighted h)",
    "delivery_deviation": "Delivery deviation (h)",
    "scheme_deviation": "Scheme deviation",
    "changeover_hours": "Changeovers (h)",
    "flow_hours": "Mean time on the floor (h)",
}


def operations_page(plan: Record) -> Page:
    """For other programs: the contract's names and values, in order of start."""
    operations = detailed_operations(plan)
    fields, labels = [field for field in _OPERATION_FIELDS if _applies(field, plan)], _label_names(operations)
    rows = [[_plain(row.get(field)) for field in fields] + _label_cells(row, labels) for row in operations]
    return Page("operations", [*fields, *(str(_plain(f"labels.{name}")) for name in labels)], rows)


def workbook_pages(plan: Record) -> list[Page]:
    """For people: a summary, the deliveries, what is held or breached, the work lists, and stops and overtime."""
    deliveries = sorted(plan["deliveries"], key=lambda delivery: delivery["completion"] or 0)
    pages = [
        Page("Summary", ["Plan", "Value"], _summary(plan), "Hours (h) are working hours since the shop's start."),
        _page("Deliveries", f"Deliveries of {_edition(plan)}", _DELIVERY_COLUMNS, deliveries, plan),
    ]
    if held := plan.get("held"):
        note = f"Orders that are accepted and not yet planned, with their likely completion: {_edition(plan)}"
        pages.append(_page("Held", note, _HELD_COLUMNS, held, plan))
    if violations := plan.get("violations"):
        columns = {field: field.replace("_", " ").capitalize() for row in violations for field in row}
        pages.append(_page("Violations", f"Limits that cannot be kept: {_edition(plan)}", columns, violations, plan))
    work = by_machine(detailed_operations(plan))
    for stage in plan["layout"]["stages"]:
        for machine in stage["machines"]:
            note = f"Work list of {_plain(machine)} at {_plain(stage['id'])}: {_edition(plan)}"
            pages.append(_page(machine, note, _WORK_COLUMNS, work[machine], plan))
    for field, (name, subject, columns) in _CAPACITY_PAGES.items():
        if rows := plan.get(field):
            pages.append(_page(name, f"{subject}: {_edition(plan)}", columns, rows, plan))
    return pages


def work_list_page(plan: Record, machine: str, start: Bound, until: Bound) -> Page:
    """For the people at one machine, who go by the clock: a shop with dates gets no working hours."""
    period = "".join(f" {word} {_bound(at)}" for word, at in (("from", start), ("until", until)) if at is not None)
    is_dated = bool(plan["layout"].get("start"))
    columns = {f: title for f, title in _WORK_COLUMNS.items() if not (is_dated and f"{f}_at" in _WORK_COLUMNS)}
    note = f"Work list of {_plain(machine)}{period}: {_edition(plan)}"
    return _page(machine, note, columns, work_list(plan, machine, start, until), plan)


def _edition(plan: Record) -> str:
    return f"{_plain(plan['shop'])}, version {plan['version']}"


def _bound(time: datetime | float) -> str:
    return f"{time:%a %Y-%m-%d %H:%M}" if isinstance(time, datetime) else f"hour {time:g}"


def _applies(field: str, plan: Record) -> bool:
    return not field.endswith("_at") or bool(plan["layout"].get("start"))


def _summary(plan: Record) -> list[list[Cell | None]]:
    facts = {
        "Shop": _plain(plan["shop"]),
        "Version": plan["version"],
        "Made at": _readable("at_at", plan) or _readable("at", plan),
        "Time zone": _plain(plan["layout"].get("timezone")) if plan["layout"].get("start") else None,
        "Mode": _readable("mode", plan),
        "Reason": _readable("reason", plan),
        **{title: _readable(field, plan["objectives"]) for field, title in _OBJECTIVES.items()},
        "Waiting in the backlog": _readable("backlog", plan),
        "Violations": len(plan.get("violations") or ()) or None,
    }
    return [[title, value] for title, value in facts.items() if value is not None]


def _page(name: str, note: str, columns: Mapping[str, str], records: list[Record], plan: Record) -> Page:
    unused = {field for field in _ONLY_IF_USED if all(record.get(field) in (None, 0, []) for record in records)}
    fields = [field for field in columns if _applies(field, plan) and field not in unused]
    labels = _label_names(records)
    rows = [[_readable(field, record) for field in fields] + _label_cells(record, labels) for record in records]
    return Page(name, [*(columns[field] for field in fields), *(str(_plain(name)) for name in labels)], rows, note)


def _label_names(records: Iterable[Record]) -> list[str]:
    return list(dict.fromkeys(name for record in records for name in record.get("labels") or ()))


def _label_cells(record: Record, names: list[str]) -> list[Cell | None]:
    return [spell(Kind.LABEL, (record.get("labels") or {}).get(name)) for name in names]


def _plain(value: Any) -> Cell | None:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | dict):
        return json.dumps(value, separators=(",", ":"))
    return spell(Kind.TEXT, value) if isinstance(value, str) else value


def _readable(field: str, record: Record) -> Cell | None:
    value = record.get(field)
    if value is None or value is False or value == []:
        return None
    if value is True:
        return "yes"
    if field.endswith("_at"):  # a workbook knows no time zones, so it shows the shop's own clock
        return as_given(value, due=field == "due_at")
    if isinstance(value, dict):
        return spell(Kind.NEEDS, value)
    if isinstance(value, list):
        return _plain("; ".join(map(_segment, value)) if field == "segments" else ", ".join(map(str, value)))
    # A trace of lateness must not look like none.
    return (round(value, 3) or value) if isinstance(value, float) else _plain(value)


def _segment(segment: Record) -> str:
    start, end = (on_shop_clock(segment[f"{f}_at"]) if f"{f}_at" in segment else segment[f] for f in ("start", "end"))
    return f"{segment['machine']} from {_bound(start)} until {_bound(end)}"

"""A published plan as tables."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from shopwolf.files.cells import Kind
from shopwolf.files.grid import Cell, Page
from shopwolf.files.spelling import spell

Record = dict[str, Any]

_OPERATION_FIELDS = (
    *("order", "batch", "stage", "machine", "product", "quantity"),
    *("start", "end", "start_at", "end_at", "changeover", "status", "pinned"),
)
_DELIVERY_COLUMNS = {
    "order": "Order",
    "product": "Product",
    "quantity": "Quantity",
    "batches": "Batches",
    "due_at": "Due",
    "completion_at": "Completion",
    "due": "Due (h)",
    "completion": "Completion (h)",
    "late": "Late (h)",
    "expedited": "Expedited",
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
}
_OBJECTIVES = {
    "makespan": "Makespan (h)",
    "late_orders": "Late orders",
    "tardiness": "Tardiness (weighted h)",
    "delivery_deviation": "Delivery deviation (h)",
    "scheme_deviation": "Scheme deviation",
}


def operations_page(plan: Record) -> Page:
    """For other programs: the contract's names and values, in order of start."""
    fields = [field for field in _OPERATION_FIELDS if _applies(field, plan)]
    return Page("operations", fields, [[_plain(item.get(field)) for field in fields] for item in _by_start(plan)])


def workbook_pages(plan: Record) -> list[Page]:
    """For people: a summary, the deliveries, and a work list for each machine."""
    work = defaultdict(list)
    for operation in _by_start(plan):
        work[operation["machine"]].append(operation)
    edition = f"{_plain(plan['shop'])}, version {plan['version']}"
    deliveries = sorted(plan["deliveries"], key=lambda delivery: delivery["completion"] or 0)
    pages = [
        Page("Summary", ["Plan", "Value"], _summary(plan), "Hours (h) are working hours since the shop's start."),
        _page("Deliveries", f"Deliveries of {edition}", _DELIVERY_COLUMNS, deliveries, plan),
    ]
    for stage in plan["layout"]["stages"]:
        for machine in stage["machines"]:
            note = f"Work list of {_plain(machine)} at {_plain(stage['id'])}: {edition}"
            pages.append(_page(machine, note, _WORK_COLUMNS, work[machine], plan))
    return pages


def _by_start(plan: Record) -> list[Record]:
    return sorted(plan["operations"], key=lambda operation: operation["start"])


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
    }
    return [[title, value] for title, value in facts.items() if value is not None]


def _page(name: str, note: str, columns: dict[str, str], records: list[Record], plan: Record) -> Page:
    fields = [field for field in columns if _applies(field, plan)]
    rows = [[_readable(field, record) for field in fields] for record in records]
    return Page(name, [columns[field] for field in fields], rows, note)


def _plain(value: Any) -> Cell | None:
    if isinstance(value, bool):
        return str(value).lower()
    return spell(Kind.TEXT, value) if isinstance(value, str) else value


def _readable(field: str, record: Record) -> Cell | None:
    value = record.get(field)
    if value is None or value is False or value == []:
        return None
    if value is True:
        return "yes"
    if field.endswith("_at"):  # a workbook knows no time zones, so it shows the shop's own clock
        return datetime.fromisoformat(value).replace(tzinfo=None, microsecond=0)
    if isinstance(value, list):
        return _plain(", ".join(map(str, value)))
    # A trace of lateness must not look like none.
    return (round(value, 3) or value) if isinstance(value, float) else _plain(value)

"""What one machine has to do, in the whole plan or in a period of it."""

from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise

from domain.faults import refusal, suggestion
from shopwolf.files.document import Record

Bound = datetime | float | None  # a time on the shop's clock, or working hours


def work_list(plan: Record, machine: str, start: Bound = None, until: Bound = None) -> list[Record]:
    """The machine's operations that touch the period, changeovers included, as `detailed_operations` gives them."""
    if machine not in (machines := [name for stage in plan["layout"]["stages"] for name in stage["machines"]]):
        raise refusal("machine", f"there is no machine '{machine}'{suggestion(machine, machines)}")
    if not plan["layout"].get("start") and any(isinstance(bound, datetime) for bound in (start, until)):
        raise refusal("period", "is given in dates, but the shop has no `start`; give working hours")
    return in_period(by_machine(detailed_operations(plan))[machine], machine, start, until)


def in_period(operations: list[Record], machine: str, start: Bound, until: Bound) -> list[Record]:
    return [each for each in operations if any(_touches(part, start, until) for part in _parts_on(each, machine))]


def detailed_operations(plan: Record) -> list[Record]:
    """The operations in order of start, each with its `due`, `labels`, `next_step` and `next_machine`."""
    deliveries = {(row["order"], batch): row for row in plan["deliveries"] for batch in row["batches"]}
    operations, routes = [], defaultdict(list)
    for row in sorted(plan["operations"], key=lambda row: (row["start"], _instant(row, "start"), row["end"])):
        delivery = deliveries.get((row["order"], row["batch"]), {})
        details = {field: delivery.get(field) for field in ("due", "due_at")} | {"labels": delivery.get("labels") or {}}
        operations.append({"step": row["stage"]} | row | details | {"next_step": None, "next_machine": None})
        routes[row["order"], row["batch"]].append(operations[-1])
    for route in routes.values():
        for operation, following in pairwise(route):
            operation |= {"next_step": following["step"], "next_machine": following["machine"]}
    return operations


def by_machine(operations: list[Record]) -> dict[str, list[Record]]:
    """An operation that was paused on one machine and taken up on another is listed under both."""
    work = defaultdict(list)
    for operation in operations:
        parts = [operation, *(operation.get("segments") or ())]
        for machine in dict.fromkeys(part["machine"] for part in parts):
            work[machine].append(operation)
    return work


def _instant(row: Record, field: str) -> float:
    """Work in the night shares one working hour, so only the true instants tell its order."""
    return datetime.fromisoformat(row[f"{field}_at"]).timestamp() if f"{field}_at" in row else 0


def _parts_on(operation: Record, machine: str) -> list[Record]:
    if segments := operation.get("segments"):
        return [segment for segment in segments if segment["machine"] == machine]
    early = {name.removeprefix("changeover_"): value for name, value in operation.items() if "changeover_" in name}
    return [operation | {name: value for name, value in early.items() if value is not None}]


def _touches(part: Record, start: Bound, until: Bound) -> bool:
    def hours_after(field: str, bound: datetime | float) -> float:
        if not isinstance(bound, datetime):
            return float(part[field] - bound)
        moment = datetime.fromisoformat(part[f"{field}_at"])
        return ((moment if bound.tzinfo else moment.replace(tzinfo=None)) - bound) / timedelta(hours=1)

    is_over = start is not None and hours_after("end", start) <= 0 and hours_after("start", start) < 0
    return not is_over and (until is None or hours_after("start", until) < 0)

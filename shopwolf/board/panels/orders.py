"""The list of all orders, held ones too, in the order that the planner has chosen."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from shopwolf.board.panels.parts import order_button
from shopwolf.drawing.markup import Content, Json, Markup, joined, tag
from shopwolf.drawing.periods import time_of
from shopwolf.drawing.tables import due_date, outcome
from shopwolf.drawing.words import amount, is_late, natural, when
from shopwolf.drawing.work import step_of

FIRST_ROWS = 300
MOST_LABELS = 6


class Column(NamedTuple):
    title: str
    cell: Callable[[Json], Content]
    rank: Callable[[Json], Any]
    kind: str | None = None  # `text` may wrap, and `number` is set to the right


def orders_panel(plan: Json, sort: str, descending: bool, everything: bool) -> Markup:
    """A row for each delivery. `plan` may have been narrowed by a search."""
    rows = [*_planned(plan), *map(_held, plan["held"])]
    if not rows:
        return tag("p", "No open order fits.", class_="quiet")
    columns = COLUMNS | _label_columns(rows)
    sort = sort if sort in columns else "outcome"
    rows.sort(key=COLUMNS["order"].rank)
    rows.sort(key=columns[sort].rank, reverse=descending)
    shown, direction = rows if everything else rows[:FIRST_ROWS], "descending" if descending else "ascending"
    headings = (
        tag(
            "th",
            tag("button", column.title, type="button", data_sort=name),
            scope="col",
            class_=column.kind,
            aria_sort=direction if name == sort else None,
        )
        for name, column in columns.items()
    )
    body = (tag("tr", (tag("td", each.cell(row), class_=each.kind) for each in columns.values())) for row in shown)
    table = tag("table", tag("thead", tag("tr", headings)), tag("tbody", body))
    more = tag("button", f"Show all {len(rows):,}", type="button", data_everything="")
    return joined([table, tag("p", f"These are the first {len(shown)}. ", more) if len(shown) < len(rows) else None])


def _planned(plan: Json) -> list[Json]:
    """Each delivery, with how far its slowest batch has come."""
    upcoming: dict[tuple[str, int], Json] = {}
    begun = set()
    for op in sorted(plan["operations"], key=lambda op: time_of(op, "start")):
        if op["status"] != "done":
            upcoming.setdefault((op["order"], op["batch"]), op)
        if op["status"] in ("done", "running"):
            begun.add((op["order"], op["batch"]))

    def progress(keys: list[tuple[str, int]]) -> str:
        waiting = [upcoming[key] for key in keys if key in upcoming]
        if not waiting or begun.isdisjoint(keys):
            return "not begun" if waiting else "finished"
        last = max(waiting, key=lambda op: time_of(op, "start"))
        return f"{'at' if last['status'] == 'running' else 'next:'} {step_of(last)}"

    return [row | {"progress": progress([(row["order"], n) for n in row["batches"]])} for row in plan["deliveries"]]


def _held(row: Json) -> Json:
    """As a delivery, which is finished when it is expected to be."""
    expected, due = row.get("expected"), row["due"]
    late = max(expected - due, 0) if expected is not None and due is not None else 0
    return row | {"progress": "held", "completion": expected, "completion_at": row.get("expected_at"), "late": late}


def _label_columns(rows: list[Json]) -> dict[str, Column]:
    def column(name: str) -> Column:
        def value(row: Json) -> str:
            return str((row.get("labels") or {}).get(name, ""))

        return Column(name, value, lambda row: (not value(row), natural(value(row).casefold())), "text")

    used = Counter(name for row in rows for name in row.get("labels") or ())
    return {f"label:{name}": column(name) for name, _ in used.most_common(MOST_LABELS)}


def _time(row: Json, name: str) -> float:
    return math.inf if row[name] is None else time_of(row, name)


def _urgency(row: Json) -> tuple[bool, float]:
    return not is_late(row), math.inf if None in (row["due"], row["completion"]) else row["due"] - row["completion"]


COLUMNS = {
    "order": Column("Order", order_button, lambda row: natural(row["order"]), "text"),
    "outcome": Column("Outcome", lambda row: "" if row["completion"] is None else outcome(row), _urgency),
    "product": Column("Product", lambda row: row["product"], lambda row: natural(row["product"]), "text"),
    "quantity": Column("Quantity", lambda row: amount(row["quantity"]), lambda row: row["quantity"], "number"),
    "due": Column("Due", due_date, lambda row: _time(row, "due")),
    "completion": Column("Finished", lambda row: when(row, "completion"), lambda row: _time(row, "completion")),
    "progress": Column("Progress", lambda row: row["progress"], lambda row: row["progress"], "text"),
}

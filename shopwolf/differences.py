"""What a sync found to differ between an export and the shop, for people."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from domain.model.objectives import batches_by_due
from domain.model.orders import Order
from domain.model.state import State
from events.fields import as_id
from events.rows import Rows
from shopwolf.story import Json
from shopwolf.times import when


class Difference(NamedTuple):
    order: str
    kind: str
    details: str


def differences(synced: Json, before: State, exported: Sequence[Json]) -> list[Difference]:
    """`synced` is the answer's, and `before` the shop as it was when the export was sent."""
    new, rows = {as_id(order["id"]): order for order in exported}, Rows(before)

    def change(name: str, field: str) -> str:
        was, now = _in_shop(before.orders[name], rows) if name in before.orders else {}, new[name].get(field)
        if field == "labels":
            old, now = was.get(field, {}), now or {}
            return "; ".join(
                _from_to(key, old.get(key), now.get(key)) for key in old | now if old.get(key) != now.get(key)
            )
        return _from_to(field, was.get(field), _as_exported(field, now))

    def summary(name: str) -> str:
        order = _in_shop(before.orders[name], rows) if name in before.orders else {}
        order = {field: _as_exported(field, value) for field, value in new[name].items()} if name in new else order
        due = f", due {order['due']}" if order.get("due") else ""
        return f"{order['quantity']} of {order['product']}{due}" if order else ""

    lines = [
        *([name, "new", summary(name)] for name in synced["inserted"]),
        *([name, "reopened", summary(name)] for name in synced["reopened"]),
        *([e["order"], "changed", "; ".join(change(e["order"], f) for f in e["fields"])] for e in synced["changed"]),
        *([name, "progress", "; ".join(map(_progress, new[name]["progress"]))] for name in synced["progressed"]),
        *([name, "closed", summary(name)] for name in synced["closed"]),
        *([name, "finished", "still in the export, and left finished"] for name in synced["finished"]),
    ]
    return [Difference(*line) for line in lines]


def _in_shop(order: Order, rows: Rows) -> Json:
    dates = [batches[0].due for batches in batches_by_due(order)] if order.wanted else []
    return {
        "product": order.product,
        "quantity": order.quantity,
        "batches": _as_exported("batches", [batch.quantity for batch in order.wanted]),
        "due": " and ".join(when(rows.time("due", due), "due") for due in dates),
        "release": when(rows.time("release", order.release), "release"),
        "weight": f"{order.weight:g}",
        "after": _as_exported("after", list(order.after)),
        "labels": order.labels,
    }


def _as_exported(field: str, value: Any) -> Any:
    if field in ("due", "release") and value is not None:
        return value[:16].replace("T", " ") if isinstance(value, str) else f"{value:.2f} h"
    return ", ".join(map(str, value)) if isinstance(value, list) else value


def _from_to(name: str, old: Any, new: Any) -> str:
    return f"{name} from {'none' if old in (None, '') else old} to {'none' if new in (None, '') else new}"


def _progress(entry: Json) -> str:
    words = {
        "batch": "batch {}",
        "step": "at step {}",
        "done": "{} done",
        "remaining_hours": "{:g} h left",
        "machine": "running on {}",
    }
    return ", ".join(text.format(entry[field]) for field, text in words.items() if entry.get(field) is not None)

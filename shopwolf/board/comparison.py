"""Which orders another plan finishes later or earlier."""

from shopwolf.drawing.markup import Json
from shopwolf.drawing.periods import time_of
from shopwolf.drawing.words import is_late

LEAST_HOURS = 1 / 60  # a smaller difference is none


def compared(before: Json, after: Json) -> Json:
    """`later` and `earlier` are deliveries of `after`, with the worst first. `added` are those of new orders.

    `held` are the orders that have come into the backlog, and `removed` the ids of those that are gone.
    """
    previous = {(row["order"], batch): row for row in before["deliveries"] for batch in row["batches"]}
    found: dict[str, list[Json]] = {"later": [], "earlier": [], "added": []}
    for row in after["deliveries"]:
        olds = [previous[key] for batch in row["batches"] if (key := (row["order"], batch)) in previous]
        if not olds:
            found["added"].append(row)
            continue
        old = max(olds, key=lambda old: time_of(old, "completion"))
        if abs(real_hours := time_of(row, "completion") - time_of(old, "completion")) >= LEAST_HOURS:
            twins = {f"previous_{name}": old[name] for name in ("completion", "completion_at") if name in old}
            found["later" if real_hours > 0 else "earlier"].append(row | twins | {"was_late": is_late(old)})
    for name in ("later", "earlier"):
        found[name].sort(key=_least_telling)
    was, stays = ({row["order"]: None for row in [*each["deliveries"], *each["held"]]} for each in (before, after))
    held = [row for row in after["held"] if row["order"] not in was]
    unfinished = {op["order"] for op in before["operations"] if op["status"] != "done"}.union(before["backlog"])
    return found | {"held": held, "removed": [name for name in was if name not in stays and name in unfinished]}


def _least_telling(row: Json) -> tuple[bool, bool, float]:
    """Orders that become late or punctual come first, then those that are late either way."""
    return is_late(row) == row["was_late"], not is_late(row), -abs(row["completion"] - row["previous_completion"])

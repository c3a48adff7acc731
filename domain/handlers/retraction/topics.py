"""Topics: names for the parts of a shop that events change. Two events that share none are independent."""

from collections.abc import Iterator, Sequence

from domain.model.journal import Entry
from domain.model.master_data import Overtime, ResourceChange, Stop
from domain.model.orders import Batch, Order
from domain.model.plan import Key

ORDER_FIELDS = ("product", "release", "weight", "after", "labels", "reached")
MASTER_DATA = "master data"  # every event rests on it
PLAN = "plan"  # an adopted plan, on which every later event rests


def of_order(aspect: str, name: str) -> str:
    """`aspect` is one of the order's fields, or `order` for its existence, `dates`, or `pieces`."""
    return f"{aspect}:{name}"


def of_batch(name: str, number: int) -> str:
    """Its pieces and its work."""
    return f"batch {number}:{name}"


def of_pin(key: Key) -> str:
    return f"pin {key[1]} {key[2]}:{key[0]}"


def of_stop(stop: Stop) -> str:
    return f"stop {stop.start.time}:{stop.machine}"


def of_period(period: Overtime | ResourceChange) -> str:
    if isinstance(period, ResourceChange):
        return f"count {period.start.time}:{period.resource}"
    return f"overtime {period.start.time} {period.end.time}:{period.machine or ''}"


def differences(old: Order, new: Order) -> Iterator[str]:
    yield from (of_order(field, old.id) for field in ORDER_FIELDS if getattr(old, field) != getattr(new, field))
    if len(old.batches) != len(new.batches) or old.quantity != new.quantity:
        yield of_order("pieces", old.id)
    for number in range(1, max(len(old.batches), len(new.batches)) + 1):
        pair = [*old.batches[number - 1 : number], *new.batches[number - 1 : number]]
        if len(pair) == 1 or with_dates(pair[0], pair[1]) != pair[1]:
            yield of_batch(old.id, number)
        if len(pair) == 2 and with_dates(pair[0], pair[1]) != pair[0]:
            yield of_order("dates", old.id)


def with_dates(batch: Batch, other: Batch) -> Batch:
    return batch._replace(due=other.due, expedited=other.expedited)


def resting_on(entries: Sequence[Entry]) -> list[Entry | None]:
    """For each entry, the latest later one that rests on it."""
    found: list[Entry | None] = []
    latest: dict[str, int] = {}
    for index in reversed(range(len(entries))):
        entry = entries[index]
        later = [latest[topic] for topic in (*entry.changes, MASTER_DATA) if topic in latest]
        found.append(entries[max(later)] if later and entry.undo else None)
        for topic in (*entry.changes, *entry.needs, *([PLAN] if entry.undo else [])):
            latest.setdefault(topic, index)
    return found[::-1]

"""Which rows of a sheet of reports are new, and which cannot be sent."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

from domain.faults import Fault, suggestion
from domain.model.state import State
from shopwolf.files.reports import Booking, When

MOST_SUGGESTIONS = 20  # for thousands of faults they would take too long


class NamedRow(NamedTuple):
    """`start` and `end` are the row's times as numbers that can be compared."""

    name: str
    booking: Booking
    start: float | None
    end: float | None
    is_new: bool


@dataclass
class Screened:
    """`rows` are those that the shop can take, or has taken before."""

    rows: list[NamedRow] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def screen(bookings: Sequence[Booking], state: State, was_sent: Callable[[str], bool]) -> Screened:
    """`was_sent` tells whether the shop has had the event of an id."""
    found, copies, seen = Screened(), Counter[str](), set()
    for booking in bookings:
        start, end = (None if at is None else position(at, state) for at in (booking.start, booking.end))
        # The name leaves out the end and the pieces, which an export adds to a row once its work is over.
        times = [None, end] if start is None else [start]
        key = json.dumps([booking.order, booking.step, booking.batch, booking.machine, *times])
        if (whole := (key, end, booking.good, booking.scrap)) in seen:
            found.warnings.append(f"{booking.place()}: says the same as an earlier row, so it counts once")
            continue
        seen.add(whole)
        copies[key] += 1
        name = "report-" + hashlib.sha256(f"{key}{copies[key]}".encode()).hexdigest()[:16]
        row = NamedRow(name, booking, start, end, not was_sent(f"{name}-start" if end is None else f"{name}-end"))
        if not row.is_new or _can_be_sent(row, state, found):
            found.rows.append(row)
    return found


def position(at: When, state: State) -> float:
    if not isinstance(at, datetime):
        return at
    zone = at.tzinfo or (state.shop.calendar.timezone if state.shop.calendar else UTC)
    return at.replace(tzinfo=zone).timestamp()


def _can_be_sent(row: NamedRow, state: State, found: Screened) -> bool:
    booking, machines = row.booking, state.shop.stage_of
    order = state.orders.get(booking.order) or state.retired.orders.get(booking.order)

    def refuse(column: str, message: str, known: Iterable[str] = ()) -> bool:
        hint = suggestion(str(getattr(booking, column)), known) if len(found.faults) < MOST_SUGGESTIONS else ""
        found.faults.append(Fault(booking.place(column), message + hint))
        return False

    def skip(cause: str) -> bool:
        found.warnings.append(f"{booking.place()}: not sent, as order {booking.order} {cause}")
        return False

    if order is None and booking.order in state.closed:
        return skip("has left the shop")
    if order is None:
        return refuse("order", f"there is no order '{booking.order}'", state.orders)
    if booking.machine is not None and booking.machine not in machines:
        return refuse("machine", f"there is no machine '{booking.machine}'", machines)
    if row.start is not None and row.end is not None and row.end < row.start:
        return refuse("end", "is before the start")
    if not (batches := [batch for batch in order.batches if booking.batch in (None, batch.number)]):
        return refuse("batch", f"order {order.id} has no batch {booking.batch}")
    if any(booking.step in batch.route for batch in batches):
        return True
    if any(booking.step in batch.passed or batch.cancelled for batch in batches):
        return skip("has no work left at this step")
    return refuse("step", f"order {order.id} has no step '{booking.step}'", batches[0].route)

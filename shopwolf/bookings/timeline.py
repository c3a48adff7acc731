"""The events of a sheet's rows, in order of time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import accumulate
from typing import NamedTuple

from domain.model.orders import pieces
from domain.model.state import State
from shopwolf.bookings.screening import NamedRow, position
from shopwolf.bookings.tallies import OrderTallies, Share
from shopwolf.files.reports import Booking, When
from shopwolf.story import Json

SOURCE = "urn:shopwolf:reports"


class _Sequel(NamedTuple):
    """What the rows that end later say of the same work: that there is more of it, or that it goes on meanwhile."""

    exists: bool
    overlaps: bool


class _Report(NamedTuple):
    at: When
    suffix: str  # of the event's id
    kind: str
    data: Json


def events_for(rows: Sequence[NamedRow], state: State) -> list[tuple[Booking, Json]]:
    """Each event with its row. A row starts an operation, and at its end completes or pauses it."""
    rows = sorted(rows, key=lambda row: math.inf if row.end is None else row.end)
    orders = {name: OrderTallies(state, name) for name in {row.booking.order for row in rows if row.is_new}}
    timed = []
    for row, sequel in zip(rows, _sequels(rows), strict=True):
        booking = row.booking
        for at, suffix, kind, data in _reports(row, sequel, orders[booking.order]) if row.is_new else ():
            named = {"order": booking.order, "step": booking.step}
            event = {"id": f"{row.name}-{suffix}", "source": SOURCE, "type": f"operation.{kind}"}
            data = {"at": at.isoformat() if isinstance(at, datetime) else at} | named | data
            timed.append((position(at, state), booking, event | {"subject": state.shop.id, "data": data}))
    # The sort is stable, so work that ends at an instant comes before work that starts then.
    return [(booking, event) for _, booking, event in sorted(timed, key=lambda item: item[0])]


def _sequels(rows: Sequence[NamedRow]) -> list[_Sequel]:
    first_starts: dict[tuple[str, str, int | None], dict[str | None, float]] = {}
    sequels = []
    for _, booking, start, end, _ in reversed(rows):
        later = first_starts.setdefault((booking.order, booking.step, booking.batch), {})
        first_start = later.get(booking.machine, math.inf)
        sequels.append(_Sequel(bool(later), end is not None and first_start < end))
        later[booking.machine] = first_start if start is None else min(first_start, start)
    return sequels[::-1]


def _reports(row: NamedRow, sequel: _Sequel, tallies: OrderTallies) -> Iterator[_Report]:
    booking = row.booking
    # With no count of good pieces, the last row of a step is taken to finish it.
    closing = booking.final if booking.final is not None else booking.good is None and not sequel.exists
    if closing and not (booking.good or booking.scrap or tallies.has_count(row)):
        # A step that ends with no piece ever booked, such as an inspection, was not counted. It has not lost them all.
        booking = replace(booking, good=None)
    shares = tallies.shares(row._replace(booking=booking), closing=closing)
    machine = {} if booking.machine is None else {"machine": booking.machine}
    for share, (start, end) in zip(shares, _periods(booking, shares), strict=True):
        tally, batch = share.tally, {"batch": share.tally.batch}
        tally.machine, tally.busy_until = booking.machine, math.inf if row.end is None else row.end
        if start is not None:
            yield _Report(start, "start" if share is shares[0] else f"start-{tally.batch}", "started", batch | machine)
        if end is None:
            continue
        tally.good, tally.scrap = pieces(tally.good + share.good), pieces(tally.scrap + share.scrap)
        tally.finished = closing or not tally.left
        tallies.pass_on(tally, booking.step)
        totals = {} if booking.good is None else {"done": tally.good}
        totals |= {"scrapped": tally.scrap} if tally.scrap else {}
        suffix = "end" if share is shares[-1] else f"end-{tally.batch}"
        if tally.finished:
            yield _Report(end, suffix, "completed", batch | machine | totals)
        elif start is not None and not sequel.overlaps:
            yield _Report(end, suffix, "paused", batch | totals)
        elif totals:
            yield _Report(end, suffix, "progressed", batch | totals)


def _periods(booking: Booking, shares: Sequence[Share]) -> list[tuple[When | None, When | None]]:
    """Batches that share a row follow one another, each for its part of the time."""
    start, end = booking.start, booking.end
    if start is None or end is None:
        return [(start, end)] * len(shares)
    total = sum(share.size for share in shares) or 1
    between = [_part_way(start, end, done / total) for done in accumulate(share.size for share in shares[:-1])]
    return list(zip([start, *between], [*between, end], strict=True))


def _part_way(start: When, end: When, fraction: float) -> When:
    if isinstance(start, datetime) and isinstance(end, datetime):
        span = end - start if start.tzinfo and end.tzinfo else end.replace(tzinfo=None) - start.replace(tzinfo=None)
        return start + timedelta(seconds=int(span.total_seconds() * fraction))
    assert not isinstance(start, datetime) and not isinstance(end, datetime), "the reader refuses a sheet with both"
    return start + (end - start) * fraction

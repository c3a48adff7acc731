"""How far each batch has got at each step, and how a row's pieces are shared among the batches."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from domain.model.orders import pieces
from domain.model.state import Report, State
from shopwolf.bookings.screening import NamedRow


@dataclass
class Tally:
    """One batch at one step."""

    batch: int
    quantity: float
    good: float
    scrap: float
    finished: bool
    machine: str | None  # where it was last reported
    busy_until: float = -math.inf  # by the rows of this sheet

    @property
    def left(self) -> float:
        return 0 if self.finished else max(pieces(self.quantity - self.good - self.scrap), 0)


class Share(NamedTuple):
    """The part of a row that falls to one batch. A row's time is divided among its shares by their `size`."""

    tally: Tally
    size: float
    good: float = 0
    scrap: float = 0


class OrderTallies:
    """Only what was reported counts: work that the shop merely assumes to be done is still open to reports."""

    def __init__(self, state: State, name: str) -> None:
        source = state if name in state.orders else state.retired
        self._by_batch: dict[int, dict[str, Tally]] = {}
        for batch in source.orders[name].batches:
            route = self._by_batch[batch.number] = {}
            for step in batch.route:
                key, known, quantity = (name, batch.number, step), batch.progress_at(step), batch.workload(step)[0]
                finished = Report.END in source.reports.get(key, Report.NONE)
                good = known.done if known.done is not None else pieces(quantity - known.scrapped) if finished else 0
                machine = source.plan[key].machine if key in source.reports else None
                machine = machine or (known.segments[-1].machine if known.segments else None)
                route[step] = Tally(batch.number, quantity, good, known.scrapped, finished, machine)

    def shares(self, row: NamedRow, *, closing: bool) -> list[Share]:
        """Pieces fill one batch after another. A row with none is about one batch, or if it is `closing` about all."""
        booking, tallies = row.booking, self._in_turn(row)
        if row.end is None or (booking.good is None and not closing):
            return [Share(tallies[0], 1, 0, booking.scrap or 0)]
        good, scrap, shares = booking.good or 0, booking.scrap or 0, []
        if booking.good is None:
            good = max(pieces(sum(tally.left for tally in tallies) - scrap), 0)
        for tally in tallies:
            room = math.inf if tally is tallies[-1] else tally.left  # a surplus stays with the last batch
            its_scrap = min(scrap, room)
            its_good = min(good, pieces(room - its_scrap)) if room < math.inf else good
            shares.append(Share(tally, its_good + its_scrap, its_good, its_scrap))
            good, scrap = pieces(good - its_good), pieces(scrap - its_scrap)
            if not good and not scrap:
                break
        return shares

    def has_count(self, row: NamedRow) -> bool:
        return any(tally.good or tally.scrap for tally in self._in_turn(row))

    def pass_on(self, tally: Tally, step: str) -> None:
        """Pieces that are lost at one step are no longer expected at the later ones."""
        route = self._by_batch[tally.batch]
        going_on = tally.good if tally.finished else pieces(tally.quantity - tally.scrap)
        for later in list(route.values())[list(route).index(step) + 1 :]:
            later.quantity = min(later.quantity, going_on)

    def _in_turn(self, row: NamedRow) -> list[Tally]:
        """The batches that a row may be about. First is one begun on its machine, and last one busy on another."""
        booking = row.booking
        routes = [route for number, route in self._by_batch.items() if booking.batch in (None, number)]
        tallies = [route[booking.step] for route in routes if booking.step in route]

        def turn(tally: Tally) -> tuple[bool, bool]:
            is_elsewhere = tally.machine != booking.machine
            return is_elsewhere and row.start is not None and row.start < tally.busy_until, is_elsewhere

        return sorted((tally for tally in tallies if not tally.finished), key=turn) or tallies[-1:]

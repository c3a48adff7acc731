"""From real time to pixels. Hours in which nothing is open or running are folded away, and take no room."""

from bisect import bisect_right
from itertools import accumulate
from statistics import median
from typing import NamedTuple

from shopwolf.drawing.markup import Json
from shopwolf.drawing.periods import INSTANT, Period, length, merged, outside, time_of, within
from shopwolf.drawing.work import Hours, Work, machines_of

MARGIN = 10  # pixels on either side, so that a mark at the very edge is whole
WIDEST = 400_000
EMPTY_HOURS = 8
MOST_HOURS_AHEAD = 24  # how far past the plan its layout tells the opening hours

OPENING_DAYS = 3
FEWEST_HOURS = 8
READABLE_BAR = 44  # pixels
NEARLY_ALL = 1.3


class Timeline(NamedTuple):
    first: float
    last: float
    shown: list[Period]  # what is not folded away


def timeline_of(plan: Json, hours: Hours, work: list[Work]) -> Timeline:
    """All the work and the present, and the due dates that follow soon enough not to squeeze the bars."""
    now, busy = time_of(plan, "at"), [piece for each in work for piece in (*each.changeover, *each.pieces)]
    first, last = min([now, *(start for start, _ in busy)]), max([now, *(end for _, end in busy)])
    reach = last + min((last - first) / 4, MOST_HOURS_AHEAD)
    dues = (time_of(row, "due") for row in plan["deliveries"] if row["due"] is not None)
    last = max([last, *(due for due in dues if due <= reach)])
    opened = merged({period for machine in machines_of(plan) for period in hours.open(machine)})
    # A night that is mostly worked is shown whole, since a fold would save little and make the axis uneven.
    busy = merged(busy)
    nights = [(a, b) for a, b in outside(opened) if 2 * length(within(busy, a, b)) > b - a]
    if last > first + INSTANT and (shown := within(merged([*opened, *busy, *nights]), first, last)):
        return Timeline(first, last, shown)
    return Timeline(first, first + EMPTY_HOURS, [(first, first + EMPTY_HOURS)])


def opening_pace(shown: list[Period], work: list[Work], room: int) -> float:
    """Pixels an hour that put a few days into `room`, or less time if the usual bar would have no room for a name.

    It is 0, for the whole plan, if little would be left out.
    """
    days = {day for start, end in shown for day in range(int(start // 24), int(end // 24) + 1)}
    hours = OPENING_DAYS * length(shown) / len(days)
    if usual := median([length(each.pieces) for each in work] or [0]):
        hours = min(hours, usual * room / READABLE_BAR)
    hours = max(hours, FEWEST_HOURS)
    return 0 if length(shown) <= hours * NEARLY_ALL else room / hours


class Scale:
    """`pace` is in pixels an hour. It is raised if the periods would not fill `room`."""

    def __init__(self, timeline: Timeline, room: int, pace: float = 0) -> None:
        self.first, self.last, self.shown = timeline
        shown = self.shown
        self._starts = [start for start, _ in shown]
        *self._before, total = accumulate((end - start for start, end in shown), initial=0.0)
        self.least_pace, self.most_pace = (room - 2 * MARGIN) / total, WIDEST / total
        self.pace = min(max(pace, self.least_pace), self.most_pace)
        self.width = round(total * self.pace) + 2 * MARGIN

    def x(self, time: float) -> float:
        """A time that is folded away is put at its fold, and one outside the scale at its edge."""
        index = max(bisect_right(self._starts, time) - 1, 0)
        start, end = self.shown[index]
        return MARGIN + (self._before[index] + min(max(time, start), end) - start) * self.pace

    def extent(self, start: float, end: float) -> tuple[float, float]:
        """Left edge and width. However short a period is, it can be seen."""
        left = self.x(start)
        return left, max(self.x(end) - left, 1.0)

    def shows(self, start: float, end: float) -> bool:
        return end >= self.first - INSTANT and start <= self.last + INSTANT

    def joined(self, periods: list[Period]) -> list[Period]:
        """The same periods, but those that only a fold or less than a pixel keeps apart are one."""
        found = periods[:1]
        for start, end in periods[1:]:
            if self.x(start) - self.x(found[-1][1]) < 1:
                found[-1] = found[-1][0], end
            else:
                found.append((start, end))
        return found

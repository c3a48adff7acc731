"""Open hours: when this much work ends, and how much work lies between two times."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from itertools import accumulate

from domain import limits
from domain.time.spans import Spans, intersection, union
from domain.time.units import DAY, FOREVER

FIRST_REACH = 32 * DAY
LAST_REACH = 4 * limits.CALENDAR_YEARS * 366 * DAY  # further out everything counts as open, so that every search ends


# Two times, the starts and the ends of the open spans between them, and the working time at each start and at the last
# end. It is a plain tuple, which Python unpacks several times faster than a named one.
_Table = tuple[int, int, list[int], list[int], list[int]]


class OpenHours:
    """The times at which work goes on. They are worked out as far as questions reach, in doubling steps."""

    def __init__(self, spans_between: Callable[[int, int], Spans], origin: tuple[int, int] = (0, 0)) -> None:
        """`origin` is a time, and the working time that has been counted by then."""
        self._spans_between, self._origin = spans_between, origin
        self._table: _Table = (0, 0, [], [], [0])

    def worked(self, time: int) -> int:
        """The working time at a real time."""
        low, high, starts, ends, worked = self._table
        if not low <= time < high:
            low, high, starts, ends, worked = self._cover(time)
        index = bisect_right(starts, time) - 1
        if index < 0:
            return worked[0]
        return worked[index] + time - starts[index] if time < ends[index] else worked[index + 1]

    def time_at(self, working: int, starting: bool = False) -> int:
        """The reverse. A break is the end of the span before, or for something `starting` the start of the next."""
        low, high, starts, _, worked = self._table
        while not worked[0] < working < worked[-1]:
            low, high, starts, _, worked = self._cover(low - 1 if working <= worked[0] else high)
        index = (bisect_right if starting else bisect_left)(worked, working) - 1
        return starts[index] + working - worked[index]

    def advance(self, time: int, work: int) -> int:
        """When `work` that begins at `time` is over."""
        _, _, starts, ends, _ = self._table
        if (index := bisect_right(starts, time)) and time <= time + work <= ends[index - 1]:
            return time + work  # within one span, as most work is
        return self.time_at(self.worked(time) + work) if work else time

    def retreat(self, time: int, work: int) -> int:
        """The latest start from which `work` is over by `time`."""
        _, _, starts, ends, _ = self._table
        if (index := bisect_right(starts, time - work)) and time - work <= time <= ends[index - 1]:
            return time - work
        return self.time_at(self.worked(time) - work, True) if work else time

    def next_open(self, time: int) -> int:
        _, _, starts, ends, _ = self._table
        if (index := bisect_right(starts, time)) and time < ends[index - 1]:
            return time
        return self.time_at(self.worked(time), True)

    def between(self, start: int, end: int) -> int:
        return self.worked(end) - self.worked(start)

    def start_to_end_from(self, end: int, work: int) -> int:
        """The earliest start from which `work` ends no sooner than `end`."""
        start = self.retreat(end, work)
        return start if self.advance(start, work) >= end else start + 1

    def spans(self, start: int, end: int) -> Spans:
        self.worked(start)
        self.worked(end)
        _, _, starts, ends, _ = self._table
        first, last = bisect_right(ends, start), bisect_left(starts, end)
        return intersection(list(zip(starts[first:last], ends[first:last], strict=True)), [(start, end)])

    def _cover(self, time: int) -> _Table:
        origin, counted = self._origin
        low, high = min(self._table[0], -FIRST_REACH), max(self._table[1], FIRST_REACH)
        while low > min(time, origin):
            low *= 2
        while high <= max(time, origin):
            high *= 2
        known = self._spans_between(max(low, -LAST_REACH), min(high, LAST_REACH))
        spans = union([(low, -LAST_REACH), *known, (LAST_REACH, high)])
        before = sum(min(end, origin) - start for start, end in spans if start < origin)
        worked = list(accumulate((end - start for start, end in spans), initial=counted - before))
        # One assignment, so that threads which share these hours never see half a table.
        self._table = table = (low, high, [span[0] for span in spans], [span[1] for span in spans], worked)
        return table


class _AlwaysOpen(OpenHours):
    def worked(self, time: int) -> int:
        return time

    def time_at(self, working: int, starting: bool = False) -> int:
        return working

    def advance(self, time: int, work: int) -> int:
        return time + work

    def retreat(self, time: int, work: int) -> int:
        return time - work

    def next_open(self, time: int) -> int:
        return time

    def spans(self, start: int, end: int) -> Spans:
        return [(start, end)] if start < end else []


ALWAYS: OpenHours = _AlwaysOpen(lambda start, end: [(-FOREVER, FOREVER)])

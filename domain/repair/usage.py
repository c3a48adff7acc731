"""Usage profiles: how much of each operator pool or tool is free over time."""

from bisect import bisect_left, bisect_right

from domain.model.master_data import Needs
from domain.model.shop import Shop
from domain.time.spans import Span
from domain.time.units import FOREVER


class Usage:
    """For each resource a step function: the times at which the free amount changes, and the amounts from then on."""

    def __init__(self, shop: Shop) -> None:
        self.profiles: dict[str, tuple[list[int], list[int]]] = {}
        for name in shop.resources:
            counts = shop.counts(name)
            self.profiles[name] = ([time for time, _ in counts], [count for _, count in counts])

    def hold(self, needs: Needs, start: int, end: int, sign: int = 1) -> None:
        """Take the needs over [start, end), or with a `sign` of -1 give them back. Reported work may overdraw."""
        for name, amount in needs:
            if name in self.profiles and start < end:
                times, free = self.profiles[name]
                for index in range(_split(times, free, start), _split(times, free, end)):
                    free[index] -= sign * amount

    def shortage(self, needs: Needs, start: int, end: int) -> Span | None:
        """From the first to the last of the stretches within [start, end) in which a need is not free."""
        found = None
        for name, amount in needs:
            if name in self.profiles:
                times, free = self.profiles[name]
                for index in range(bisect_right(times, start) - 1, bisect_left(times, end)):
                    if free[index] < amount:
                        span = (times[index], times[index + 1] if index + 1 < len(times) else FOREVER)
                        found = (min(found[0], span[0]), max(found[1], span[1])) if found else span
        return found


def _split(times: list[int], free: list[int], time: int) -> int:
    """Make `time` one at which the profile may change, and return its index."""
    index = bisect_left(times, time)
    if index == len(times) or times[index] != time:
        times.insert(index, time)
        free.insert(index, free[index - 1])
    return index

"""Real time as the chart counts it, and sets of periods.

A time is a number of hours: since 1970 in a shop with dates, and since hour 0 in one without. A set of periods is a
sorted list in which none touches another.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from operator import itemgetter

from shopwolf.drawing.markup import Json

Period = tuple[float, float]

ALWAYS: list[Period] = [(-math.inf, math.inf)]
INSTANT = 1e-5  # hours; times that are closer than this differ only by rounding


def time_of(row: Json, name: str) -> float:
    """A row's time. Its working hour would not do in a shop with dates, since a whole night has the same one."""
    stamp = row.get(f"{name}_at")
    return from_stamp(stamp) if stamp else row[name]


def period_of(row: Json, start: str = "start", end: str = "end") -> Period:
    return time_of(row, start), time_of(row, end)


@lru_cache(maxsize=32_768)
def from_stamp(stamp: str) -> float:
    return datetime.fromisoformat(stamp).timestamp() / 3600


def merged(periods: Iterable[Period]) -> list[Period]:
    """Any periods, as a set."""
    found: list[Period] = []
    for start, end in sorted(periods):
        if found and start <= found[-1][1] + INSTANT:
            found[-1] = found[-1][0], max(found[-1][1], end)
        elif end > start:
            found.append((start, end))
    return found


def within(periods: list[Period], start: float, end: float) -> list[Period]:
    found = []
    for index in range(bisect_right(periods, start + INSTANT, key=itemgetter(1)), len(periods)):
        since, until = periods[index]
        if since >= end - INSTANT:
            break
        found.append((max(since, start), min(until, end)))
    return found


def common(some: list[Period], others: list[Period]) -> list[Period]:
    return [piece for start, end in some for piece in within(others, start, end)]


def outside(periods: list[Period]) -> list[Period]:
    edges = [-math.inf, *(edge for period in periods for edge in period), math.inf]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]


def length(periods: Iterable[Period]) -> float:
    return sum(end - start for start, end in periods)


def first_hours(periods: list[Period], hours: float) -> list[Period]:
    found = []
    for start, end in periods:
        if hours > INSTANT:
            found.append((start, min(end, start + hours)))
        hours -= end - start
    return found


def last_hours(periods: list[Period], hours: float) -> list[Period]:
    found = []
    for start, end in reversed(periods):
        if hours <= INSTANT:
            break
        found.append((max(start, end - hours), end))
        hours -= end - start
    return found[::-1]

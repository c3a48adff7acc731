"""Working around the times at which a machine is stopped."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from operator import itemgetter

from domain.model.shop import Stop

Windows = list[tuple[int, int]]  # sorted and disjoint
END = itemgetter(1)  # of a window


def stop_windows(stops: Iterable[Stop]) -> dict[str, Windows]:
    merged: dict[str, Windows] = defaultdict(list)
    for stop in sorted(stops, key=lambda stop: stop.start.time):
        windows, start, end = merged[stop.machine], stop.start.time, stop.end.time
        if windows and start <= windows[-1][1]:
            windows[-1] = (windows[-1][0], max(windows[-1][1], end))
        elif start < end:
            windows.append((start, end))
    return merged


def first_gap(windows: Windows, earliest: int, length: int) -> int:
    """The first time from `earliest` on at which `length` fits between the windows."""
    if not windows:
        return earliest
    for index in range(bisect_right(windows, earliest, key=END), len(windows)):
        start, end = windows[index]
        if earliest + length <= start:
            break
        earliest = end
    return earliest


def finish(windows: Windows, start: int, work: int) -> int:
    """When work that has begun ends, if it pauses for each window."""
    for begin, end in windows:
        if end <= start:
            continue
        if start + work <= begin:
            break
        work -= max(begin - start, 0)
        start = end
    return start + work

"""Sets of times, as sorted lists of half-open spans that do not touch."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import itemgetter

from domain.time.units import FOREVER

Span = tuple[int, int]
Spans = list[Span]
END = itemgetter(1)  # of a span


def union(spans: Iterable[Span]) -> Spans:
    merged: Spans = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif start < end:
            merged.append((start, end))
    return merged


def intersection(first: Spans, second: Spans) -> Spans:
    common: Spans = []
    i = j = 0
    while i < len(first) and j < len(second):
        start, end = max(first[i][0], second[j][0]), min(first[i][1], second[j][1])
        if start < end:
            common.append((start, end))
        i, j = (i + 1, j) if first[i][1] == end else (i, j + 1)
    return common


def difference(spans: Spans, taken: Spans) -> Spans:
    edges = [-FOREVER, *(time for span in taken for time in span), FOREVER]
    return intersection(spans, list(zip(edges[::2], edges[1::2], strict=True))) if taken else spans


def first_overlap(spans: Spans, start: int, end: int) -> Span | None:
    """The first span that shares some time with [start, end)."""
    index = bisect_right(spans, start, key=END)
    return spans[index] if index < len(spans) and spans[index][0] < end else None

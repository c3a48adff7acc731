"""Calendar arithmetic in constant time: a table of buckets leads from an instant to its span."""

import numpy as np

from domain.solver.general.jit import Column, Struct, inlined
from domain.solver.general.problem import ALWAYS_OPEN, GeneralProblem
from domain.time.units import FOREVER

BUCKETS_A_SPAN = 8


class Calendars(Struct):
    span_first: Column  # this and the next two are those of `GeneralProblem`
    span_start: Column
    span_end: Column
    offset: Column  # [spans]; added to an instant in the span, it gives the working time since the shop's start
    origin: Column  # [calendars]; where the first bucket begins
    shift: Column  # [calendars]; a bucket is 2 ** shift milliseconds long
    bucket_first: Column  # [calendars + 1]
    bucket_span: Column  # [buckets]; the first span that ends after the bucket's beginning


def calendars_of(problem: GeneralProblem) -> Calendars:
    offsets, origins, shifts, buckets = [], [], [], []
    for first, last in zip(problem.span_first[:-1].tolist(), problem.span_first[1:].tolist(), strict=True):
        start, end = problem.span_start[first:last], problem.span_end[first:last]
        offset = np.concatenate(([0], np.cumsum(end[:-1] - start[1:])))
        at_zero = np.searchsorted(end, 0, "right")
        offsets.append(offset - offset[at_zero] - max(0, start[at_zero]))
        origin, length = (int(end[0]) - 1, int(end[-2] - end[0]) + 1) if len(end) > 1 else (0, 0)
        shift = (length // (BUCKETS_A_SPAN * len(end))).bit_length()
        buckets.append(first + np.searchsorted(end, origin + (np.arange((length >> shift) + 1) << shift), "right"))
        origins.append(origin)
        shifts.append(shift)
    return Calendars(
        span_first=problem.span_first,
        span_start=problem.span_start,
        span_end=problem.span_end,
        offset=np.concatenate(offsets),
        origin=np.array(origins),
        shift=np.array(shifts),
        bucket_first=np.cumsum([0, *map(len, buckets)]),
        bucket_span=np.concatenate(buckets),
    )


@inlined
def span_at(calendars: Calendars, calendar: int, time: int) -> int:
    """The first span that ends after `time`, which is before FOREVER."""
    bucket = calendars.bucket_first[calendar] + (max(0, time - calendars.origin[calendar]) >> calendars.shift[calendar])
    span = calendars.bucket_span[min(bucket, calendars.bucket_first[calendar + 1] - 1)]
    while calendars.span_end[span] <= time:
        span += 1
    return span


@inlined
def next_open(calendars: Calendars, calendar: int, time: int) -> int:
    """The first open moment from `time` on."""
    if calendar == ALWAYS_OPEN:
        return time
    return max(time, calendars.span_start[span_at(calendars, calendar, time)])


@inlined
def worked(calendars: Calendars, calendar: int, time: int) -> int:
    """The working time between the shop's start and `time`."""
    if calendar == ALWAYS_OPEN:
        return time
    span = span_at(calendars, calendar, time)
    return max(time, calendars.span_start[span]) + calendars.offset[span]


@inlined
def advance(calendars: Calendars, calendar: int, time: int, work: int) -> int:
    """When `work` that begins at `time` is over."""
    if calendar == ALWAYS_OPEN or work == 0:
        return time + work
    span = span_at(calendars, calendar, time)
    total = max(time, calendars.span_start[span]) + calendars.offset[span] + work
    while total - calendars.offset[span] > calendars.span_end[span]:
        span += 1
    return total - calendars.offset[span]


@inlined
def retreat(calendars: Calendars, calendar: int, time: int, work: int) -> int:
    """The latest time from which `work` is over by `time`; -FOREVER if the calendar does not go back so far."""
    if calendar == ALWAYS_OPEN or work == 0:
        return time - work
    span = span_at(calendars, calendar, time)
    total = max(time, calendars.span_start[span]) + calendars.offset[span] - work
    while total - calendars.offset[span] < calendars.span_start[span]:
        if span == calendars.span_first[calendar]:
            return -FOREVER
        span -= 1
    return total - calendars.offset[span]

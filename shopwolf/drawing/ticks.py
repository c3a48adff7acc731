"""Where the time axis has marks."""

import math
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from shopwolf.drawing.days import by_day, local
from shopwolf.drawing.periods import INSTANT, Period
from shopwolf.drawing.scale import Scale

LEAST_GAP = 48  # pixels between ticks
MINUTE_STEPS = (1, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


class Tick(NamedTuple):
    x: float
    label: str


class Day(NamedTuple):
    date: date
    left: float
    right: float


def days(scale: Scale, zone: tzinfo | None) -> list[Day]:
    found: dict[date, Day] = {}
    for day, (start, end) in by_day(scale.shown, zone) if zone else ():
        found[day] = Day(day, found[day].left if day in found else scale.x(start), scale.x(end))
    return list(found.values())


def ticks(scale: Scale, zone: tzinfo | None) -> list[Tick]:
    if not zone:
        return _round_hours(scale)
    step = next((step for step in MINUTE_STEPS if step / 60 * scale.pace >= LEAST_GAP), None)
    if step is None:
        return []
    found = {tick for _, piece in by_day(scale.shown, zone) for tick in _round_times(piece, step, scale, zone)}
    # After a fold, the time at which work is taken up again is told even if it is not round.
    return sorted(found.union(Tick(scale.x(start), f"{local(start, zone):%H:%M}") for start, _ in scale.shown[1:]))


def _round_hours(scale: Scale) -> list[Tick]:
    least = LEAST_GAP / scale.pace * max(1, len(f"{scale.last:.0f}") / 3)
    power = 10 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    numbers = range(math.ceil(scale.first / step), math.floor(scale.last / step) + 1)
    return [Tick(scale.x(number * step), f"{number * step:,.10g} h") for number in numbers]


def _round_times(piece: Period, step: int, scale: Scale, zone: tzinfo) -> Iterator[Tick]:
    """`piece` lies within one day."""
    moment = local(piece[0], zone)
    midnight = datetime.combine(moment.date(), time(), zone)
    for minutes in range((moment.hour * 60 + moment.minute) // step * step, 24 * 60, step):
        clock = midnight + timedelta(minutes=minutes)
        hours = clock.timestamp() / 3600
        if hours >= piece[1] - INSTANT:
            return
        skipped = local(hours, zone).hour != clock.hour  # by a clock change
        if hours >= piece[0] - INSTANT and not skipped:
            yield Tick(scale.x(hours), f"{clock:%H:%M}")

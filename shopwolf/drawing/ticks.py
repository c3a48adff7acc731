"""Where the time axis has marks. It runs in working hours, so nights and weekends take no room."""

import math
from collections.abc import Iterator
from datetime import datetime, time, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from shopwolf.drawing.markup import Json
from shopwolf.drawing.scale import Scale
from shopwolf.drawing.words import day

LEAST_GAP = 48  # pixels between ticks
MINUTE_STEPS = (1, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


class Tick(NamedTuple):
    hours: float
    label: str


class Ticks(NamedTuple):
    days: list[Tick]
    times: list[Tick]


class Stretch(NamedTuple):
    """Work with no break in it, from `start` to `end` in working hours, that begins at the Unix time `instant`."""

    start: float
    end: float
    instant: float


def ticks(plan: Json, scale: Scale) -> Ticks:
    if not plan["layout"]["start"]:
        return Ticks([], _round_hours(scale))
    zone = _zone(plan["layout"])
    step = next((step for step in MINUTE_STEPS if step / 60 * scale.per_hour >= LEAST_GAP), None)
    found, today = Ticks([], []), None
    for stretch in _stretches(plan, scale):
        for piece, moment in _by_day(stretch, zone):
            if moment.date() != today:
                found.days.append(Tick(piece.start, day(moment)))
                today = moment.date()
            found.times.extend(_round_times(piece, moment, step) if step else ())
    return found


def _round_hours(scale: Scale) -> list[Tick]:
    least = LEAST_GAP / scale.per_hour * max(1, len(f"{scale.last:.0f}") / 3)
    power = 10 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    numbers = range(math.ceil(scale.first / step), math.floor(scale.last / step) + 1)
    return [Tick(number * step, f"{number * step:,.10g} h") for number in numbers]


def _zone(layout: Json) -> tzinfo | None:
    try:
        return ZoneInfo(layout["timezone"])
    except (KeyError, ValueError, OSError):  # a fixed offset has no name
        return datetime.fromisoformat(layout["start"]).tzinfo


def _instant(stamp: str) -> float:
    return datetime.fromisoformat(stamp).timestamp()


def _stretches(plan: Json, scale: Scale) -> Iterator[Stretch]:
    breaks = [row for row in plan["layout"]["breaks"] if row["at"] > scale.first]
    final = max(plan["operations"], key=lambda op: op["end"], default={"end": plan["at"], "end_at": plan["at_at"]})
    if passed := [row for row in plan["layout"]["breaks"] if row["at"] <= scale.first]:
        hours, stamp = passed[-1]["at"], passed[-1]["until_at"]
    else:
        hours, stamp = (breaks[0]["at"], breaks[0]["from_at"]) if breaks else (final["end"], final["end_at"])
    start, instant = scale.first, _instant(stamp) + (scale.first - hours) * 3600
    for row in breaks:
        yield Stretch(start, min(row["at"], scale.last), instant)
        start, instant = row["at"], _instant(row["until_at"])
    # A very long plan lists only its first breaks. Past those, no dates are better than wrong ones.
    if final["end"] <= start or abs(instant + (final["end"] - start) * 3600 - _instant(final["end_at"])) < 60:
        yield Stretch(start, scale.last, instant)


def _by_day(stretch: Stretch, zone: tzinfo | None) -> Iterator[tuple[Stretch, datetime]]:
    """A stretch cut at each midnight, with the local time at which each piece begins."""
    start, instant = stretch.start, round(stretch.instant)
    while start < stretch.end - 1e-4:
        moment = datetime.fromtimestamp(instant, zone)
        midnight = round(datetime.combine(moment.date() + timedelta(days=1), time(), zone).timestamp())
        end = start + (midnight - instant) / 3600
        yield Stretch(start, min(end, stretch.end), instant), moment
        start, instant = end, midnight


def _round_times(piece: Stretch, moment: datetime, step: int) -> Iterator[Tick]:
    midnight = datetime.combine(moment.date(), time(), moment.tzinfo)
    for minutes in range((moment.hour * 60 + moment.minute) // step * step, 24 * 60, step):
        local = midnight + timedelta(minutes=minutes)
        hours = piece.start + (local.timestamp() - piece.instant) / 3600
        if hours >= piece.end - 1e-4:
            return
        skipped = datetime.fromtimestamp(local.timestamp(), local.tzinfo).hour != local.hour  # by a clock change
        if hours >= piece.start and not skipped:
            yield Tick(hours, f"{local:%H:%M}")

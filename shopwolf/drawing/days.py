"""The shop's own clock and its days."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from zoneinfo import ZoneInfo

from shopwolf.drawing.markup import Json
from shopwolf.drawing.periods import INSTANT, Period


def zone_of(plan: Json) -> tzinfo | None:
    """None in a shop without dates."""
    layout = plan["layout"]
    if not layout["start"]:
        return None
    try:
        return ZoneInfo(layout["timezone"])
    except (KeyError, ValueError, OSError):  # a fixed offset has no name
        return datetime.fromisoformat(layout["start"]).tzinfo


def local(hours: float, zone: tzinfo) -> datetime:
    return datetime.fromtimestamp(round(hours * 3600), zone)


def midnight(day: date, zone: tzinfo) -> float:
    """When a day begins."""
    return datetime.combine(day, time(), zone).timestamp() / 3600


def by_day(periods: list[Period], zone: tzinfo) -> Iterator[tuple[date, Period]]:
    """The periods, cut at each midnight."""
    for start, end in periods:
        day = local(start, zone).date()
        while start < end - INSTANT:
            following = midnight(day + timedelta(days=1), zone)
            yield day, (start, min(end, following))
            start, day = following, day + timedelta(days=1)

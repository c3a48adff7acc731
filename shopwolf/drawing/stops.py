"""Downtime as periods of working hours."""

from collections import defaultdict
from collections.abc import Iterator

from shopwolf.drawing.markup import Json

Period = tuple[float, float]


def stops_by_machine(plan: Json) -> dict[str, list[Period]]:
    stops = defaultdict(list)
    for stop in sorted(plan["downtime"], key=lambda stop: stop["from"]):
        stops[stop["machine"]].append((stop["from"], stop["until"]))
    return stops


def runs(start: float, end: float, stops: list[Period]) -> Iterator[Period]:
    """What is left of a period when the stops are taken out."""
    for since, until in stops:
        if since < end and until > start:
            if since > start:
                yield start, since
            start = until
    if start < end:
        yield start, end

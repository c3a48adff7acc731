"""Inside the domain, times and lengths of time are whole milliseconds. People and messages use hours.

A *time* is real milliseconds since the shop's start. An *instant* is milliseconds since 1970 UTC. *Working time* counts
only the hours of the shop's calendar; it is a view, for messages and objectives.
"""

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
FOREVER = 2**61


def from_hours(value: float) -> int:
    """A positive time never rounds to zero."""
    return max(round(value * HOUR), 1) if value > 0 else round(value * HOUR)


def to_hours(time: float) -> float:
    """To six decimals. `round(hours, 6)` is several times slower, and may round a half the other way."""
    return round(time / (HOUR / 1e6)) / 1e6

"""Inside the domain a time is a whole number of working milliseconds; people and messages use hours."""

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE


def from_hours(value: float) -> int:
    """A positive time never rounds to zero."""
    return max(round(value * HOUR), 1) if value > 0 else round(value * HOUR)


def to_hours(time: float) -> float:
    """To six decimals. `round(hours, 6)` is several times slower, and may round a half the other way."""
    return round(time / (HOUR / 1e6)) / 1e6

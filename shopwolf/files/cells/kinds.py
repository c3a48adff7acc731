"""The kinds of value that a column can hold, and the units of durations."""

from enum import Enum, auto


class Kind(Enum):
    """What a column holds."""

    TEXT = auto()
    STEP = auto()  # an id that is often a number
    TEXTS = auto()
    WORD = auto()  # one of a few choices, in any case
    LABEL = auto()  # anything, as the text that the cell shows
    FLAG = auto()
    NEEDS = auto()  # resources, each with an amount
    NUMBER = auto()
    NUMBERS = auto()
    HOURS = auto()
    SECONDS = auto()
    MOMENT = auto()  # working hours, or a date
    DUE = auto()  # a moment, where a bare date and its midnight are a day apart
    STAMP = auto()  # a moment, or a time of day whose date is in another column
    DATE = auto()
    CLOCK = auto()
    DAYS = auto()
    RAW = auto()  # left as it is, because its kind depends on the row


COLUMN_UNITS = {Kind.HOURS: 3600, Kind.SECONDS: 1}  # in seconds
UNIT_NAME = "s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?"
DASHES = ("-", "–", "—")
ALWAYS = "always"  # in place of weekdays, for a calendar with no shifts
_UNIT_SECONDS = {"s": 1, "m": 60, "h": 3600}


def seconds_in(unit: str) -> int:
    return _UNIT_SECONDS[unit[0].casefold()]

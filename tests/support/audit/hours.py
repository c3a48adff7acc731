"""Open hours as plain lists of spans. Times are milliseconds from the shop's start."""

import json
from bisect import bisect_left, bisect_right
from datetime import datetime, time, timedelta
from functools import lru_cache
from itertools import accumulate

HOUR = 3_600_000
DAY = 24 * HOUR
NEVER = 10**16
SLACK = 20  # messages round hours to six decimals
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


class Hours:
    def __init__(self, spans):
        self.starts, self.ends = [], []
        for start, end in sorted(span for span in spans if span[0] < span[1]):
            if self.ends and start <= self.ends[-1]:
                self.ends[-1] = max(self.ends[-1], end)
            else:
                self.starts.append(start)
                self.ends.append(end)
        self._before = [0, *accumulate(end - start for start, end in self)]

    def __iter__(self):
        return zip(self.starts, self.ends, strict=True)

    def __invert__(self):
        return Hours(zip([-NEVER, *self.ends], [*self.starts, NEVER], strict=True))

    def __or__(self, other):
        return Hours([*self, *other]) if other.starts else self

    def __sub__(self, other):
        return ~(~self | other) if other.starts else self

    def __and__(self, other):
        return self if other is self or other is ALWAYS else self - ~other

    def between(self, start, end):
        return self._count(end) - self._count(start)

    def is_open(self, moment):
        return self.between(moment, moment + 1) == 1

    def after(self, start, work, starting=False):
        """When `work` from `start` on is over. If that is as a break begins, something `starting` waits for its end."""
        if not (work or starting):
            return start
        count = self._count(start) + work
        index = (bisect_right if starting else bisect_left)(self._before, count) - 1
        if not 0 <= index < len(self.starts):
            return -NEVER if index < 0 else NEVER
        return self.starts[index] + count - self._before[index]

    def _count(self, moment):
        index = bisect_right(self.starts, moment) - 1
        return 0 if index < 0 else self._before[index] + min(moment, self.ends[index]) - self.starts[index]


ALWAYS = Hours([(-NEVER, NEVER)])


def since(origin, moment):
    return round((moment.timestamp() - origin.timestamp()) * 1000)


def calendar_hours(calendar, zone, origin, days):
    """The hours of a calendar as a shop file gives it, over a range of days from the shop's start."""
    if not (calendar.get("shifts") or calendar.get("holidays")):
        return ALWAYS
    return _calendar_hours(json.dumps(calendar), zone, origin, days)


@lru_cache(maxsize=200)
def _calendar_hours(text, zone, origin, days):
    calendar, spans = json.loads(text), []
    shifts = calendar.get("shifts") or {day: [["00:00", "24:00"]] for day in WEEKDAYS}
    for day in (origin.date() + timedelta(number) for number in days):
        midnight = datetime.combine(day, time(), zone)
        for shift in shifts.get(WEEKDAYS[day.weekday()], []) if str(day) not in calendar.get("holidays", []) else ():
            begin, end = (timedelta(hours=int(text[:-3]), minutes=int(text[-2:])) for text in shift)
            spans.append((since(origin, midnight + begin), since(origin, midnight + end + timedelta(end < begin))))
    return Hours(spans)

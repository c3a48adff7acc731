"""The time axis, and the grid and the now line under it."""

import math
from bisect import bisect_right
from collections.abc import Iterator

from shopwolf.drawing.markup import Json, Markup, classes, joined, tag
from shopwolf.drawing.scale import Scale
from shopwolf.drawing.ticks import Tick, ticks
from shopwolf.drawing.words import text_width

LINE = 17
FLAG_WIDTH = 32


class Axis:
    def __init__(self, plan: Json, scale: Scale) -> None:
        self.plan, self.scale = plan, scale
        days, times = ticks(plan, scale)
        self.days = self._spaced(days)
        self.times = self._spaced([tick for tick in times if not self._crosses_a_day(tick)])
        self.height = LINE * (1 + bool(self.days) + bool(self.times))

    def heading(self) -> Markup:
        """Lines of days and of times, and one for the flag of the now line."""
        now = self.scale.x(self.plan["at"])
        flag = min(max(now - FLAG_WIDTH / 2, 0), self.scale.width - FLAG_WIDTH)
        return joined(
            [
                self._labels(self.days, 0, "day"),
                self._labels(self.times, LINE * bool(self.days), "tick"),
                tag("rect", class_="flag", x=flag, y=self.height - 15, width=FLAG_WIDTH, height=15, rx=3),
                tag("text", "now", class_="flag-text", x=flag + FLAG_WIDTH / 2, y=self.height - 4),
            ]
        )

    def grid(self, height: float) -> Markup:
        breaks = [row["at"] for row in self.plan["layout"]["breaks"] if self.scale.first < row["at"] < self.scale.last]
        legible = len(breaks) * 24 < self.scale.width
        return joined(
            [
                tag("rect", class_="past", width=self.scale.x(self.plan["at"]), height=height),
                self._lines([tick.hours for tick in self.times], height, "tick-line"),
                self._lines(breaks if legible else [], height, "break-line"),
                self._lines([tick.hours for tick in self.days], height, "day-line"),
            ]
        )

    def now_line(self, height: float, *, over_bars: bool) -> Markup:
        """It is drawn under the bars, and again faintly over them, where it must not hide a label."""
        x = self.scale.x(self.plan["at"])
        return tag("line", class_=classes("now", faint=over_bars), x1=x, x2=x, y2=height)

    def _crosses_a_day(self, tick: Tick) -> bool:
        following = bisect_right(self.days, tick.hours + 1e-4, key=lambda day: day.hours)
        room = (self.days[following].hours - tick.hours) * self.scale.per_hour if self.days[following:] else math.inf
        return room < text_width(tick.label) + 4

    def _spaced(self, marks: list[Tick]) -> list[Tick]:
        """Those whose labels do not run into each other. The first may be a mere stub of a day, so it gives way."""
        kept: list[Tick] = []
        for mark in marks:
            if not kept or (mark.hours - kept[-1].hours) * self.scale.per_hour >= text_width(kept[-1].label) + 6:
                kept.append(mark)
            elif len(marks) > 1 and mark is marks[1]:
                kept[0] = mark
        return kept

    def _labels(self, marks: list[Tick], top: int, kind: str) -> Iterator[Markup]:
        for mark in marks:
            x = self.scale.x(mark.hours)
            if x + text_width(mark.label) + 4 <= self.scale.width:
                yield tag("line", class_=f"{kind}-line", x1=x, x2=x, y1=top + 3, y2=self.height)
                yield tag("text", mark.label, class_=kind, x=x + 4, y=top + 13)

    def _lines(self, times: list[float], height: float, kind: str) -> Markup:
        return tag("path", class_=kind, d="".join(f"M{self.scale.x(hours):.1f} 0V{height:.0f}" for hours in times))

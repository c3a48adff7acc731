"""The time axis, and the grid and the now line under it."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from shopwolf.drawing.days import zone_of
from shopwolf.drawing.markup import Json, Markup, classes, joined, tag
from shopwolf.drawing.periods import time_of
from shopwolf.drawing.scale import Scale
from shopwolf.drawing.ticks import Day, Tick, days, ticks
from shopwolf.drawing.words import day, text_width

LINE = 16
FLAG_WIDTH = 32
NAMED_DAY = 44  # pixels; if days are narrower on average, only some of them are named


class Axis:
    def __init__(self, plan: Json, scale: Scale) -> None:
        zone = zone_of(plan)
        self.scale, self.now, self.days = scale, scale.x(time_of(plan, "at")), days(scale, zone)
        if len(self.days) * NAMED_DAY <= scale.width:
            self._dates = [Tick(each.left, _fitting_name(each, each is self.days[-1])) for each in self.days]
        else:
            self._dates = _spaced(Tick(each.left, day(each.date)) for each in self.days)
        self._folds = [scale.x(start) for start, _ in scale.shown[1:]]
        edges = sorted([*self._folds, *(mark.x for mark in self._dates)])
        self._times = _spaced(tick for tick in ticks(scale, zone) if not _crosses(tick, edges))
        self.height = LINE * (1 + bool(self._dates) + bool(self._times))

    def heading(self) -> Markup:
        """Lines of days and of times, and one for the flag of the now line."""
        flag = min(max(self.now - FLAG_WIDTH / 2, 0), self.scale.width - FLAG_WIDTH)
        return joined(
            [
                self._labels(self._dates, 0, "day"),
                self._labels(self._times, LINE * bool(self._dates), "tick"),
                tag("rect", class_="flag", x=flag, y=self.height - 15, width=FLAG_WIDTH, height=15, rx=3),
                tag("text", "now", class_="flag-text", x=flag + FLAG_WIDTH / 2, y=self.height - 4),
            ]
        )

    def grid(self, height: float) -> Markup:
        legible = len(self._folds) * 24 < self.scale.width
        return joined(
            [
                tag("rect", class_="past", width=self.now, height=height),
                _lines((tick.x for tick in self._times), height, "tick-line"),
                _lines(self._folds if legible else [], height, "break-line"),
                _lines((tick.x for tick in self._dates), height, "day-line"),
            ]
        )

    def now_line(self, height: float, *, over_bars: bool) -> Markup:
        """It is drawn under the bars, and again faintly over them, where it must not hide a label."""
        return tag("line", class_=classes("now", faint=over_bars), x1=self.now, x2=self.now, y2=height)

    def _labels(self, marks: list[Tick], top: int, kind: str) -> Iterator[Markup]:
        for x, label in marks:
            if x + text_width(label) + 4 <= self.scale.width:
                yield tag("line", class_=f"{kind}-line", x1=x, x2=x, y1=top + 3, y2=self.height)
                yield tag("text", label, class_=kind, x=x + 4, y=top + 13)


def _crosses(tick: Tick, edges: list[float]) -> bool:
    """Whether its label would reach over a midnight or a fold, and so stand over another time."""
    following = bisect_right(edges, tick.x + 0.01)
    return following < len(edges) and edges[following] - tick.x < text_width(tick.label) + 4


def _fitting_name(each: Day, is_last: bool) -> str:
    names = day(each.date), f"{each.date:%a} {each.date.day}", f"{each.date:%a}"
    return next((name for name in names if text_width(name) + 6 <= each.right - each.left + 8 * is_last), "")


def _spaced(marks: Iterable[Tick]) -> list[Tick]:
    """Those whose labels do not run into each other."""
    kept: list[Tick] = []
    for mark in marks:
        if not kept or mark.x - kept[-1].x >= text_width(kept[-1].label) + 6:
            kept.append(mark)
    return kept


def _lines(places: Iterable[float], height: float, kind: str) -> Markup:
    return tag("path", class_=kind, d="".join(f"M{x:.1f} 0V{height:.0f}" for x in places))

"""From working hours to pixels."""

from typing import NamedTuple, Self

from shopwolf.drawing.markup import Json

MARGIN = 10  # pixels on either side, so that a mark at the very edge is whole
EMPTY_HOURS = 8
MOST_HOURS_AHEAD = 24  # how far past the plan `layout.breaks` reaches


class Scale(NamedTuple):
    first: float
    last: float
    width: int

    @classmethod
    def of(cls, plan: Json, width: int) -> Self:
        """All the work and the present, and the due dates that follow soon enough not to squeeze the bars."""
        now, operations = plan["at"], plan["operations"]
        first = min([now, *(op["start"] - op["changeover"] for op in operations)])
        last = max([now, *(op["end"] for op in operations)])
        reach = last + min((last - first) / 4, MOST_HOURS_AHEAD)
        last = max([last, *(row["due"] for row in plan["deliveries"] if row["due"] and row["due"] <= reach)])
        return cls(first, last if last > first else first + EMPTY_HOURS, width)

    @property
    def per_hour(self) -> float:
        return (self.width - 2 * MARGIN) / (self.last - self.first)

    def x(self, hours: float) -> float:
        """A time outside the scale is put at its edge."""
        return MARGIN + (min(max(hours, self.first), self.last) - self.first) * self.per_hour

    def extent(self, start: float, end: float) -> tuple[float, float]:
        """Left edge and width. However short a period is, it can be seen."""
        left = self.x(start)
        return left, max(self.x(end) - left, 1.0)

    def shows(self, start: float, end: float) -> bool:
        return end >= self.first and start <= self.last

"""Due marks: in a strip of their own above the machines, or in each order's lanes."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from domain.wording import counted
from shopwolf.drawing import details, shapes
from shopwolf.drawing.canvas import Canvas
from shopwolf.drawing.markup import Content, Json, Markup, classes, tag
from shopwolf.drawing.periods import time_of
from shopwolf.drawing.scale import Scale
from shopwolf.drawing.ticks import Day
from shopwolf.drawing.words import is_late, natural, shortened, text_width

LINE = 15
MOST_LINES = 3
MOST_NAMED = 8  # orders at one mark
LONGEST_NAME, LONGEST_LABEL = 90, 320
GAP = 9  # from the middle of a mark to its label


class Mark(NamedTuple):
    deliveries: list[Json]
    x: float
    line: int
    label: str
    before: bool  # whether the label is at the mark's left


def marks(plan: Json, scale: Scale, days: list[Day]) -> list[Mark]:
    """Orders with one date share a mark, on the first line with room for a label. Late ones choose first.

    A label stays within its own day, so that it never stands under another date. Marks that find no room go, with no
    label, on a line below.
    """
    groups = defaultdict(list)
    for row in _in_view(plan, scale):
        groups[not is_late(row), round(scale.x(time_of(row, "due")), 1)].append(row)
    taken: list[list[tuple[float, float]]] = [[] for _ in range(MOST_LINES)]
    named, crowded = [], []
    for (_, x), rows in sorted(groups.items()):
        rows.sort(key=lambda row: natural(row["order"]))
        day = days[min(bisect_left(days, x - 0.1, key=lambda day: day.right), len(days) - 1)] if days else None
        left, right = (day.left, day.right) if day else (0, scale.width)
        before = x - left > right - x if day else right - x < LONGEST_NAME
        text = _label(rows, min((x - left if before else right - x) - GAP - 4, LONGEST_LABEL))
        reach = GAP + text_width(text)
        start, end = (x - reach, x + 6) if before else (x - 6, x + reach)
        line = next((n for n, spans in enumerate(taken) if all(end <= a or b <= start for a, b in spans)), None)
        if line is None:
            crowded.append(Mark(rows, x, MOST_LINES, "", before))
        else:
            taken[line].append((start, end))
            named.append(Mark(rows, x, line, text, before))
    return crowded[::-1] + named


def strip_height(placed: list[Mark]) -> int:
    return (max(mark.line for mark in placed) + 1) * LINE + 6 if placed else 0


def in_strip(placed: list[Mark], canvas: Canvas) -> Iterator[Markup]:
    """Each order has its own copy of a shared mark, to be highlighted with it. The one on top tells of them all."""
    for deliveries, x, line, text, before in placed:
        y = line * LINE + 10
        yield from (_mark(row, x, y, canvas, None) for row in deliveries[1:])
        label = tag("text", text, x=x - GAP if before else x + GAP, y=y + 4, text_anchor="end" if before else None)
        if len(deliveries) == 1:
            yield _mark(deliveries[0], x, y, canvas, label if text else None)
        else:
            late = is_late(deliveries[0])
            yield _mark(deliveries[0], x, y, canvas, None)
            content = label if text else None, shapes.due_mark(x, y, late)
            yield canvas.item(details.of_deliveries(deliveries), content, class_=classes("due", late=late))


def in_lanes(plan: Json, canvas: Canvas) -> Iterator[Markup]:
    for delivery in _in_view(plan, canvas.scale):
        for batch in delivery["batches"]:
            if lane := canvas.lanes.by_key.get((delivery["order"], batch)):
                x = canvas.scale.x(time_of(delivery, "due"))
                stem = tag("line", class_="due-line", x1=x, x2=x, y1=lane.top, y2=lane.top + lane.height)
                yield _mark(delivery, x, lane.top + 6, canvas, stem)


def _in_view(plan: Json, scale: Scale) -> list[Json]:
    dated = (row for row in plan["deliveries"] if row["due"] is not None)
    return [row for row in dated if scale.shows(time_of(row, "due"), time_of(row, "due"))]


def _label(rows: list[Json], room: float) -> str:
    """As many names as fit, or failing that their number."""
    names = [shortened(row["order"], LONGEST_NAME) for row in rows[:MOST_NAMED]]
    lists = (", ".join(names[:n]) + (f" +{len(rows) - n}" if n < len(rows) else "") for n in range(len(names), 0, -1))
    return next(
        (text for text in (*lists, counted(len(rows), "order"), str(len(rows))) if text_width(text) <= room), ""
    )


def _mark(delivery: Json, x: float, y: float, canvas: Canvas, beside: Content) -> Markup:
    return canvas.item(
        details.of_delivery(delivery),
        beside,
        shapes.due_mark(x, y, is_late(delivery)),
        class_=classes("due", late=is_late(delivery)),
        data_order=delivery["order"],
    )

"""Due marks: in a strip of their own above the machines, or in each order's lanes."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from shopwolf.drawing import details, shapes
from shopwolf.drawing.bars import Canvas
from shopwolf.drawing.markup import Content, Json, Markup, classes, tag
from shopwolf.drawing.scale import Scale
from shopwolf.drawing.words import natural, shortened, text_width

LINE = 15
MOST_LINES = 3
MOST_NAMED = 8  # orders at one mark
LONGEST_LABEL = 90
GAP = 7


class Place(NamedTuple):
    delivery: Json
    line: int
    label: str
    left: float  # of the label


def places(plan: Json, scale: Scale) -> list[Place]:
    """Orders with one date share a mark, on the first line with room for their names. Late ones choose first.

    Marks that find no room go, with no name, on a line below.
    """
    marks = defaultdict(list)
    for row in plan["deliveries"]:
        if row["due"] is not None:
            marks[not row["late"], row["due"] if row["due"] <= scale.last else math.inf].append(row)
    taken: list[list[tuple[float, float]]] = [[] for _ in range(MOST_LINES)]
    named, crowded = [], []
    for (_, due), rows in sorted(marks.items()):
        rows.sort(key=lambda row: natural(row["order"]))
        x, labels = scale.x(due), _labels(rows, due, scale)
        *offsets, width = accumulate((text_width(label) + GAP for label in labels), initial=0.0)
        left = x + 8 if x + 8 + width <= scale.width else x - 4 - width
        start, end = min(x - 7, left), max(x + 7, left + width)
        line = next((n for n, spans in enumerate(taken) if all(end <= a or b <= start for a, b in spans)), None)
        if line is None or start < 0:
            crowded += [Place(row, MOST_LINES, "", x) for row in rows]
        else:
            taken[line].append((start, end))
            named += [Place(row, line, label, left + at) for row, label, at in zip(rows, labels, offsets, strict=False)]
    return crowded[::-1] + named


def _labels(rows: list[Json], due: float, scale: Scale) -> list[str]:
    labels = [shortened(row["order"], LONGEST_LABEL) for row in rows[:MOST_NAMED]]
    labels[-1] += f" +{len(rows) - MOST_NAMED}" if len(rows) > MOST_NAMED else ""
    labels[-1] += " (later)" if due > scale.last else " (earlier)" if due < scale.first else ""
    return labels


def strip_height(placed: list[Place]) -> int:
    return (max(place.line for place in placed) + 1) * LINE + 6 if placed else 0


def in_strip(placed: list[Place], canvas: Canvas) -> Iterator[Markup]:
    for delivery, line, label, left in placed:
        y = line * LINE + 10
        yield _mark(delivery, y, canvas, tag("text", label, x=left, y=y + 4) if label else None)


def in_lanes(plan: Json, canvas: Canvas) -> Iterator[Markup]:
    for delivery in plan["deliveries"]:
        if delivery["due"] is not None and delivery["due"] <= canvas.scale.last:
            for batch in delivery["batches"]:
                if lane := canvas.lanes.by_key.get((delivery["order"], batch)):
                    x = canvas.scale.x(delivery["due"])
                    stem = tag("line", class_="due-line", x1=x, x2=x, y1=lane.top, y2=lane.top + canvas.lanes.pitch)
                    yield _mark(delivery, lane.top + 6, canvas, stem)


def _mark(delivery: Json, y: float, canvas: Canvas, beside: Content) -> Markup:
    return canvas.item(
        details.of_delivery(delivery),
        beside,
        shapes.due_mark(canvas.scale.x(delivery["due"]), y, bool(delivery["late"])),
        class_=classes("due", late=delivery["late"]),
        data_order=delivery["order"],
    )

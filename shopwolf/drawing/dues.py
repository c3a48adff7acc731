"""Due marks: in a strip of their own above the machines, or in each order's lanes."""

from collections.abc import Iterator
from typing import NamedTuple

from shopwolf.drawing import details, shapes
from shopwolf.drawing.bars import Canvas
from shopwolf.drawing.markup import Content, Json, Markup, classes, tag
from shopwolf.drawing.scale import Scale
from shopwolf.drawing.words import shortened, text_width

LINE = 15
MOST_LINES = 4
LONGEST_LABEL = 90


class Place(NamedTuple):
    delivery: Json
    line: int
    label: str
    left: float  # of the label


def places(plan: Json, scale: Scale) -> list[Place]:
    """Each mark takes the first line with room for it. Late orders choose first; those left over get no label."""
    taken: list[list[tuple[float, float]]] = [[] for _ in range(MOST_LINES)]
    found, crowded = [], []
    dated = (row for row in plan["deliveries"] if row["due"] is not None)
    for row in sorted(dated, key=lambda row: (not row["late"], row["due"])):
        x = scale.x(row["due"])
        beyond = " →" if row["due"] > scale.last else " ←" if row["due"] < scale.first else ""
        label = shortened(row["order"], LONGEST_LABEL) + beyond
        width = text_width(label) + 3 * bool(beyond)
        left = x + 8 if x + 8 + width <= scale.width else x - 8 - width
        start, end = min(x - 7, left), max(x + 7, left + width) + 2
        line = next((n for n, spans in enumerate(taken) if all(end <= a or b <= start for a, b in spans)), None)
        if line is not None:
            taken[line].append((start, end))
            found.append(Place(row, line, label, left))
        elif not beyond:
            crowded.append(Place(row, MOST_LINES, "", left))
    return crowded[::-1] + found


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

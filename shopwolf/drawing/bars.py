"""What lies in the lanes: operations, changeovers, downtime, and the places that work has left."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from zlib import crc32

from shopwolf.drawing import details, shapes
from shopwolf.drawing.lanes import Lane, Lanes
from shopwolf.drawing.markup import Content, Json, Markup, classes, tag
from shopwolf.drawing.scale import Scale
from shopwolf.drawing.shapes import Box
from shopwolf.drawing.words import text_width

COLOURS = 12
INSET = 3  # pixels between a bar and the edges of its lane
NARROW = 5  # a bar under this width would be all outline


class Canvas(NamedTuple):
    scale: Scale
    lanes: Lanes
    live: bool  # whether a script shows the details; otherwise they are the browser's own tooltips

    def box(self, lane: Lane, start: float, end: float) -> Box:
        left, width = self.scale.extent(start, end)
        return Box(left, lane.top + INSET + 0.5, width, self.lanes.pitch - 2 * INSET)

    def item(self, text: str, *content: Content, **attributes: object) -> Markup:
        """Something with details to show."""
        if self.live:
            return tag("g", content, role="img", aria_label=text, **attributes)
        return tag("g", tag("title", text), content, **attributes)


def colour(order: str) -> str:
    """The same in every version and view, and different for orders with consecutive numbers."""
    stem, number = re.split(r"([0-9]{0,9})\Z", order, maxsplit=1)[:2]
    return f"c{(crc32(stem.encode(errors='replace')) + int(number or 0)) % COLOURS}"


def bars(plan: Json, canvas: Canvas) -> Iterator[Markup]:
    deliveries = {(row["order"], batch): row for row in plan["deliveries"] for batch in row["batches"]}
    changes = {(row["order"], row["batch"], row["stage"]): row for row in plan["changes"]}
    for lane in canvas.lanes.by_key.values():
        drawn = []
        for op in lane.operations:
            delivery = deliveries.get((op["order"], op["batch"]))
            drawn.append(_bar(op, delivery, changes.get((op["order"], op["batch"], op["stage"])), lane, canvas))
        yield tag("g", drawn, class_="bars")


def changeovers(canvas: Canvas) -> Iterator[Markup]:
    """By order they are thin, since one may run while the batch is still at the stage before."""
    for lane in canvas.lanes.by_key.values():
        for op in lane.operations:
            if op["changeover"]:
                box = canvas.box(lane, op["start"] - op["changeover"], op["start"])
                thin = box._replace(y=box.y + box.height / 3, height=box.height / 3)
                yield shapes.rectangle(box if canvas.lanes.view == "machine" else thin, "changeover")


def downtime(plan: Json, canvas: Canvas) -> Iterator[Markup]:
    """Drawn over the lower part of the lane, since an interrupted operation's bar spans the stop."""
    for stop in plan["downtime"]:
        lane = canvas.lanes.by_key.get(stop["machine"])
        if lane and canvas.scale.shows(stop["from"], stop["until"]):
            box = canvas.box(lane, stop["from"], stop["until"])
            if any(op["start"] < stop["until"] and op["end"] > stop["from"] for op in lane.operations):
                box = box._replace(y=box.y + box.height / 2 + 4, height=box.height / 2 - 4 + INSET)
            yield canvas.item(details.of_stop(stop), shapes.rectangle(box, classes("down", open=stop["open"])))


def former_places(plan: Json, canvas: Canvas) -> Iterator[Markup]:
    for change in plan["changes"]:
        if change["change"] in ("moved", "removed"):
            lane = canvas.lanes.by_key.get(canvas.lanes.key(change, "previous_machine"))
            if lane and canvas.scale.shows(change["previous_start"], change["previous_end"]):
                box = canvas.box(lane, change["previous_start"], change["previous_end"])
                if box.width >= NARROW:
                    yield shapes.rectangle(box, "former change")


def _bar(op: Json, delivery: Json | None, change: Json | None, lane: Lane, canvas: Canvas) -> Markup:
    box, late = canvas.box(lane, op["start"], op["end"]), bool(delivery and delivery["late"])
    return canvas.item(
        details.of_operation(op, delivery, change),
        shapes.rectangle(box, classes("bar", narrow=box.width < NARROW)),
        shapes.rectangle(box, "frost") if op["status"] == "frozen" else None,
        shapes.late_edge(box) if late else None,
        (shapes.added_edge if change["change"] == "added" else shapes.moved_corner)(box) if change else None,
        shapes.pin(box) if op["pinned"] else None,
        _label(op, box, canvas),
        class_=classes("op", colour(op["order"]), op["status"], late=late),
        data_order=op["order"],
        data_batch=op["batch"],
        data_stage=op["stage"],
    )


def _label(op: Json, box: Box, canvas: Canvas) -> Markup | None:
    """The fullest that fits."""
    if box.width < 9:
        return None
    order, batch = op["order"], f"{op['order']}·{op['batch']}"
    if canvas.lanes.view == "order":
        choices = [f"{op['stage']} · {op['machine']}", op["machine"]]
    else:
        choices = [f"{batch}  {op['product']}", batch, order, *(f"…{order[-n:]}" for n in (4, 3) if len(order) > n)]
    text = next((text for text in choices if text_width(text) + 2 <= box.width), None)
    return tag("text", text, x=box.x + box.width / 2, y=box.y + box.height / 2 + 4) if text else None

"""What lies in the lanes: operations, changeovers, downtime, and the places that work has left."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from zlib import crc32

from shopwolf.drawing import details, shapes
from shopwolf.drawing.lanes import Lane, Lanes, View
from shopwolf.drawing.markup import Content, Json, Markup, classes, tag
from shopwolf.drawing.scale import Scale
from shopwolf.drawing.shapes import Box
from shopwolf.drawing.stops import Period, runs, stops_by_machine
from shopwolf.drawing.words import initials, text_width

COLOURS = 12
INSET = 3  # pixels between a bar and the edges of its lane
NARROW = 5  # a bar under this width would be all outline
ROOMY = 100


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


@lru_cache(maxsize=4096)
def colour(order: str) -> str:
    """The same in every version and view, and different for orders with consecutive numbers."""
    stem, number = re.split(r"([0-9]{0,9})\Z", order, maxsplit=1)[:2]
    return f"c{(crc32(stem.encode(errors='replace')) + int(number or 0)) % COLOURS}"


def bars(plan: Json, canvas: Canvas) -> Iterator[Markup]:
    deliveries = {(row["order"], batch): row for row in plan["deliveries"] for batch in row["batches"]}
    changes = {(row["order"], row["batch"], row["stage"]): row for row in plan["changes"]}
    stops = stops_by_machine(plan)
    for lane in canvas.lanes.by_key.values():
        drawn = []
        for op in lane.operations:
            delivery = deliveries.get((op["order"], op["batch"]))
            change = changes.get((op["order"], op["batch"], op["stage"]))
            clear = canvas.box(lane, *_longest_run(op, stops[op["machine"]] if canvas.lanes.view == "machine" else []))
            label = _label(_names(op, canvas.lanes.view, clear.width), clear)
            drawn.append(_bar(op, delivery, change, canvas.box(lane, op["start"], op["end"]), label, canvas))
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
    """To be drawn over the bars, since that of an interrupted operation spans the stop."""
    for stop in plan["downtime"]:
        lane = canvas.lanes.by_key.get(stop["machine"])  # by order there is none
        if lane and canvas.scale.shows(stop["from"], stop["until"]):
            box = canvas.box(lane, stop["from"], stop["until"])
            name = _label(["down, end unknown", "down"] if stop["open"] else ["down"], box)
            cover = shapes.rectangle(box, classes("down", open=stop["open"]))
            yield canvas.item(details.of_stop(stop), cover, name, class_="stop")


def former_places(plan: Json, canvas: Canvas) -> Iterator[Markup]:
    for change in plan["changes"]:
        if change["change"] in ("moved", "removed"):
            lane = canvas.lanes.by_key.get(canvas.lanes.key(change, "previous_machine"))
            if lane and canvas.scale.shows(change["previous_start"], change["previous_end"]):
                box = canvas.box(lane, change["previous_start"], change["previous_end"])
                if box.width >= NARROW:
                    yield shapes.rectangle(box, "former change")


def _bar(op: Json, delivery: Json | None, change: Json | None, box: Box, label: Content, canvas: Canvas) -> Markup:
    late = bool(delivery and delivery["late"])
    return canvas.item(
        details.of_operation(op, delivery, change),
        shapes.rectangle(box, classes("bar", narrow=box.width < NARROW)),
        shapes.rectangle(box, "frost") if op["status"] == "frozen" else None,
        shapes.late_edge(box) if late else None,
        (shapes.added_edge if change["change"] == "added" else shapes.moved_corner)(box) if change else None,
        shapes.pin(box) if op["pinned"] else None,
        label,
        class_=classes("op", colour(op["order"]), op["status"], late=late),
        data_order=op["order"],
        data_batch=op["batch"],
        data_stage=op["stage"],
    )


def _longest_run(op: Json, stops: list[Period]) -> Period:
    return max(runs(op["start"], op["end"], stops), key=lambda run: run[1] - run[0], default=(op["start"], op["end"]))


def _names(op: Json, view: View, room: float) -> list[str]:
    """From the fullest to the barest."""
    if view == "order":
        return [f"{op['stage']} · {op['machine']}", op["machine"], initials(op["machine"])]
    order, batch = op["order"], f"{op['order']}·{op['batch']}"
    with_product = [f"{batch}  {op['product']}"] if room >= ROOMY else []
    return [*with_product, batch, order, *(f"…{order[-n:]}" for n in (4, 3) if len(order) > n + 1)]


def _label(names: list[str], box: Box) -> Markup | None:
    """The first that fits, or failing that the first that fits on end."""
    if box.width < 9:
        return None
    x, y = box.x + box.width / 2, box.y + box.height / 2
    if name := next((name for name in names if text_width(name) + 2 <= box.width), None):
        return tag("text", name, x=x, y=y + 4)
    if box.width >= 12 and (name := next((name for name in names if text_width(name) <= box.height), None)):
        return tag("text", name, transform=f"translate({x + 4:.1f} {y:.1f}) rotate(-90)")
    return None

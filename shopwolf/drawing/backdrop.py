"""What lies in the lanes besides work: closed hours, overtime, downtime, and the places that work has left."""

from collections.abc import Iterator

from shopwolf.drawing import details, shapes
from shopwolf.drawing.bars import NARROW
from shopwolf.drawing.canvas import Canvas, label
from shopwolf.drawing.markup import Json, Markup, classes
from shopwolf.drawing.periods import Period, common, outside, period_of
from shopwolf.drawing.work import Hours


def closed_hours(hours: Hours, machine: str, canvas: Canvas) -> list[Period]:
    """Those that are not folded away."""
    return common(canvas.scale.shown, outside(hours.open(machine)))


def opening_hours(hours: Hours, canvas: Canvas) -> Iterator[Markup | None]:
    for lane in canvas.lanes.by_key.values() if canvas.lanes.view == "machine" else ():
        extra = common(canvas.scale.shown, hours.overtime(lane.name))
        for kind, periods in (("closed", closed_hours(hours, lane.name, canvas)), ("overtime", extra)):
            yield shapes.bands(lane.top, lane.height, (canvas.scale.extent(*period) for period in periods), kind)


def downtime(plan: Json, canvas: Canvas) -> Iterator[Markup]:
    for stop in plan["downtime"]:
        lane, period = canvas.lanes.by_key.get(stop["machine"]), period_of(stop, "from", "until")
        if lane and canvas.scale.shows(*period):  # by order there is no such lane
            box = canvas.box(lane, *period)
            name = label(["down, end unknown", "down"] if stop["open"] else ["down"], box)
            cover = shapes.rectangle(box, classes("down", open=stop["open"]))
            yield canvas.item(details.of_stop(stop), cover, name, class_="stop")


def former_places(plan: Json, canvas: Canvas) -> Iterator[Markup]:
    for change in plan["changes"]:
        if change["change"] in ("moved", "removed"):
            lane = canvas.lanes.by_key.get(canvas.lanes.key(change, change["previous_machine"]))
            period = period_of(change, "previous_start", "previous_end")
            if lane and canvas.scale.shows(*period) and (box := canvas.box(lane, *period)).width >= NARROW:
                yield shapes.rectangle(box, "former change")

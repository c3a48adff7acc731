"""What the pages' scripts need to know, besides the markup that they show."""

from datetime import datetime
from zoneinfo import ZoneInfo

from shopwolf.board.scene import Scene
from shopwolf.drawing.backdrop import closed_hours
from shopwolf.drawing.days import zone_of
from shopwolf.drawing.gantt import Gantt
from shopwolf.drawing.markup import Json
from shopwolf.drawing.periods import Period, time_of
from shopwolf.drawing.words import natural
from shopwolf.drawing.work import machines_of


def of_scene(scene: Scene) -> Json:
    """Which plan is shown, and the names that forms offer."""
    plan = scene.plan
    return {
        "version": scene.in_force.version,
        "preview": scene.preview,
        "alternative": scene.alternative,
        "previewed": scene.comparison is not None,
        "choices": {
            "products": plan["products"],
            "orders": sorted({row["order"] for row in [*plan["deliveries"], *plan["held"]]}, key=natural),
            "machines": machines_of(plan),
            "crews": list(scene.state.shop.resources),
        },
    }


def of_clock(plan: Json, scale: Json | None) -> Json:
    """A shop's clock is a named `zone`, or else a fixed offset."""
    layout, zone = plan["layout"], zone_of(plan)
    offset = datetime.fromisoformat(layout["start"]).utcoffset() if zone else None
    return {
        "dated": zone is not None,
        "zone": zone.key if isinstance(zone, ZoneInfo) else None,
        "offsetHours": offset.total_seconds() / 3600 if offset else 0,
        "wallClock": layout["clock"] == "wall",
        "secondsPerPixel": 3600 / scale["pace"] if scale else None,
    }


def of_chart(plan: Json, chart: Gantt) -> Json:
    """From pixels back to times and machines. A lane's `closed` is its place in the list of sets of closed hours."""
    canvas, scale, lanes = chart.canvas, chart.canvas.scale, []
    closed: dict[tuple[Period, ...], int] = {}
    for lane in canvas.lanes.by_key.values():
        row: Json = {"top": lane.top, "height": lane.height}
        if canvas.lanes.view == "machine":
            hours = tuple(closed_hours(chart.hours, lane.name, canvas))
            row |= {"machine": lane.name, "closed": closed.setdefault(hours, len(closed))}
        lanes.append(row)
    return {
        "pace": scale.pace,
        "leastPace": scale.least_pace,
        "mostPace": scale.most_pace,
        "now": time_of(plan, "at"),
        "periods": [(start, end, scale.x(start)) for start, end in scale.shown],
        "lanes": lanes,
        "crewLanes": [{"top": lane.top, "height": lane.height} for lane in canvas.lanes.crews],
        "closed": list(closed),
    }

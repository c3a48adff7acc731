"""A Gantt chart in three parts, so that a page can hold the axis and the labels still while the rest scrolls."""

from collections.abc import Collection
from typing import NamedTuple

from shopwolf.drawing import backdrop, bars, dues
from shopwolf.drawing.axis import Axis
from shopwolf.drawing.canvas import Canvas
from shopwolf.drawing.crews import crew_lane, crews_of
from shopwolf.drawing.lanes import PADDING, Lanes, View, label_columns
from shopwolf.drawing.markup import Json, Markup, joined, tag
from shopwolf.drawing.scale import Scale, opening_pace, timeline_of
from shopwolf.drawing.ticks import Day
from shopwolf.drawing.work import Hours

NARROWEST = 200


class Part(NamedTuple):
    content: Markup
    width: int
    height: int


class Gantt(NamedTuple):
    axis: Part
    labels: Part
    body: Part
    canvas: Canvas
    days: list[Day]
    hours: Hours


def gantt(
    plan: Json,
    width: int,
    height: int = 0,
    view: View = "machine",
    pace: float | None = 0,
    *,
    live: bool = False,
    wanted: Collection[str] | None = None,
    with_crews: bool = True,
) -> Gantt:
    """`pace` is in pixels an hour: 0 fits the whole plan into `width`, and None a few days of it.

    The lanes grow towards `height`, and may need more. If some orders are `wanted`, the others are faint.
    """
    hours = Hours(plan)
    work = list(hours.work(plan["operations"]))
    crews = [crew for crew in crews_of(plan, hours, work) if crew.busy] if with_crews and view == "machine" else []
    crew_names = [crew.name for crew in crews]
    columns = label_columns(plan, view, crew_names, width)
    timeline, room = timeline_of(plan, hours, work), max(width - columns.width, NARROWEST)
    scale = Scale(timeline, room, opening_pace(timeline.shown, work, room) if pace is None else pace)
    axis = Axis(plan, scale)
    due = plan | {"deliveries": [row for row in plan["deliveries"] if wanted is None or row["order"] in wanted]}
    marks = dues.marks(due, scale, axis.days) if view == "machine" else []
    lanes = Lanes(plan, work, view, crew_names, dues.strip_height(marks), height - axis.height)
    canvas = Canvas(scale, lanes, live)
    body = [
        backdrop.opening_hours(hours, canvas),
        (crew_lane(crew, lane, canvas) for crew, lane in zip(crews, lanes.crews, strict=True)),
        axis.grid(lanes.bottom),
        lanes.rules(scale.width),
        axis.now_line(lanes.bottom, over_bars=False),
        backdrop.former_places(plan, canvas) if wanted is None else None,
        bars.changeovers(canvas, wanted),
        bars.Bars(plan, canvas, wanted).drawn(),
        backdrop.downtime(plan, canvas),
        axis.now_line(lanes.bottom, over_bars=True),
        dues.in_strip(marks, canvas) if view == "machine" else dues.in_lanes(due, canvas),
    ]
    labels = [tag("text", "Due", class_="group", x=PADDING, y=14) if marks else None, lanes.labels(columns)]
    return Gantt(
        Part(axis.heading(), scale.width, axis.height),
        Part(joined(labels), columns.width, lanes.bottom),
        Part(joined(body), scale.width, lanes.bottom),
        canvas,
        axis.days,
        hours,
    )


def assembled(chart: Gantt) -> Part:
    """The three parts as one picture."""
    left, top = chart.labels.width, chart.axis.height
    placed = ((chart.axis, left, 0), (chart.labels, 0, top), (chart.body, left, top))
    content = joined(tag("g", part.content, transform=f"translate({x} {y})") for part, x, y in placed)
    return Part(content, left + chart.body.width, top + chart.body.height)


def svg(part: Part, *kinds: str, **attributes: object) -> Markup:
    return tag(
        "svg",
        part.content,
        class_=" ".join(["gantt", *kinds]),
        width=part.width,
        height=part.height,
        viewBox=f"0 0 {part.width} {part.height}",
        **attributes,
    )

"""A Gantt chart in three parts, so that a page can hold the axis and the labels still while the rest scrolls."""

from typing import NamedTuple

from shopwolf.drawing import bars, dues
from shopwolf.drawing.axis import Axis
from shopwolf.drawing.lanes import Lanes, View, labels_width
from shopwolf.drawing.markup import Json, Markup, joined, tag
from shopwolf.drawing.scale import Scale

NARROWEST = 200


class Part(NamedTuple):
    content: Markup
    width: int
    height: int


class Gantt(NamedTuple):
    axis: Part
    labels: Part
    body: Part
    scale: Scale


def gantt(
    plan: Json, width: int, height: int = 0, view: View = "machine", zoom: float = 1, *, live: bool = False
) -> Gantt:
    """At a zoom of 1 the chart is `width` pixels wide. Its lanes grow towards `height`, and may need more."""
    left = labels_width(plan, view)
    scale = Scale.of(plan, round(max(width - left, NARROWEST) * zoom))
    axis, placed = Axis(plan, scale), dues.places(plan, scale) if view == "machine" else []
    lanes = Lanes(plan, view, dues.strip_height(placed), height - axis.height)
    canvas = bars.Canvas(scale, lanes, live)
    body = [
        axis.grid(lanes.bottom),
        lanes.rules(scale.width),
        axis.now_line(lanes.bottom, over_bars=False),
        bars.former_places(plan, canvas),
        bars.changeovers(canvas),
        bars.bars(plan, canvas),
        bars.downtime(plan, canvas),
        axis.now_line(lanes.bottom, over_bars=True),
        dues.in_strip(placed, canvas) if view == "machine" else dues.in_lanes(plan, canvas),
    ]
    labels = [tag("text", "Due", class_="group", x=10, y=14) if placed else None, lanes.labels(left)]
    return Gantt(
        Part(axis.heading(), scale.width, axis.height),
        Part(joined(labels), left, lanes.bottom),
        Part(joined(body), scale.width, lanes.bottom),
        scale,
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

"""The routes that only the board's own page uses. They give it markup to show, and are free to change."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from domain.faults import InputError
from events import views
from events.store import feed
from shopwolf.board.api import Shop
from shopwolf.board.backend import Shared
from shopwolf.board.errors import json_response
from shopwolf.board.panels.explanation import explanation_panel
from shopwolf.board.panels.feed import feed_panel
from shopwolf.board.panels.front import front_panel
from shopwolf.board.panels.load import load_panel
from shopwolf.board.scene import Scene, scene
from shopwolf.drawing.decisions import figures
from shopwolf.drawing.gantt import Gantt, gantt, svg
from shopwolf.drawing.lanes import View
from shopwolf.drawing.legend import legend_html
from shopwolf.drawing.markup import Json, Markup, joined, tag
from shopwolf.drawing.shapes import patterns
from shopwolf.drawing.tables import backlog_table, deliveries_table
from shopwolf.drawing.words import natural, when

Pixels = Annotated[int, Query(ge=0, le=8_000)]

router = APIRouter(prefix="/page", include_in_schema=False)


@router.get("/pulse")
def pulse(backend: Shared, shop: str = "") -> Response:
    """Whether there is news. Asked every second, it makes one refresh of any number of answers."""
    return json_response({"shops": backend.shops.names(), "cursor": feed.latest_cursor(backend.database, shop)})


@router.get("/view")
def view(
    backend: Shared,
    shop: Shop,
    width: Pixels,
    height: Pixels,
    by: View = "machine",
    zoom: Annotated[float, Query(ge=1, le=64)] = 1,
    version: int = 0,
    preview: int | None = None,
) -> Response:
    shown = scene(backend, shop, None if preview is None else (version, preview))
    plan = shown.plan
    chart = gantt(plan, width, height, by, zoom, live=True)
    parts: dict[str, Markup] = {
        "patterns": patterns(),
        "axis": svg(chart.axis, aria_hidden="true"),
        "labels": svg(chart.labels, aria_hidden="true"),
        "bars": svg(chart.body),
        "legend": legend_html(plan, by),
        "figures": figures(plan),
        "clock": joined(f"Version {plan['version']} · now {when(plan, 'at')}"),
        "feed": feed_panel(backend.journals.entries(shop)),
        "backlog": backlog_table(plan),
        "deliveries": deliveries_table(plan, live=True),
        "load": load_panel(plan),
        "front": front_panel(shown),
    }
    return json_response({"parts": parts, **_facts(shown, chart)})


@router.get("/explanation")
def explanation(backend: Shared, shop: Shop, order: str) -> Response:
    state = backend.state(shop)
    try:
        return json_response(explanation_panel(views.explanations(state, order)))
    except InputError as error:
        return json_response(tag("p", error.faults[0].message, class_="quiet"))


def _facts(shown: Scene, chart: Gantt) -> Json:
    """What the page's scripts need to know."""
    plan, layout = shown.plan, shown.plan["layout"]
    return {
        "version": plan["version"],
        "previewed": shown.previewed,
        "dated": bool(layout["start"]),
        "secondsPerPixel": 3600 / chart.scale.per_hour if layout["clock"] == "wall" else None,
        "nowX": chart.scale.x(plan["at"]),
        "choices": {
            "products": plan["products"],
            "orders": sorted({row["order"] for row in [*plan["deliveries"], *plan["held"]]}, key=natural),
            "machines": [machine for stage in layout["stages"] for machine in stage["machines"]],
        },
    }

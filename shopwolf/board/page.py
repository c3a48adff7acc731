"""The routes that only the board's own pages use. They give markup to show, and are free to change."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, Field

from domain import limits
from events import views
from events.store import feed
from shopwolf.board import facts
from shopwolf.board.access import role_of
from shopwolf.board.api import Shop
from shopwolf.board.backend import Shared
from shopwolf.board.errors import json_response
from shopwolf.board.panels.attention import attention_panel, headline
from shopwolf.board.panels.feed import feed_panel
from shopwolf.board.panels.front import front_panel
from shopwolf.board.panels.load import load_panel
from shopwolf.board.panels.orders import orders_panel
from shopwolf.board.panels.selection import selection_panel
from shopwolf.board.panels.station import station_panel
from shopwolf.board.panels.what_if import what_if_panel
from shopwolf.board.panels.work import period_options, work_panel
from shopwolf.board.scene import Scene, scene
from shopwolf.board.search import Found, machine_options, of_orders, on_machines, search
from shopwolf.board.shifts import chosen_shift, shifts_ahead
from shopwolf.drawing.decisions import figures
from shopwolf.drawing.gantt import gantt, svg
from shopwolf.drawing.lanes import View
from shopwolf.drawing.legend import legend_html
from shopwolf.drawing.markup import Json, Markup, joined
from shopwolf.drawing.shapes import patterns
from shopwolf.drawing.words import when

router = APIRouter(prefix="/page", include_in_schema=False)


class Choices(BaseModel):
    """What the planner has chosen to see. `static/state.js` tells what each means."""

    tab: Literal["chart", "orders", "load", "work"] = "chart"
    search: str = Field("", max_length=limits.LABEL_LENGTH)
    machine: str = ""
    width: int = Field(0, ge=0, le=8_000)
    height: int = Field(0, ge=0, le=8_000)
    by: View = "machine"
    pace: float | None = Field(None, ge=0, allow_inf_nan=False)
    sort: str = ""
    descending: bool = False
    everything: bool = False
    period: str = ""


def _shown(
    backend: Shared, shop: Shop, preview: str | None = None, version: int = 0, alternative: int | None = None
) -> Scene:
    return scene(backend, shop, preview, None if alternative is None else (version, alternative))


Shown = Annotated[Scene, Depends(_shown)]


@router.get("/pulse")
def pulse(request: Request, backend: Shared, shop: str = "") -> Response:
    """Whether there is news. Asked every second, it makes one refresh of any number of answers."""
    cursor = feed.latest_cursor(backend.database, shop)
    return json_response({"shops": backend.shops.names(), "cursor": cursor, "role": role_of(request)})


@router.get("/view")
def view(backend: Shared, shown: Shown, choices: Annotated[Choices, Query()]) -> Response:
    """The `parts` are markup for the elements with those ids. Of the tabs, only the chosen one is drawn."""
    plan, state = shown.plan, shown.in_force
    found = search(plan, choices.search, choices.machine)
    tab, scale = _chart(plan, found, choices) if choices.tab == "chart" else (_list(shown, found, choices), None)
    parts = {
        "clock": joined(f"Version {state.version} · now {when(plan, 'at')}"),
        "headline": headline(plan),
        "figures": figures(plan),
        "front": front_panel(shown),
        "machine": machine_options(plan, choices.machine),
        "found": joined(found.summary()),
        "attention": attention_panel(plan),
        "outcome": what_if_panel(shown),
        "feed": feed_panel(backend.decision_logs.entries(state.shop.id), views.retractable(state)),
    }
    return json_response({"parts": parts | tab, "scale": scale, **facts.of_scene(shown), **facts.of_clock(plan, scale)})


@router.get("/selection")
def selection(shown: Shown, order: str, batch: int | None = None, step: str | None = None) -> Response:
    return json_response(selection_panel(shown, order, batch, step))


@router.get("/machine")
def machine_view(backend: Shared, shop: Shop, machine: str = "") -> Response:
    shown = scene(backend, shop)
    parts = {"clock": joined(when(shown.plan, "at")), "station": station_panel(shown, machine)}
    return json_response({"parts": parts, **facts.of_clock(shown.plan, None)})


def _chart(plan: Json, found: Found, choices: Choices) -> tuple[dict[str, Markup], Json]:
    """By machine, the orders that were not found stay as faint bars. By order, they are left out."""
    plan = on_machines(plan, found.machines)
    plan = of_orders(plan, found.orders) if choices.by == "order" else plan
    layout = choices.width, choices.height, choices.by, choices.pace
    chart = gantt(plan, *layout, live=True, wanted=found.orders, with_crews=found.machines is None)
    parts = {
        "patterns": patterns(),
        "axis": svg(chart.axis, aria_hidden="true"),
        "labels": svg(chart.labels, aria_hidden="true"),
        "bars": svg(chart.body),
        "legend": legend_html(plan, choices.by),
    }
    return parts, facts.of_chart(plan, chart)


def _list(shown: Scene, found: Found, choices: Choices) -> dict[str, Markup]:
    if choices.tab == "load":
        return {"load": load_panel(shown.plan, found.machines)}
    if choices.tab == "orders":
        plan = shown.plan | {"deliveries": on_machines(shown.plan, found.machines)["deliveries"]}
        plan = of_orders(plan | {"held": plan["held"] if found.machines is None else []}, found.orders)
        return {"orders": orders_panel(plan, choices.sort, choices.descending, choices.everything)}
    shifts = shifts_ahead(shown.state)
    shift = chosen_shift(shifts, choices.period)
    return {"period": period_options(shifts, shift), "work": work_panel(shown, found, shift)}

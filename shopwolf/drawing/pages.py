"""Files that stand alone: one chart as SVG, and a shop's answers as an HTML report."""

from collections.abc import Sequence
from importlib.resources import files

from domain.wording import counted
from shopwolf.drawing.decisions import decision, figures
from shopwolf.drawing.gantt import Part, assembled, gantt, svg
from shopwolf.drawing.legend import legend_html, legend_svg
from shopwolf.drawing.markup import Content, Json, Markup, joined, tag
from shopwolf.drawing.shapes import patterns
from shopwolf.drawing.tables import backlog_table, deliveries_table
from shopwolf.drawing.words import shortened, when

WIDTH, HEIGHT = 1280, 420
TITLE_HEIGHT = 36
MOST_CHARTS = 40
MOST_OPERATIONS = 12_000  # in all of a report's charts, at some 400 bytes each

_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"""
)


def plan_svg(plan: Json) -> str:
    """The `data` of a `schedule.published` as a Gantt chart by machine."""
    chart, legend = assembled(gantt(plan, WIDTH, HEIGHT)), legend_svg(plan, WIDTH)
    objectives, height = plan["objectives"], TITLE_HEIGHT + chart.height + legend.height + 16
    title = (
        f"{shortened(plan['shop'], 300)}, version {plan['version']}: all done at {when(objectives, 'makespan')}, "
        f"{counted(objectives['late_orders'], 'late order')}"
    )
    content = [
        _style("chart.css"),
        patterns(),
        tag("rect", width=chart.width, height=height, fill="#fff"),
        tag("text", title, class_="title", x=10, y=23),
        tag("g", chart.content, transform=f"translate(0 {TITLE_HEIGHT})"),
        tag("g", legend.content, transform=f"translate(0 {TITLE_HEIGHT + chart.height + 8})"),
    ]
    picture = svg(Part(joined(content), chart.width, height), xmlns="http://www.w3.org/2000/svg", aria_label=title)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{picture}\n'


def report_html(messages: Sequence[Json]) -> str:
    """Every answer of one shop, in order, with the charts of as many versions as a page can bear."""
    shop = messages[0]["subject"] if messages else "No answers"
    plans = [message["data"] for message in messages if message["type"] == "schedule.published"]
    drawn = _versions_to_draw(plans)
    summary = f"{counted(len(messages), 'answer')}, {counted(len(plans), 'version')} of the plan."
    if len(drawn) < len(plans):
        summary += f" To keep the page small, {len(drawn)} are drawn: the first and the latest."
    body = [
        tag("svg", patterns(), class_="definitions", aria_hidden="true"),
        tag("header", tag("h1", shop), tag("p", summary, class_="quiet")),
        tag("main", (tag("section", _answer(message, drawn, plans)) for message in messages)),
    ]
    head = [_HEAD, tag("title", f"{shop} · Shopwolf"), _style("chart.css", "panels.css", "report.css")]
    return f"<!doctype html>\n{tag('html', tag('head', head), tag('body', body), lang='en')}\n"


def _style(*names: str) -> Markup:
    return tag("style", (Markup((files(__package__) / "styles" / name).read_text("utf-8")) for name in names))


def _versions_to_draw(plans: list[Json]) -> set[int]:
    chosen, operations = set[int](), 0
    for plan in [*plans[-1:], *plans[:-1][:1], *reversed(plans[1:-1])][:MOST_CHARTS]:
        operations += len(plan["operations"])
        if len(chosen) >= 2 and operations > MOST_OPERATIONS:
            break
        chosen.add(plan["version"])
    return chosen


def _answer(message: Json, drawn: set[int], plans: list[Json]) -> Content:
    data = message["data"]
    if message["type"] != "schedule.published":
        return decision(message)
    summary = tag("div", tag("div", decision(message)), figures(data), class_="summary")
    if data["version"] not in drawn:
        return summary
    chart = svg(assembled(gantt(data, WIDTH, HEIGHT)), "whole", aria_label=f"Version {data['version']} by machine")
    unfolded = "" if data is plans[-1] else None
    return [
        summary,
        tag("figure", chart),
        legend_html(data),
        tag("details", tag("summary", "Deliveries"), deliveries_table(data), open=unfolded),
        tag("details", tag("summary", "Backlog"), backlog_table(data), open=unfolded) if data["held"] else None,
    ]

"""The load as a table of days, darker where it is higher."""

from shopwolf.board.load import Load, Row, load_table
from shopwolf.drawing.markup import Json, Markup, classes, joined, tag
from shopwolf.drawing.words import duration

SHADES = (0.25, 0.5, 0.75, 0.9)  # each share that is passed makes a cell darker
DAYS_TO_A_PAGE = 15


def load_panel(plan: Json, machines: list[str] | None) -> Markup:
    """The bottleneck is the machine or crew with the highest share from now until the plan ends."""
    table = load_table(plan)
    if not table.rows:
        return tag("p", "No work is left.", class_="quiet")
    bottleneck = max(table.rows, key=lambda row: row.total.share)
    rows = [row for row in table.rows if row.is_crew or machines is None or row.name in machines]
    pages = [slice(first, first + DAYS_TO_A_PAGE) for first in range(0, len(table.days), DAYS_TO_A_PAGE)]
    lead = [
        "The bottleneck is ",
        tag("b", bottleneck.name),
        f", busy for {bottleneck.total.share:.0%} of its hours until the plan ends. ",
        tag("span", "Cells give work and changeovers in per cent of the open hours.", class_="quiet"),
    ]
    return joined(
        [
            tag("p", lead, class_="lead"),
            tag("div", _table(table.days, rows, bottleneck, slice(None)), class_="wide on-screen"),
            tag("div", (_table(table.days, rows, bottleneck, page) for page in pages), class_="on-paper"),
        ]
    )


def _table(days: list[str], rows: list[Row], bottleneck: Row, shown: slice) -> Markup:
    headings = [
        tag("th", "Machine or crew", scope="col"),
        tag("th", "In all", scope="col"),
        (
            tag("th", (tag("span", part, class_="line") for part in day.split(" ", 1)), scope="col")
            for day in days[shown]
        ),
    ]
    body = (_row(row, row is bottleneck, shown) for row in rows)
    return tag("table", tag("thead", tag("tr", headings)), tag("tbody", body), class_="load")


def _row(row: Row, is_bottleneck: bool, shown: slice) -> Markup:
    marks = tag("small", " crew") if row.is_crew else None, tag("mark", "bottleneck") if is_bottleneck else None
    cells = [tag("th", tag("div", row.name, marks), scope="row"), _cell(row.total, "%"), map(_cell, row.days[shown])]
    return tag("tr", cells, class_=classes(crew=row.is_crew, bottleneck=is_bottleneck))


def _cell(load: Load, unit: str = "") -> Markup:
    if not load.available:
        return tag("td", "–", title="Closed", class_="quiet")
    shade, title = sum(load.share > limit for limit in SHADES), f"{duration(load.busy)} of {duration(load.available)}"
    return tag("td", f"{load.share * 100:.0f}{unit}", title=title, class_=f"shade{shade}")

"""Deliveries and the backlog."""

from collections.abc import Iterable, Sequence

from shopwolf.drawing.bars import colour
from shopwolf.drawing.markup import Content, Json, Markup, joined, tag
from shopwolf.drawing.words import amount, duration, goods, is_late, lateness, when

MOST_ROWS = 300


def deliveries_table(plan: Json) -> Markup:
    """Late orders first."""
    rows = sorted(plan["deliveries"], key=lambda row: (not is_late(row), -row["late"], row["completion"]))
    cells = [
        [swatched(row["order"]), goods(row), due_date(row), when(row, "completion"), outcome(row)]
        for row in rows[:MOST_ROWS]
    ]
    return _table(["Order", "Goods", "Due", "Finished", "Outcome"], cells, len(rows), "No open orders.")


def backlog_table(plan: Json) -> Markup:
    cells = [[row["order"], goods(row), when(row, "due"), when(row, "expected")] for row in plan["held"][:MOST_ROWS]]
    return _table(["Order", "Goods", "Due", "Expected"], cells, len(plan["held"]), "No orders are held.")


def swatched(order: str) -> Content:
    """An order's id, after its colour in the chart."""
    return [tag("i", class_=f"swatch {colour(order)}"), order]


def due_date(delivery: Json) -> Content:
    return [when(delivery, "due"), tag("small", " expedited") if delivery.get("expedited") else None]


def outcome(delivery: Json) -> Content:
    short = tag("b", f" · {amount(delivery['short'])} short", class_="bad") if delivery.get("short") else None
    if is_late(delivery):
        return [tag("b", f"▲ {lateness(delivery)}", class_="bad"), short]
    if delivery["due"] is None:
        return ["no date", short]
    spare = delivery["due"] - delivery["completion"]
    return [f"{duration(spare)} to spare" if spare >= 1 / 60 else "on time", short]


def _table(headings: list[str], rows: Sequence[Iterable[Content]], total: int, empty: str) -> Markup:
    if not rows:
        return tag("p", empty, class_="quiet")
    table = tag(
        "table",
        tag("thead", tag("tr", (tag("th", heading, scope="col") for heading in headings))),
        tag("tbody", (tag("tr", (tag("td", cell) for cell in row)) for row in rows)),
    )
    return joined([table, tag("p", f"and {total - len(rows):,} more", class_="quiet") if total > len(rows) else None])

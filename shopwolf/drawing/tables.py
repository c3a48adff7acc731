"""Deliveries and the backlog."""

from collections.abc import Iterable, Sequence

from shopwolf.drawing.bars import colour
from shopwolf.drawing.markup import Content, Json, Markup, joined, tag
from shopwolf.drawing.words import duration, when

MOST_ROWS = 300


def deliveries_table(plan: Json, *, live: bool = False) -> Markup:
    """Late orders first. If `live`, each order is a button."""
    rows = sorted(plan["deliveries"], key=lambda row: (-row["late"], row["completion"]))
    cells = [
        [_order(row["order"], live), _goods(row), _due(row), when(row, "completion"), _outcome(row)]
        for row in rows[:MOST_ROWS]
    ]
    return _table(["Order", "Goods", "Due", "Finished", "Outcome"], cells, len(rows), "No open orders.")


def backlog_table(plan: Json) -> Markup:
    cells = [[row["order"], _goods(row), when(row, "due")] for row in plan["held"][:MOST_ROWS]]
    return _table(["Order", "Goods", "Due"], cells, len(plan["held"]), "No orders are held.")


def _table(headings: list[str], rows: Sequence[Iterable[Content]], total: int, empty: str) -> Markup:
    if not rows:
        return tag("p", empty, class_="quiet")
    table = tag(
        "table",
        tag("thead", tag("tr", (tag("th", heading, scope="col") for heading in headings))),
        tag("tbody", (tag("tr", (tag("td", cell) for cell in row)) for row in rows)),
    )
    return joined([table, tag("p", f"and {total - len(rows):,} more", class_="quiet") if total > len(rows) else None])


def _order(order: str, live: bool) -> Markup:
    content = [tag("i", class_=f"swatch {colour(order)}"), order]
    return tag("button", content, type="button", class_="order", data_order=order) if live else joined(content)


def _goods(row: Json) -> str:
    return f"{row['quantity']:,} × {row['product']}"


def _due(row: Json) -> Content:
    return [when(row, "due"), tag("small", " expedited") if row["expedited"] else None]


def _outcome(row: Json) -> Content:
    if row["late"]:
        return tag("b", f"▲ {duration(row['late'])} late", class_="bad")
    if row["due"] is None:
        return ""
    return f"{duration(spare)} to spare" if (spare := row["due"] - row["completion"]) >= 1 / 60 else "on time"

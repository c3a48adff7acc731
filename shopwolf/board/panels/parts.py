"""Small pieces that several panels use."""

from collections.abc import Sequence

from shopwolf.drawing.markup import Content, Json, Markup, joined, tag
from shopwolf.drawing.tables import swatched
from shopwolf.drawing.work import step_of

MOST_UNFOLDED = 4
MOST_LISTED = 200


def order_button(row: Json) -> Markup:
    """It selects the row's order, and its operation if it names one."""
    operation = {"data_batch": row["batch"], "data_step": step_of(row)} if "batch" in row else {}
    return tag("button", swatched(row["order"]), type="button", class_="order", data_order=row["order"], **operation)


def action_button(text: str, action: str, role: str = "plan", **data: object) -> Markup:
    """It opens one of the page's forms, and is hidden from tokens that are weaker than `role`."""
    marks = {f"data_{name}": value for name, value in data.items()}
    return tag("button", text, type="button", class_=f"needs-{role}", data_action=action, **marks)


def folding_list(heading: Content, items: Sequence[Content], name: str) -> Markup | None:
    """A heading and a list, of which all but the first few items are folded away. `name` tells it from others."""
    if not items:
        return None
    shown = len(items) if len(items) <= MOST_UNFOLDED + 1 else MOST_UNFOLDED
    rest = [*items[shown:MOST_LISTED], *[f"and {len(items) - MOST_LISTED:,} more"] * (len(items) > MOST_LISTED)]
    more = tag("details", tag("summary", f"{len(items) - shown:,} more"), _list(rest), data_name=name)
    return joined([tag("h3", heading), _list(items[:shown]), more if rest else None])


def _list(items: Sequence[Content]) -> Markup:
    return tag("ul", (tag("li", item) for item in items), class_="items")

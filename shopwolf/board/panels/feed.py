"""The feed of decisions, newest first."""

from shopwolf.board.journal import Entry
from shopwolf.drawing.markup import Markup, tag


def feed_panel(entries: list[Entry]) -> Markup:
    return tag("ol", (tag("li", entry.drawn[0], _folded(entry) if entry.total > 1 else None) for entry in entries))


def _folded(entry: Entry) -> Markup:
    what = "rejected" if entry.routine == "event.rejected" else "that kept the plan"
    earlier = (tag("div", drawn) for drawn in entry.drawn[1:])
    return tag("details", tag("summary", f"{entry.total - 1:,} more {what}"), earlier)

"""The feed of decisions, newest first."""

from collections.abc import Collection

from shopwolf.board.journal import Answer, Entry
from shopwolf.drawing.markup import Content, Markup, tag

MOST_BUTTONS = 5


def feed_panel(entries: list[Entry], undoable: Collection[tuple[str, str]]) -> Markup:
    """`undoable` has the source and id of each event that can still be taken back."""
    items = ([_answer(entry.answers[0], undoable), _folded(entry, undoable)] for entry in entries)
    return tag("ol", (tag("li", item) for item in items))


def _answer(answer: Answer, undoable: Collection[tuple[str, str]]) -> Content:
    """An answer to several events has a button for each, the latest first."""
    events = [event for event in reversed(answer.events) if event in undoable]
    buttons = (
        tag(
            "button",
            "Undo" if len(answer.events) == 1 else f"Undo {name[:12]}",
            type="button",
            class_="undo needs-plan",
            data_undo=name,
            data_source=source,
        )
        for source, name in events[:MOST_BUTTONS]
    )
    return tag("div", answer.drawn, buttons, class_="decision")


def _folded(entry: Entry, undoable: Collection[tuple[str, str]]) -> Markup | None:
    if entry.total == 1:
        return None
    what = "rejected" if entry.routine == "event.rejected" else "that kept the plan"
    earlier = (_answer(answer, undoable) for answer in entry.answers[1:])
    return tag("details", tag("summary", f"{entry.total - 1:,} more {what}"), earlier, data_name=entry.answers[-1].id)

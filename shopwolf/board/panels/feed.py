"""The feed of decisions, newest first."""

from shopwolf.board.decision_log import Answer, Entry
from shopwolf.drawing.markup import Content, Json, Markup, tag

MOST_BUTTONS = 5

Undoable = dict[tuple[str, str], Json]  # by source and id


def feed_panel(entries: list[Entry], retractable: list[Json]) -> Markup:
    """`retractable` is the view of that name, which has the latest event first."""
    undoable = {
        (row["source"], row["id"]): row | {"latest": row is retractable[0]}
        for row in retractable
        if not row["blocked_by"]
    }
    items = ([_answer(entry.answers[0], undoable), _folded(entry, undoable)] for entry in entries)
    return tag("ol", (tag("li", item) for item in items))


def _answer(answer: Answer, undoable: Undoable) -> Content:
    """An answer to several events has a button for each, the latest first."""
    events = [undoable[event] for event in reversed(answer.events) if event in undoable]
    buttons = (_undo_button(event, named=len(answer.events) > 1) for event in events[:MOST_BUTTONS])
    return tag("div", answer.drawn, buttons, class_="decision")


def _undo_button(event: Json, *, named: bool) -> Markup:
    """For any but the latest event, the page shows a preview first."""
    return tag(
        "button",
        f"Undo: {event['summary']}" if named else "Undo",
        type="button",
        class_="undo needs-plan",
        data_undo=event["id"],
        data_source=event["source"],
        data_earlier=None if event["latest"] else event["summary"],
    )


def _folded(entry: Entry, undoable: Undoable) -> Markup | None:
    if entry.total == 1:
        return None
    what = "rejected" if entry.routine == "event.rejected" else "that kept the plan"
    earlier = (_answer(answer, undoable) for answer in entry.answers[1:])
    return tag("details", tag("summary", f"{entry.total - 1:,} more {what}"), earlier, data_name=entry.answers[-1].id)

"""The order that the planner has picked, with one of its operations if a bar was picked."""

from domain.faults import InputError
from domain.model.state import State
from domain.repair.timeline import Timeline
from events.explanations import explanations
from events.rows import Rows
from shopwolf.board.panels.explanation import explanation_panel
from shopwolf.board.panels.parts import action_button
from shopwolf.board.scene import Scene
from shopwolf.drawing.details import state_of
from shopwolf.drawing.markup import Content, Json, Markup, joined, tag
from shopwolf.drawing.periods import time_of
from shopwolf.drawing.words import goods, labels_of, when
from shopwolf.drawing.work import key_of, step_of
from shopwolf.times import as_given


def selection_panel(scene: Scene, order: str, batch: int | None, step: str | None) -> Json:
    """Its `markup`, and the `values` with which its buttons fill the forms."""
    plan = scene.plan
    rows = [row for row in [*plan["deliveries"], *plan["held"]] if row["order"] == order]
    op = next((op for op in plan["operations"] if key_of(op) == (order, batch, step)), None)
    values: Json = {"order": order}
    if rows:
        values |= {
            "quantity": sum(row["quantity"] for row in rows),
            "due": as_typed(rows[0], "due") if len(rows) == 1 else None,
            "weight": scene.state.orders[order].weight,
            "labels": rows[0].get("labels") or {},
        }
    operation = op and {
        **dict(zip(("order", "batch", "step"), key_of(op), strict=True)),
        "machine": op["machine"],
        "start": as_typed((op.get("segments") or [op])[-1], "start"),
        "pinned": op["pinned"],
        "movable": _is_movable(op),
        "arrives": _arrival(scene.state, op),
        "machines": list(scene.state.standard_work(key_of(op))),
    }
    markup = joined([_order(rows) if rows else None, _operation(op) if op else None, _explanation(scene, order)])
    return {"markup": markup, "order": values, "operation": operation}


def as_typed(row: Json, name: str) -> str | float | None:
    """A time as a form takes it: on the shop's clock, and for a due date at midnight just the day that it ends."""
    if not (stamp := row.get(f"{name}_at")):
        return row.get(name)
    return as_given(stamp, due=name == "due").isoformat()[:16]


def _arrival(state: State, op: Json) -> float:
    """When the batch is ready for this operation, in the chart's time."""
    return time_of(Rows(state).time("at", Timeline(state, state.published).arrival(key_of(op)).first), "at")


def _is_movable(op: Json) -> bool:
    return op["status"] in ("frozen", "planned") or bool(op.get("paused"))


def _order(rows: list[Json]) -> Content:
    lines = [f"{goods(row)}, {'no due date' if row['due'] is None else 'due ' + when(row, 'due')}" for row in rows]
    actions = {"Change": "change", "Expedite": "expedite", "Cancel the order": "cancel"}
    buttons = [action_button(*each) for each in actions.items()]
    return [(tag("p", line) for line in [*lines, *labels_of(rows[0])]), tag("p", buttons, class_="buttons")]


def _operation(op: Json) -> Markup:
    buttons = []
    if _is_movable(op):
        buttons += [
            action_button("Move", "move"),
            action_button(*(("Unpin", "unpin") if op["pinned"] else ("Pin", "pin"))),
        ]
    if op.get("paused") or not op.get("reported"):
        buttons.append(action_button("Started", "started", "report"))
    if op.get("reported") != "completed":
        buttons.append(action_button("Done", "completed", "report"))
    return tag(
        "article",
        tag("h3", f"Batch {op['batch']}: {step_of(op)} on {op['machine']}"),
        tag("p", f"{when(op, 'start')} to {when(op, 'end')}"),
        tag("p", state_of(op), class_="quiet"),
        tag("p", buttons, class_="buttons"),
    )


def _explanation(scene: Scene, order: str) -> Markup:
    try:
        found = explanation_panel(explanations(scene.state, order))
    except InputError as error:
        return tag("article", tag("p", error.faults[0].message, class_="quiet"))
    note = tag("article", tag("h3", "In the plan in force")) if scene.alternative is not None else None
    return joined([note, found])

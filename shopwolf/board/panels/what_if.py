"""What a previewed plan would change: the work moved, the orders that get later or earlier, and an export's news."""

from domain.wording import counted
from shopwolf.board.panels.parts import folding_list, order_button
from shopwolf.board.scene import Scene
from shopwolf.drawing.decisions import MODES, effect, measures
from shopwolf.drawing.markup import Content, Json, Markup, joined, tag
from shopwolf.drawing.periods import time_of
from shopwolf.drawing.words import duration, is_late, lateness, when

DIFFERENCES = {
    "closed": "Not in the export, and so closed",
    "new": "New in the export",
    "reopened": "Reopened",
    "changed": "Changed",
    "progress": "With progress",
    "finished": "Finished already",
}


def what_if_panel(scene: Scene) -> Markup:
    if scene.comparison is None:
        return Markup()
    plan, comparison = scene.plan, scene.comparison
    closed = {row["order"] for row in comparison.get("differences", ()) if row["kind"] == "closed"}
    lists = [
        folding_list(f"{counted(len(rows), 'order')} {name}", [line(row) for row in rows], name)
        for name, rows, line in (
            ("new in the plan", comparison["added"], _added),
            ("held for the next cycle", comparison["held"], _held),
            ("leaving the plan", [name for name in comparison["removed"] if name not in closed], str),
            ("later", comparison["later"], _shifted),
            ("earlier", comparison["earlier"], _shifted),
        )
    ]
    return joined(
        [
            tag("p", tag("b", effect(plan | {"mode": None}))),
            _export(comparison["differences"]) if "differences" in comparison else None,
            lists if any(lists) else tag("p", "No order finishes later or earlier."),
            tag("p", plan["reason"], class_="quiet reason") if scene.preview else None,
            measures(plan, MODES.get(plan["mode"], ""), folded=True) if scene.preview else None,
        ]
    )


def _export(differences: list[Json]) -> Content:
    def lines(kind: str) -> list[Content]:
        return [[order_button(row), tag("small", row["details"])] for row in differences if row["kind"] == kind]

    lists = [folding_list(f"{title}: {len(lines(kind)):,}", lines(kind), kind) for kind, title in DIFFERENCES.items()]
    return lists if differences else tag("p", "The export and the shop agree.")


def _added(row: Json) -> Content:
    return [order_button(row), _verdict(row), tag("small", f"finished {when(row, 'completion')}")]


def _held(row: Json) -> Content:
    return [order_button(row), tag("small", f"expected {when(row, 'expected')}")]


def _shifted(row: Json) -> Content:
    """By working hours, unless all of the difference lies outside them."""
    real = time_of(row, "completion") - time_of(row, "previous_completion")
    hours = row["completion"] - row["previous_completion"] or real
    return [order_button(row), tag("span", f"{'+' if real > 0 else '−'}{duration(abs(hours))}"), _verdict(row)]


def _verdict(row: Json) -> Markup:
    if is_late(row):
        return tag("b", f"▲ {'now ' if row.get('was_late') is False else ''}{lateness(row)}", class_="bad")
    return tag("b", "now on time", class_="good") if row.get("was_late") else tag("small", "on time")

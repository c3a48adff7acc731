"""Work lists: for each machine, what it has to do in a shift or a day. In print, each begins a page."""

from shopwolf.board.panels.parts import order_button
from shopwolf.board.scene import Scene
from shopwolf.board.search import Found
from shopwolf.board.shifts import Shift
from shopwolf.drawing.markup import Content, Json, Markup, joined, tag
from shopwolf.drawing.words import amount, duration, labels_of, when
from shopwolf.drawing.work import machines_of
from shopwolf.files.work_lists import by_machine, detailed_operations, in_period

HEADINGS = ("Start", "End", "Order", "Product", "Quantity", "Step", "Due", "Next machine", "Labels")


def period_options(shifts: list[Shift], chosen: Shift) -> Markup:
    return joined(tag("option", each.name, value=each.key, selected="" if each is chosen else None) for each in shifts)


def work_panel(scene: Scene, found: Found, shift: Shift) -> Markup:
    work, sections = by_machine(detailed_operations(scene.plan)), []
    for machine in machines_of(scene.plan) if found.machines is None else found.machines:
        rows = [op for op in in_period(work[machine], machine, shift.start, shift.until) if found.has(op["order"])]
        if rows:
            table = tag(
                "table",
                tag("thead", tag("tr", (tag("th", text, scope="col") for text in HEADINGS))),
                tag("tbody", map(_row, rows)),
            )
            sections.append(tag("section", _heading(scene, machine, shift), tag("div", table, class_="wide")))
    return joined(sections) or tag("p", f"No work in this period: {shift.name}.", class_="quiet")


def _heading(scene: Scene, machine: str, shift: Shift) -> Markup:
    """A preview has no files, since nobody should work from it."""
    start, until = shift.bounds
    marks = {"data_download": "work-list", "data_machine": machine, "data_from": start, "data_until": until or None}
    buttons = [tag("button", kind.upper(), type="button", data_format=kind, **marks) for kind in ("xlsx", "csv")]
    source = "a preview, not in force" if scene.comparison else f"version {scene.in_force.version}"
    about = tag("small", f"{shift.name} · {scene.state.shop.id}, {source}")
    return tag("h3", tag("span", machine), about, None if scene.comparison else buttons)


def _row(op: Json) -> Markup:
    notes = [
        op["changeover"] and f"after a changeover of {duration(op['changeover'])}",
        "run" in op and "shared run",
        op["status"] in ("done", "running") and op["status"],
    ]
    cells: list[tuple[Content, str | None]] = [
        (when(op, "start"), "time"),
        (when(op, "end"), "time"),
        ([order_button(op), tag("small", f" batch {op['batch']}")], "text"),
        (op["product"], "text"),
        (amount(op["quantity"]), "number"),
        ([op["step"], (tag("small", note, class_="line") for note in notes if note)], "text"),
        (when(op, "due"), "time"),
        (op["next_machine"] or "–", "text"),
        ([tag("span", label, class_="line") for label in labels_of(op)], "text"),
    ]
    return tag("tr", (tag("td", cell, class_=kind) for cell, kind in cells))

"""The key to a chart's signs."""

from shopwolf.drawing import shapes
from shopwolf.drawing.gantt import Part, svg
from shopwolf.drawing.lanes import View
from shopwolf.drawing.markup import Content, Json, Markup, joined, tag
from shopwolf.drawing.shapes import Box
from shopwolf.drawing.words import is_late, text_width

SAMPLE = Box(1, 3.5, 20, 13)
SIGN_WIDTH, HEIGHT = 22, 18


def legend_html(plan: Json, view: View = "machine") -> Markup:
    entries = (
        tag("li", svg(Part(sign, SIGN_WIDTH, HEIGHT), aria_hidden="true"), name) for name, sign in _signs(plan, view)
    )
    return tag("ul", entries, class_="legend", aria_label="Key")


def legend_svg(plan: Json, width: int) -> Part:
    x, y, entries = 10.0, 0, []
    for name, sign in _signs(plan, "machine"):
        room = SIGN_WIDTH + text_width(name) + 12
        if x + room > width:
            x, y = 10, y + HEIGHT
        entries.append(tag("g", sign, tag("text", name, x=SIGN_WIDTH + 4, y=14), transform=f"translate({x:.0f} {y})"))
        x += room
    return Part(joined(entries), width, y + HEIGHT)


def _signs(plan: Json, view: View) -> list[tuple[str, Markup]]:
    """Only those that this plan shows."""
    operations, deliveries = plan["operations"], plan["deliveries"]
    statuses, changes = {op["status"] for op in operations}, {row["change"] for row in plan["changes"]}
    late, by_machine = any(map(is_late, deliveries)), view == "machine"
    machines = plan["layout"].get("machines", [])
    own_hours = len({row["calendar"] for row in machines}) > 1 or any(row["unattended"] for row in machines)
    crews = any(op.get("needs") or op.get("changeover_needs") for op in operations)
    warned = plan.get("violations") or any(op.get("overdue") for op in operations)
    away = plan.get("resource_changes")
    signs = [
        ("done", "done" in statuses, _bar("done")),
        ("running", "running" in statuses, _bar("running")),
        ("frozen", "frozen" in statuses, _bar("frozen", shapes.rectangle(SAMPLE, "frost"))),
        ("planned: order·batch" if by_machine else "planned", "planned" in statuses, _bar("planned")),
        ("pinned", any(op["pinned"] for op in operations), _bar("planned", shapes.pin(SAMPLE))),
        ("changeover", any(op["changeover"] for op in operations), shapes.rectangle(SAMPLE, "changeover")),
        ("paused", any(op.get("paused") for op in operations), _bar("paused")),
        ("overdue, or waits too long", warned, _bar("planned", shapes.warning(SAMPLE._replace(width=16)))),
        ("shared run", by_machine and any("run" in op for op in operations), _shared_run()),
        ("closed", by_machine and own_hours, shapes.rectangle(SAMPLE, "closed")),
        ("goes on later", own_hours or crews, shapes.dotted_line(SAMPLE)),
        ("crew in use", by_machine and crews, shapes.rectangle(SAMPLE, "in-use")),
        ("overtime", by_machine and plan.get("overtime"), shapes.rectangle(SAMPLE, "overtime")),
        (
            "down or away" if away else "down",
            by_machine and (away or plan["downtime"]),
            shapes.rectangle(SAMPLE, "down"),
        ),
        ("due", any(row["due"] is not None for row in deliveries), shapes.due_mark(14, 10, False)),
        ("due, missed", late, shapes.due_mark(14, 10, True)),
        ("late order", late, _bar("planned", shapes.late_edge(SAMPLE))),
        ("new", "added" in changes, _bar("planned", shapes.added_edge(SAMPLE))),
        ("moved", changes & {"moved", "resized"}, _bar("planned", shapes.moved_corner(SAMPLE))),
        ("was here", changes & {"moved", "removed"}, shapes.rectangle(SAMPLE, "former change")),
    ]
    return [(name, sign) for name, shown, sign in signs if shown]


def _shared_run() -> Markup:
    upper = SAMPLE._replace(height=SAMPLE.height / 2)
    return _bar("planned", [shapes.rectangle(upper, "bar"), shapes.rectangle(SAMPLE, "run")])


def _bar(status: str, sign: Content = None) -> Markup:
    return tag("g", shapes.rectangle(SAMPLE, "bar"), sign, class_=f"sample {status}")

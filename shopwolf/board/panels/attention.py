"""What needs the planner's attention, and the plan in one line."""

from collections.abc import Sequence

from domain.wording import counted
from shopwolf.board.panels.parts import action_button, folding_list, order_button
from shopwolf.drawing.decisions import effect
from shopwolf.drawing.markup import Content, Json, Markup, joined, tag
from shopwolf.drawing.periods import period_of, time_of
from shopwolf.drawing.words import amount, duration, is_late, lateness, when
from shopwolf.drawing.work import step_of

NEARLY_LATE_HOURS = 4  # working hours to spare


def headline(plan: Json) -> Markup:
    late = len({row["order"] for row in plan["deliveries"] if is_late(row)})
    return joined(
        [
            tag("b", f"▲ {counted(late, 'order')} late", class_="bad") if late else tag("b", "No order late"),
            tag("span", "All done ", tag("b", when(plan["objectives"], "makespan"))),
            tag("span", effect(plan)),
        ]
    )


def attention_panel(plan: Json) -> Markup:
    """Deliveries that are finished are left out, since nothing can be done about them."""
    now, operations = time_of(plan, "at"), plan["operations"]
    unfinished = {op["order"] for op in operations if op["status"] != "done"}
    ahead = [row for row in plan["deliveries"] if row["order"] in unfinished]
    late = sorted(filter(is_late, ahead), key=lambda row: -row["late"])
    close = [row for row in ahead if not is_late(row) and row["due"] is not None and _spare(row) < NEARLY_LATE_HOURS]
    close.sort(key=lambda row: row["completion"])
    stops = [stop for stop in plan["downtime"] if is_down(stop, now)]
    held = [row for row in plan["held"] if _expected_late(row)]
    groups = [
        _group("Machines down", [_stop(stop) for stop in stops]),
        _group("Late", [_line(row, lateness(row), f"due {when(row, 'due')}") for row in late]),
        _group("Held, and expected late", [_line(row, "", f"expected {when(row, 'expected')}") for row in held]),
        _group("Reports overdue", [_line(op, "", _where(op)) for op in operations if op.get("overdue")]),
        _group("Waiting too long", [_breach(row) for row in plan.get("violations", [])]),
        _group("Short", [_line(row, f"{amount(row['short'])} short", "") for row in ahead if row.get("short")]),
        _group("Set aside", [_line(op, "", _where(op)) for op in operations if op.get("paused")], bad=False),
        _group("Nearly late", [_nearly_late(row) for row in close], bad=False),
    ]
    alarm = tag("p", f"⚠ {plan['alarm']}", class_="bad") if plan.get("alarm") else None
    return joined([alarm, groups]) or tag("p", "Nothing. All dates are met, and no machine is down.", class_="quiet")


def _group(title: str, items: Sequence[Content], *, bad: bool = True) -> Markup | None:
    return folding_list([title, tag("span", f"{len(items):,}", class_="count alert" if bad else "count")], items, title)


def _line(row: Json, figure: str, remark: str) -> Content:
    return [order_button(row), figure and tag("b", figure, class_="bad"), remark and tag("small", remark)]


def _nearly_late(row: Json) -> Content:
    return [
        order_button(row),
        tag("span", f"{duration(_spare(row))} to spare"),
        tag("small", f"due {when(row, 'due')}"),
    ]


def _breach(row: Json) -> Content:
    return _line(row, f"by {duration(row['hours'])}", f"batch {row['batch']}, after {step_of(row)}")


def _stop(stop: Json) -> Content:
    until = "end unknown" if stop["open"] else f"until {when(stop, 'until')}"
    repaired = action_button("It works again", "up", "report", machine=stop["machine"])
    return [tag("b", stop["machine"], class_="name"), tag("small", until), repaired]


def _where(op: Json) -> str:
    return f"batch {op['batch']}, {step_of(op)} on {op['machine']}"


def _spare(delivery: Json) -> float:
    return float(max(delivery["due"] - delivery["completion"], 0))


def is_down(stop: Json, now: float) -> bool:
    start, end = period_of(stop, "from", "until")
    return stop["open"] or start <= now < end


def _expected_late(held: Json) -> bool:
    return None not in (held.get("expected"), held["due"]) and time_of(held, "expected") > time_of(held, "due")

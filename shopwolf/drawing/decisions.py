"""An answer in a few lines: what was decided and why, S against its threshold, and the plan's figures."""

from collections import Counter
from datetime import timedelta

from domain.wording import counted
from shopwolf.drawing.days import local, midnight, zone_of
from shopwolf.drawing.markup import Content, Json, Markup, classes, joined, tag
from shopwolf.drawing.periods import time_of
from shopwolf.drawing.words import duration, when
from shopwolf.drawing.work import key_of

MODES = {
    "initial": "First plan",
    "hold": "Hold",
    "remove": "Remove",
    "left_shift": "Left shift",
    "right_shift": "Right shift",
    "partial": "Partial replan",
    "complete": "Complete replan",
}
OTHER_CHANGES = {"added": "new", "removed": "removed", "resized": "with a new end"}
HOURS = {"changeover_hours": "Changeovers", "flow_hours": "Mean time on the floor"}
SOON_HOURS = 8  # what stands for today in a shop without dates
GAUGE_WIDTH = 96  # the threshold is at its middle
MOST_ERRORS = 5


def decision(message: Json, *, folded: bool = False) -> Markup:
    """Plain words come first. If `folded`, the mode, S and the solver's time are shown only on a click."""
    data = message["data"]
    if message["type"] == "event.rejected":
        return _rejection(data)
    published = message["type"] == "schedule.published"
    return joined(
        [
            _heading(tag("b", effect(data) if published else "Plan kept"), tag("time", when(data, "at"))),
            tag("p", data["reason"], class_="reason"),
            tag("p", f"⚠ {data['alarm']}", class_="bad") if data.get("alarm") else None,
            measures(data, _method(data) if published else MODES["hold"], folded=folded),
        ]
    )


def measures(data: Json, method: str, *, folded: bool) -> Content:
    lines = [tag("p", method, class_="quiet"), _gauge(data["disturbance_degree"], data["threshold"])]
    return tag("details", tag("summary", "Measures"), lines) if folded else lines


def effect(plan: Json) -> str:
    """What a version does to the floor, such as `37 operations moved, 2 today`."""
    if plan["mode"] == "initial":
        return f"{counted(len(plan['operations']), 'operation')} planned"
    kinds = Counter(row["change"] for row in plan["changes"])
    others = [f"{kinds[kind]:,} {word}" for kind, word in OTHER_CHANGES.items() if kinds[kind]]
    if not kinds["moved"]:
        return ", ".join(["Nothing moved", *others])
    soon = "today" if plan["layout"]["start"] else f"in the next {SOON_HOURS} h"
    return ", ".join(
        [f"{counted(kinds['moved'], 'operation')} moved", f"{moved_today(plan) or 'none'} {soon}", *others]
    )


def moved_today(plan: Json) -> int:
    """The operations that were moved from, to or within the rest of the day."""
    now, zone = time_of(plan, "at"), zone_of(plan)
    until = midnight(local(now, zone).date() + timedelta(days=1), zone) if zone else now + SOON_HOURS
    today = {key_of(op) for op in plan["operations"] if time_of(op, "start") < until}
    moved = (row for row in plan["changes"] if row["change"] == "moved")
    return sum(key_of(row) in today or time_of(row, "previous_start") < until for row in moved)


def figures(plan: Json) -> Markup:
    objectives = plan["objectives"]
    late = objectives["late_orders"]
    shown = [
        ("All done" if plan["layout"]["start"] else "Makespan", when(objectives, "makespan"), False),
        ("Late orders", f"▲ {late:,}" if late else "0", late),
        ("Tardiness", duration(objectives["tardiness"]), False),
        ("Delivery deviation", duration(objectives["delivery_deviation"]), False),
        ("Scheme deviation", f"{round(objectives['scheme_deviation'], 1):,.10g}", False),
        *((name, duration(objectives[field]), False) for field, name in HOURS.items() if field in objectives),
        ("Cycle ends", when(plan, "cycle_end"), False),
    ]
    pairs = (tag("div", tag("dt", name), tag("dd", value, class_=classes(bad=bad))) for name, value, bad in shown)
    return tag("dl", pairs, class_="figures")


def _heading(*content: Content) -> Markup:
    return tag("p", content, class_="verdict")


def _rejection(data: Json) -> Markup:
    errors = [": ".join(filter(None, [error["field"], error["message"]])) for error in data["errors"]]
    if len(errors) > MOST_ERRORS:
        errors[MOST_ERRORS:] = [f"and {len(errors) - MOST_ERRORS:,} more"]
    heading = _heading(tag("b", "✕ Rejected", class_="bad"), tag("span", ", ".join(data["causes"])[:60]))
    return joined([heading, (tag("p", error, class_="reason") for error in errors)])


def _gauge(degree: float | None, threshold: float) -> Markup | None:
    if degree is None:
        return None
    over = degree > threshold
    share = min(degree / (2 * threshold), 1) if threshold else float(over)
    picture = tag(
        "svg",
        tag("rect", class_="track", y=3, width=GAUGE_WIDTH, height=6),
        tag("rect", class_=classes("level", over=over), y=3, width=share * GAUGE_WIDTH, height=6),
        tag("rect", class_="limit", x=GAUGE_WIDTH // 2 - 1, width=2, height=12),
        width=GAUGE_WIDTH,
        height=12,
        aria_hidden="true",
    )
    verdict = f"{'over' if over else 'within'} {threshold * 100:.4g}%"
    return tag("p", picture, tag("b", f"S {degree:,.1%}"), verdict, class_="gauge")


def _method(plan: Json) -> str:
    solver = plan["solver"]
    effort = f"solved in {max(solver['seconds'], 0.01):.2f} s" if solver["evaluations"] else "no solve needed"
    return f"Version {plan['version']} · {MODES.get(plan['mode'], plan['mode'])} · {effort}"

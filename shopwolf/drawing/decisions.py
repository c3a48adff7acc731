"""An answer in a few lines: what was decided and why, S against its threshold, and the plan's figures."""

from collections import Counter

from domain.wording import counted
from shopwolf.drawing.markup import Content, Json, Markup, classes, joined, tag
from shopwolf.drawing.words import duration, when

MODES = {
    "initial": "First plan",
    "hold": "Hold",
    "remove": "Remove",
    "left_shift": "Left shift",
    "right_shift": "Right shift",
    "partial": "Partial replan",
    "complete": "Complete replan",
}
GAUGE_WIDTH = 96  # the threshold is at its middle
MOST_ERRORS = 5


def decision(message: Json) -> Markup:
    data = message["data"]
    if message["type"] == "event.rejected":
        return _rejection(data)
    published = message["type"] == "schedule.published"
    return joined(
        [
            _heading(
                tag("b", MODES.get(data["mode"], data["mode"]), class_=classes("mode", published=published)),
                tag("span", f"v{data['version']}" if published else "plan kept"),
                tag("time", when(data, "at")),
            ),
            _gauge(data["disturbance_degree"], data["threshold"]),
            tag("p", data["reason"], class_="reason"),
            tag("p", f"⚠ {data['alarm']}", class_="bad") if data.get("alarm") else None,
            tag("p", _effect(data), class_="quiet") if published else None,
        ]
    )


def figures(plan: Json) -> Markup:
    objectives = plan["objectives"]
    late = objectives["late_orders"]
    shown = [
        ("All done" if plan["layout"]["start"] else "Makespan", when(objectives, "makespan"), False),
        ("Late orders", f"▲ {late:,}" if late else "0", late),
        ("Tardiness", duration(objectives["tardiness"]), False),
        ("Delivery deviation", duration(objectives["delivery_deviation"]), False),
        ("Scheme deviation", f"{round(objectives['scheme_deviation'], 1):,.10g}", False),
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
    heading = _heading(tag("b", "✕ Rejected", class_="mode bad"), tag("span", ", ".join(data["causes"])[:60]))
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


def _effect(plan: Json) -> str:
    changes, solver = Counter(row["change"] for row in plan["changes"]), plan["solver"]
    parts = [f"{count:,} {kind}" for kind, count in sorted(changes.items())]
    parts = parts or [counted(len(plan["operations"]), "operation")]
    parts.append(f"solved in {max(solver['seconds'], 0.01):.2f} s" if solver["evaluations"] else "no solve needed")
    return " · ".join(parts)

"""Why an order finishes when it does."""

from itertools import groupby

from domain.wording import listing
from shopwolf.drawing.markup import Json, Markup, joined, tag
from shopwolf.drawing.words import duration

MOST_NAMED = 6

# For the kinds of time whose own names would not tell a planner what is meant.
_CAPTIONS = {
    "release": "not yet released",
    "lean": "not yet needed",
    "cooling": "required wait",
    "crew": "waiting for a crew",
    "load": "waiting for a load",
    "shift": "waiting for a shift",
    "part": "waiting for a part",
    "limit": "held for a waiting limit",
    "pin": "held by a pin",
}


def explanation_panel(explanations: list[Json]) -> Markup:
    return joined(tag("article", tag("p", each["summary"]), _totals(each), _steps(each)) for each in explanations)


def _totals(explanation: Json) -> Markup:
    rows = []
    for kind, hours in explanation["totals"].items():
        if hours:
            level = tag("rect", class_="level", width=f"{hours / explanation['completion']:.1%}", height=8)
            bar = tag("svg", level, height=8, aria_hidden="true")
            rows.append(tag("li", tag("span", _CAPTIONS.get(kind, kind)), bar, tag("span", duration(hours))))
    return tag("ul", rows, class_="shares")


def _steps(explanation: Json) -> Markup:
    """A run of waits at one machine is one step."""
    steps = []
    for (kind, machine), run in groupby(explanation["parts"], lambda part: (part["kind"], part["machine"])):
        parts = list(run)
        ahead = [part["behind"] + " (pinned)" * part["pinned"] for part in parts if part["behind"]]
        text = f"{duration(sum(part['hours'] for part in parts))} {_CAPTIONS.get(kind, kind)}"
        text += f" at {machine}" if machine else ""
        text += f", behind {listing(ahead, MOST_NAMED)}" if ahead else ""
        steps.append(tag("li", text))
    return tag("details", tag("summary", f"Batch {explanation['batch']}, step by step"), tag("ol", steps))

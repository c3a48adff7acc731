"""How busy each machine is, from now until the plan ends."""

from collections import defaultdict

from shopwolf.drawing.markup import Json, Markup, classes, tag
from shopwolf.drawing.stops import runs, stops_by_machine
from shopwolf.drawing.words import duration

ONE_COLUMN = 10


def load_panel(plan: Json) -> Markup:
    ahead, busy = plan["objectives"]["makespan"] - plan["at"], hours_of_work(plan)
    if ahead <= 0 or not busy:
        return tag("p", "No work is left.", class_="quiet")
    machines = [machine for stage in plan["layout"]["stages"] for machine in stage["machines"]]
    most = max(busy.values())
    rows = (_machine(name, busy[name], ahead, busy[name] == most) for name in machines)
    return tag("ul", rows, class_=classes(many=len(machines) > ONE_COLUMN))


def hours_of_work(plan: Json) -> dict[str, float]:
    """With changeovers, and without the stops that an operation waits out."""
    stops, busy = stops_by_machine(plan), defaultdict[str, float](float)
    for op in plan["operations"]:
        ahead = runs(max(op["start"] - op["changeover"], plan["at"]), op["end"], stops[op["machine"]])
        busy[op["machine"]] += sum(end - start for start, end in ahead)
    return busy


def _machine(name: str, hours: float, ahead: float, busiest: bool) -> Markup:
    share = min(hours / ahead, 1)
    bar = tag(
        "svg",
        tag("rect", class_="track", width="100%", height=8),
        tag("rect", class_="level", width=f"{share:.1%}", height=8),
        height=8,
        aria_hidden="true",
    )
    cells = [tag("span", name), bar, tag("span", f"{share:.0%}")]
    return tag("li", cells, class_=classes(busiest=busiest), title=f"{name}: {duration(hours)} of work")

"""Messages, quotes and explanations for people."""

from collections.abc import Sequence
from datetime import date, timedelta

from shopwolf.cli.terminal import print_json, say, table
from shopwolf.story import Json


def when(row: Json, name: str) -> str:
    """A time as a date if the shop has them, else in hours."""
    if row.get(name) is None:
        return ""
    if f"{name}_at" not in row:
        return f"{row[name]:.2f} h"
    day, time = row[f"{name}_at"][:16].split("T")
    # A date that is due by the end of a day would otherwise read as the next one.
    return f"{date.fromisoformat(day) - timedelta(1)} 24:00" if (name, time) == ("due", "00:00") else f"{day} {time}"


def print_message(message: Json, as_json: bool = False) -> None:
    data = message["data"]
    if as_json:
        print_json(message)
        return
    causes = ", ".join(data["causes"][:5]) + (", …" if len(data["causes"]) > 5 else "") or "timer"
    if message["type"] == "event.rejected":
        say(f"{causes}: rejected", "bold red")
        for error in data["errors"]:
            say(f"  {error['field'] + ': ' if error['field'] else ''}{error['message']}")
        return
    degree = "-" if data["disturbance_degree"] is None else f"{data['disturbance_degree']:.1%}"
    say(f"{causes}: {data['mode']}   at {when(data, 'at')}   S {degree}   version {data['version']}", "bold")
    say(f"  {data['reason']}")
    if message["type"] == "schedule.published":
        figures, solver = data["objectives"], data["solver"]
        say(
            f"  makespan {figures['makespan']:.2f} h, tardiness {figures['tardiness']:.2f} h, "
            f"late orders {figures['late_orders']}, delivery deviation {figures['delivery_deviation']:.2f} h, "
            f"scheme deviation {figures['scheme_deviation']:.1f}"
        )
        if solver["evaluations"]:
            say(
                f"  solved in {solver['seconds']:.2f} s: {solver['evaluations']:,} evaluations, "
                f"front of {len(data['front'])}, makespan bound {solver['lower_bound']:.2f} h",
                "dim",
            )


def print_deliveries(plan: Json) -> None:
    say()
    table(
        ["Order", "Product", ">Pieces", ">Due", ">Completion", ">Late"],
        (
            [
                row["order"],
                row["product"],
                row["quantity"],
                when(row, "due"),
                when(row, "completion"),
                _late(row["late"]),
            ]
            for row in plan["deliveries"]
        ),
    )
    if plan["backlog"]:
        say(f"Held in the backlog: {', '.join(plan['backlog'])}")


def print_quote(quote: Json) -> None:
    for title, offer in (("With nothing else moved", quote["nothing_moved"]), ("With replanning", quote["replanned"])):
        missed = max(row["late"] for row in offer["deliveries"])
        verdict = f", {_late(missed)} after its due date" if missed else ""
        change = f"scheme deviation {offer['scheme_deviation']:.1f}"
        say(f"{title}: ships at {when(offer, 'completion')}{verdict} ({change})", "bold")
        for row in offer["deliveries"] if len(offer["deliveries"]) > 1 else ():
            say(f"  order {row['order']} ships at {when(row, 'completion')}")
        for row in offer["late"]:
            before = f"now {_late(row['late_before'])} late" if row["late_before"] else "now on time"
            say(f"  order {row['order']} would be {_late(row['late'])} late ({before})")
        if not offer["late"]:
            say("  no other order would be late")


def print_explanations(explanations: Sequence[Json]) -> None:
    for explanation in explanations:
        say(explanation["summary"], "bold")
        say(f"Batch {explanation['batch']} finishes last:")
        rows = [
            [when(part, "start"), f"{part['hours']:.2f}", part["kind"], part["stage"], part["machine"], _behind(part)]
            for part in explanation["parts"]
        ]
        total = ["", f"{explanation['completion']:.2f}", "in all", "", "", ""]
        table([">From", ">Hours", "Part", "Stage", "Machine", "Behind"], [*rows, total])


def _behind(part: Json) -> str:
    if part["behind"] is None:
        return "(idle in the plan)" if part["kind"] == "waiting" else ""
    return f"order {part['behind']}" + " (pinned)" * part["pinned"]


def _late(hours: float) -> str:
    return f"{max(hours, 0.01):.2f} h" if hours else ""

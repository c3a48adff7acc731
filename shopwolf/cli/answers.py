"""Quotes, explanations and the accuracy of standard times, for people."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from domain.wording import counted
from shopwolf.cli.printing import hours_late
from shopwolf.cli.terminal import Column, say, table, table_of_columns
from shopwolf.story import Json
from shopwolf.times import when


def print_quote(quote: Json) -> None:
    titles = {
        "on_date": "For the date asked",
        "nothing_moved": "With nothing else moved",
        "replanned": "With replanning",
    }
    for title, offer in ((title, quote[name]) for name, title in titles.items() if name in quote):
        missed = max(row["late"] or row["late_elapsed"] for row in offer["deliveries"])
        verdict = f", {hours_late(missed)} after its due date" if missed else ", on time" if offer.get("met") else ""
        change = (
            "held until the cycle ends" if offer.get("held") else f"scheme deviation {offer['scheme_deviation']:.1f}"
        )
        say(f"{title}: ships at {when(offer, 'completion')}{verdict} ({change})", "bold")
        for row in offer["deliveries"] if len(offer["deliveries"]) > 1 else ():
            say(f"  order {row['order']} ships at {when(row, 'completion')}")
        for row in offer["late"]:
            before = f"now {hours_late(row['late_before'])} late" if row["late_before"] else "now on time"
            say(f"  order {row['order']} would be {hours_late(row['late'])} late ({before})")
        if not offer["late"]:
            say("  no other order would be late")


def print_explanations(explanations: Sequence[Json]) -> None:
    for explanation in explanations:
        say(explanation["summary"], "bold")
        say(f"Batch {explanation['batch']} finishes last:")
        parts = explanation["parts"]
        columns: list[Column] = [
            (">From", [*(when(part, "start") for part in parts), ""]),
            (">Hours", [*(f"{part['hours']:.2f}" for part in parts), f"{explanation['completion']:.2f}"]),
            (">Real hours", [*(map(_real_hours, parts) if "completion_at" in explanation else [""] * len(parts)), ""]),
            ("Part", [*(part["kind"] for part in parts), "in all"]),
            ("Step", [*(part["step"] for part in parts), ""]),
            ("Machine", [*(part["machine"] for part in parts), ""]),
            ("Behind", [*map(_behind, parts), ""]),
        ]
        table_of_columns(columns)


def _real_hours(part: Json) -> str:
    """Only where they differ from the working hours, as for a furnace run that goes on through the night."""
    start, end = (datetime.fromisoformat(part[field]) for field in ("start_at", "end_at"))
    hours = (end - start) / timedelta(hours=1)
    return f"{hours:.2f}" if abs(hours - part["hours"]) > 0.005 else ""


def _behind(part: Json) -> str:
    ahead = part["behind"] and f"order {part['behind']}" + " (pinned)" * part["pinned"]
    causes = ", ".join(filter(None, (part["resource"], ahead)))
    return causes or "(idle in the plan)" * (part["kind"] == "waiting")


def print_accuracy(accuracy: Json, most_rows: int) -> None:
    if not accuracy["operations"]:
        say("There is nothing to compare yet: no operation has had both its start and its end reported.")
        return
    period = f"from {when(accuracy, 'from')} until {when(accuracy, 'until')}"
    say(f"{counted(accuracy['operations'], 'reported operation')}, {period}.")
    say("The ratio is reported time over standard time. The largest differences in hours come first.")
    for title, field, names in (
        ("By machine", "machines", ["machine"]),
        ("By product", "products", ["product"]),
        ("The standards that are most wrong", "standards", ["product", "step", "machine"]),
    ):
        rows = accuracy[field]
        say()
        say(title + f" ({most_rows} of {len(rows):,})" * (len(rows) > most_rows), "bold")
        table(
            [*map(str.title, names), ">Operations", ">Standard", ">Reported", ">Difference", ">Ratio", ">Median"],
            ([*(row[name] for name in names), *_figures(row)] for row in rows[:most_rows]),
        )


def _figures(row: Json) -> list[str]:
    standard, reported = row["standard_hours"], row["reported_hours"]
    hours = [f"{standard:,.2f} h", f"{reported:,.2f} h", f"{reported - standard:+,.2f} h"]
    return [f"{row['operations']:,}", *hours, f"{row['ratio']:.2f}", f"{row['median_ratio']:.2f}"]

"""Messages and their deliveries, for people."""

from collections.abc import Mapping, Sequence

from domain.wording import counted
from shopwolf.cli.terminal import Column, print_json, say, table_of_columns
from shopwolf.story import Json
from shopwolf.times import when

LABELS_SHOWN = 3
LABEL_WIDTH = 24


def label_columns(rows: Sequence[Json]) -> list[Column]:
    """The first few labels, cut to a width that leaves room for the rest of a table. Files and JSON have them whole."""
    names = list(dict.fromkeys(name for row in rows for name in row.get("labels") or ()))[:LABELS_SHOWN]
    return [(_brief(name), [_brief((row.get("labels") or {}).get(name, "")) for row in rows]) for name in names]


def _brief(text: str) -> str:
    line = "".join(character if character.isprintable() else " " for character in text)
    return line if len(line) <= LABEL_WIDTH else f"{line[: LABEL_WIDTH - 1]}…"


def causes_of(message: Json, places: Mapping[str, str]) -> str:
    """`places` stand in for the ids of events that were made from a file."""
    names = list(dict.fromkeys(places.get(cause, cause) for cause in message["data"]["causes"]))
    return ", ".join(names[:5]) + (", …" if len(names) > 5 else "") or "timer"


def print_message(message: Json, as_json: bool = False, places: Mapping[str, str] | None = None) -> None:
    data = message["data"]
    if as_json:
        print_json(message)
        return
    causes = causes_of(message, places or {})
    if message["type"] == "event.rejected":
        say(f"{causes}: rejected", "bold red")
        for error in data["errors"]:
            say(f"  {error['field'] + ': ' if error['field'] else ''}{error['message']}")
        return
    degree = "-" if data["disturbance_degree"] is None else f"{data['disturbance_degree']:.1%}"
    say(f"{causes}: {data['mode']}   at {when(data, 'at')}   S {degree}   version {data['version']}", "bold")
    say(f"  {data['reason']}")
    if message["type"] == "schedule.published":
        print_figures(data)


def print_figures(plan: Json) -> None:
    figures, solver = plan["objectives"], plan["solver"]
    say(
        f"  makespan {figures['makespan']:.2f} h, tardiness {figures['tardiness']:.2f} h, "
        f"late orders {figures['late_orders']}, delivery deviation {figures['delivery_deviation']:.2f} h, "
        f"scheme deviation {figures['scheme_deviation']:.1f}"
    )
    if solver["evaluations"]:
        say(
            f"  solved in {solver['seconds']:.2f} s: {counted(solver['evaluations'], 'evaluation')}, "
            f"front of {len(plan['front'])}, makespan bound {solver['lower_bound']:.2f} h",
            "dim",
        )


def print_deliveries(plan: Json) -> None:
    say()
    rows = plan["deliveries"]
    results: list[Column] = [
        (">Completion", [when(row, "completion") for row in rows]),
        (">Late", [_lateness(row) for row in rows]),
        (">Short", [row.get("short") or None for row in rows]),
    ]
    if rows:
        table_of_columns([*_order_columns(rows), *results, *label_columns(rows)])
    if held := plan["held"]:
        say()
        say("Held in the backlog:")
        expected = (">Expected", [when(row, "expected") for row in held])
        table_of_columns([*_order_columns(held), expected, *label_columns(held)])


def _order_columns(rows: Sequence[Json]) -> list[Column]:
    plain = {"Order": "order", "Product": "product", ">Pieces": "quantity"}
    columns = [(heading, [row[field] for row in rows]) for heading, field in plain.items()]
    return [*columns, (">Due", [when(row, "due") for row in rows])]


def _lateness(delivery: Json) -> str:
    """A delivery can miss its date by hours in which the shop is closed."""
    elapsed = delivery.get("late_elapsed")
    return hours_late(delivery["late"]) or (f"{hours_late(elapsed)} out of hours" if elapsed else "")


def hours_late(hours: float) -> str:
    return f"{max(hours, 0.01):.2f} h" if hours else ""

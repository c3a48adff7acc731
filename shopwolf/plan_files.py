"""`--out`: a plan in the format that a file's name asks for."""

import json
from collections.abc import Sequence
from pathlib import Path

from domain.faults import refusal
from shopwolf.files import write_plan_table
from shopwolf.files.formats.disk import write_bytes
from shopwolf.story import Json

SUFFIXES = (".html", ".svg", ".csv", ".xlsx", ".json")


def check_destination(path: Path) -> None:
    """To be called before the solve, so that no work is wasted."""
    if path.suffix.lower() not in SUFFIXES:
        raise refusal(str(path), f"--out needs a name that ends in {', '.join(SUFFIXES)}")
    if not path.absolute().parent.is_dir():
        raise refusal(str(path), "its folder does not exist")


def last_plan(messages: Sequence[Json]) -> Json:
    """The last plan that was published, with the orders that have been held since."""
    plan = next(message["data"] for message in reversed(messages) if message["type"] == "schedule.published")
    decisions = [m["data"] for m in messages if m["type"] != "event.rejected" and m["data"]["shop"] == plan["shop"]]
    return {**plan, "backlog": decisions[-1]["backlog"], "held": decisions[-1]["held"]}


def write_plan(messages: Sequence[Json], path: Path) -> None:
    """A page shows every message; the other formats hold the last plan."""
    from shopwolf.drawing import plan_svg, report_html

    plan = last_plan(messages)
    match path.suffix.lower():
        case ".html":
            write_bytes(path, report_html([m for m in messages if m["subject"] == plan["shop"]]).encode())
        case ".svg":
            write_bytes(path, plan_svg(plan).encode())
        case ".json":
            write_bytes(path, json.dumps(plan, indent=1).encode())
        case _:
            write_plan_table(plan, path)

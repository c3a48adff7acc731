"""Options that several commands share."""

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections.abc import Callable
from dataclasses import fields
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from domain import limits
from events.store.database import DEFAULT_URL
from shopwolf.files import ReadOptions, read_column_names
from shopwolf.files.cells.dates import time_of_day
from shopwolf.story import POLICY_OPTIONS, SOLVER_OPTIONS
from workers.settings import Settings

BOARD_PORT = 8350


def number(kind: type, least: float, most: float) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            if least <= (value := kind(text)) <= most:
                return value
        except ValueError:
            pass
        raise ArgumentTypeError(f"'{text}' is not a {'whole ' * (kind is int)}number from {least:,} to {most:,}")

    return parse


def one_of(*words: str) -> Callable[[str], str]:
    """Unlike `choices`, this also checks a default that came from the environment."""

    def parse(text: str) -> str:
        if text.lower() not in words:
            raise ArgumentTypeError(f"'{text}' is not one of {', '.join(words)}")
        return text.lower()

    return parse


def quantity(text: str) -> float:
    value: float = number(float, 1e-6, limits.QUANTITY)(text)
    return int(value) if value.is_integer() else value


def day(text: str) -> date | int:
    """A date, or a number of days from today."""
    try:
        return ("today", "tomorrow").index(text.lower()) if text.isalpha() else date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not today, tomorrow or a date such as 2026-11-07") from None


def shift(text: str) -> tuple[timedelta, timedelta]:
    """Its start and end, counted from the midnight before it starts."""
    try:
        start, end = (time_of_day(part if ":" in part else f"{part}:00") for part in text.split("-"))
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a shift such as 06:00-14:00 or 22-6") from None
    return start, end if end > start else end + timedelta(days=1)


def moment(text: str) -> datetime | float:
    try:
        return datetime.fromisoformat(text) if "-" in text[1:] else number(float, 0, limits.HORIZON_HOURS)(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is neither working hours nor a time such as 2026-11-07T06:00") from None


PORT = number(int, 0, 65_535)
COUNT = number(int, 1, 10**9)


def setting(parser: _ActionsContainer, flag: str, help: str, default: Any = None, **more: Any) -> None:
    """An option whose default may come from the variable of the same name."""
    variable = f"SHOPWOLF_{flag.removeprefix('--').replace('-', '_').upper()}"
    given: Any = os.environ.get(variable) or default
    if more.get("action") == "store_true":
        given = str(given).lower() in ("1", "true", "yes", "on")
    shown = "" if default is None else f"; default {default}"
    parser.add_argument(flag, default=given, help=f"{help} [{variable}{shown}]", **more)


def add_server(parser: ArgumentParser, *, embedded: bool = False) -> None:
    if embedded:
        setting(parser, "--redis", "your own server, instead of the embedded one", metavar="URL")
    else:
        setting(parser, "--redis", "the service's server", DEFAULT_URL, metavar="URL")


def add_client(parser: ArgumentParser, *, embedded: bool = False) -> None:
    add_server(parser, embedded=embedded)
    setting(parser, "--prefix", "the start of every key", "shopwolf")


def add_logs(parser: ArgumentParser, level: str = "info") -> None:
    setting(
        parser, "--log-level", "debug, info, warning or error", level, type=one_of("debug", "info", "warning", "error")
    )
    setting(parser, "--log-format", "json or text; by default text on a terminal", type=one_of("json", "text"))


def add_solvers(parser: ArgumentParser, default: int = 1) -> None:
    setting(parser, "--solvers", "solver processes", default, type=number(int, 1, 256), metavar="N")


def add_worker(parser: ArgumentParser) -> None:
    setting(parser, "--metrics-port", "serve Prometheus metrics on this port", type=PORT, metavar="N")
    setting(parser, "--metrics-host", "and on this address", Settings.metrics_host, metavar="HOST")
    setting(parser, "--keep-answers", "answers kept for each shop", Settings.keep_answers, type=COUNT, metavar="N")
    setting(parser, "--keep-ids", "event ids remembered for each shop", Settings.keep_ids, type=COUNT, metavar="N")
    setting(parser, "--keep-dead-letters", "dead letters kept", Settings.keep_dead_letters, type=COUNT, metavar="N")
    add_logs(parser)


def add_board(parser: ArgumentParser) -> None:
    setting(parser, "--board-host", "the board's address; any but loopback needs a token", "127.0.0.1", metavar="HOST")
    setting(
        parser,
        "--board-port",
        f"the board's port; by default {BOARD_PORT}, or any if that is taken",
        type=PORT,
        metavar="N",
    )
    setting(parser, "--board-token", "the secret that the board and its API ask for", metavar="TOKEN")
    setting(parser, "--board-report-token", "a second secret, which can only look and report", metavar="TOKEN")
    setting(parser, "--board-view-token", "a third secret, which can only look", metavar="TOKEN")


def add_solver(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("overriding the shop's settings")
    group.add_argument("--preset", choices=["guarded", "paper"])
    group.add_argument(
        "--prefer", choices=["due_dates", "makespan", "stability", "lean"], help="which plan of the front"
    )
    group.add_argument("--algorithm", choices=["imogwo", "imogwo-paper"])
    group.add_argument("--seed", type=number(int, 0, 2**62 - 1), metavar="N")
    group.add_argument(
        "--evaluations", type=number(int, 1, limits.EVALUATIONS), metavar="N", help="a repeatable budget"
    )
    seconds = number(float, 0.001, limits.TIME_LIMIT_SECONDS)
    group.add_argument("--time-limit", type=seconds, metavar="SECONDS", help="a fixed wait for each decision")
    group.add_argument("--islands", type=number(int, 1, limits.ISLANDS), metavar="N", help="solves to merge for each")


def add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("for files that leave these open")
    group.add_argument("--date-order", choices=["dmy", "mdy"])
    group.add_argument("--decimal", choices=[".", ","], metavar=".|,")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1252")
    text = "your own names for columns: a JSON object, or a sheet with Their name and Our name"
    setting(group, "--columns", text, type=Path, metavar="FILE")


def add_waiting(parser: ArgumentParser) -> None:
    parser.add_argument("--no-wait", action="store_true", help="do not wait for the answers")
    text = "longest wait for one answer; default 120"
    parser.add_argument("--timeout", type=number(float, 0, 86_400), default=120, metavar="SECONDS", help=text)


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, one value a line")


def add_out(parser: ArgumentParser, what: str = "the plan as .html, .svg, .csv, .xlsx or .json") -> None:
    text = f"also write {what}; may be repeated"
    parser.add_argument("--out", type=Path, action="append", default=[], metavar="FILE", help=text)


def overrides(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in (*POLICY_OPTIONS, *SOLVER_OPTIONS)}


def read_options(arguments: Namespace) -> ReadOptions:
    reading = ReadOptions(arguments.date_order, arguments.decimal, arguments.encoding)
    return reading.with_columns(read_column_names(arguments.columns, reading)) if arguments.columns else reading


def settings_of(arguments: Namespace) -> Settings:
    given = {field.name: getattr(arguments, field.name, None) for field in fields(Settings)}
    return Settings(**{name: value for name, value in given.items() if value is not None})

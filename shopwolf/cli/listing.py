"""`worklist`: what one machine has to do in a day, a shift or any other period."""

from argparse import Namespace
from datetime import date, datetime, time, timedelta

from domain.faults import refusal
from events.store.shops import Shops
from shopwolf import questions
from shopwolf.cli import options
from shopwolf.cli.printing import label_columns
from shopwolf.cli.terminal import note, print_json, say, table_of_columns
from shopwolf.client import Client
from shopwolf.drawing.days import zone_of
from shopwolf.files import work_list, work_list_bytes
from shopwolf.files.formats.disk import write_bytes
from shopwolf.files.work_lists import Bound
from shopwolf.story import Json
from shopwolf.times import on_shop_clock, when

_PLAIN = {
    "order": "Order",
    "batch": ">Batch",
    "product": "Product",
    "step": "Step",
    "quantity": ">Pieces",
    "run": "Run",
    "status": "Status",
}


def worklist(arguments: Namespace) -> None:
    with Client(arguments.redis, arguments.prefix) as client:
        plan = client.plan(arguments.shop)
    plan = questions.brought_up_to_date(plan, Shops(options.settings_of(arguments).database()))
    start, until = _period(arguments, plan)
    rows = work_list(plan, arguments.machine, start, until)
    files = {path: work_list_bytes(plan, arguments.machine, str(path), start, until) for path in arguments.out}
    if arguments.json:
        for row in rows:
            print_json(row)
    elif rows:
        _print(rows)
    else:
        say(f"{arguments.machine} has no work{' in this period' * ((start, until) != (None, None))}.")
    for path, content in files.items():
        write_bytes(path, content)
        note(f"Wrote {path}")


def _period(arguments: Namespace, plan: Json) -> tuple[Bound, Bound]:
    if arguments.day is None and arguments.shift is None:
        return arguments.start, arguments.until
    if (arguments.start, arguments.until) != (None, None):
        raise refusal("--from", "and --until cannot be given with --day or --shift")
    if not plan["layout"]["start"]:
        raise refusal("--day", "and --shift need a shop with a `start`; give --from and --until in working hours")
    midnight = datetime.combine(_day(arguments.day, plan), time())
    begin, end = arguments.shift or (timedelta(), timedelta(days=1))
    return midnight + begin, midnight + end


def _day(given: date | int | None, plan: Json) -> date:
    """A number counts days from today, which on an event clock is the day of the latest plan."""
    if isinstance(given, date):
        return given
    today = on_shop_clock(plan["at_at"]).date()
    if plan["layout"]["clock"] == "wall":
        today = datetime.now(zone_of(plan)).date()
    return today + timedelta(days=given or 0)


def _print(rows: list[Json]) -> None:
    columns: dict[str, list[object]] = {
        ">Changeover": [when(row, "changeover_start") for row in rows],
        ">Start": [when(row, "start") for row in rows],
        ">End": [when(row, "end") for row in rows],
        **{title: [row.get(field) for row in rows] for field, title in _PLAIN.items()},
        ">Due": [when(row, "due") for row in rows],
        "Next": [row["next_machine"] for row in rows],
    }
    table_of_columns([*columns.items(), *label_columns(rows)])

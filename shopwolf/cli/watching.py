"""`watch`, `plan` and `status`: what a running service has published, and how it is doing."""

import json
from argparse import Namespace

from events.store import feed
from events.store.shops import Shops
from shopwolf import questions
from shopwolf.cli import options
from shopwolf.cli.printing import print_deliveries, print_message, when
from shopwolf.cli.terminal import note, print_json, say, table
from shopwolf.client import Client
from shopwolf.plan_files import check_destination, write_plan
from shopwolf.story import Json


def watch(arguments: Namespace) -> None:
    database, cursor = options.settings_of(arguments).database(), arguments.cursor
    if cursor is None:
        cursor, latest = feed.latest_plan(database, arguments.shop)
        if latest:
            print_message(json.loads(latest), arguments.json)
        else:
            note(f"Shop '{arguments.shop}' has no plan yet; waiting for one.")
    for update in Client(arguments.redis, arguments.prefix).subscribe(arguments.shop, cursor):
        print_message(update.message, arguments.json)


def plan(arguments: Namespace) -> None:
    for path in arguments.out:
        check_destination(path)
    data = Client(arguments.redis, arguments.prefix).plan(arguments.shop)
    current = questions.brought_up_to_date(data, Shops(options.settings_of(arguments).database()))
    message = {"type": "schedule.published", "subject": arguments.shop, "data": current}
    if arguments.json:
        print_json(data)
    else:
        print_message(message)
        print_deliveries(current)
    for path in arguments.out:
        write_plan([message], path)
        note(f"Wrote {path}")


def status(arguments: Namespace) -> None:
    found = Client(arguments.redis, arguments.prefix).status()
    if arguments.json:
        print_json(found)
        return
    roles = [worker["role"] for worker in found["workers"]]
    say(f"Workers: {roles.count('policy')} policy, {roles.count('solver')} solver")
    say(f"Events waiting: {found['unanswered']}   Dead letters: {found['dead_letters']}")
    for warning in found["warnings"]:
        say(f"Warning: {warning}", "yellow")
    say()
    table(
        ["Shop", ">Version", ">Orders", ">Backlog", ">Late", ">Makespan", ">Waiting", ""],
        map(_status_row, found["shops"]),
    )


def _status_row(shop: Json) -> list[object]:
    counts = map(shop.get, ("version", "orders", "backlog", "late_orders"))
    remark = shop.get("error") or "solving" * shop["solving"]
    return [shop["shop"], *counts, when(shop, "makespan"), shop.get("unanswered"), remark]

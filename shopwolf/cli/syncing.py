"""`sync`: an ERP's export of all open orders, brought to a running shop."""

import time
import uuid
from argparse import Namespace

from domain.model.state import State
from events.store.shops import Shops
from shopwolf import questions, story
from shopwolf.cli import options
from shopwolf.cli.compiling import load_solver
from shopwolf.cli.printing import print_message
from shopwolf.cli.queueing import answer_to, only_shop
from shopwolf.cli.reading import warned_of
from shopwolf.cli.terminal import note, say, table, working
from shopwolf.differences import Difference, differences
from shopwolf.files import Document, read_export
from shopwolf.story import Json


def sync(arguments: Namespace) -> None:
    database = options.settings_of(arguments).database()
    state = questions.current_state(Shops(database), arguments.shop or only_shop(database, "--shop"))
    reading = options.read_options(arguments).with_columns(state.shop.columns)
    export = warned_of(read_export(arguments.file, reading, open_orders=list(state.orders), force=arguments.force))
    event: Json = {"id": str(uuid.uuid4()), "type": "orders.synced", "subject": state.shop.id, "data": export.data}
    answer = _tried(event, export, state) if arguments.dry_run else answer_to(event, export, database, arguments)
    if answer is None:  # it was not waited for
        return
    if not arguments.json:
        _print_differences(differences(answer["data"]["synced"], state, export.data["orders"]))
    print_message(answer, arguments.json, {event["id"]: export.name})
    if arguments.dry_run:
        note("This was a dry run, and nothing has changed.")


def _tried(event: Json, export: Document, state: State) -> Json:
    load_solver(state, disturbed=True)
    with working("Trying") as progress:
        messages = questions.dry_run(state, state.shop.id, [story.encoded(event)], time.time_ns() // 10**6, progress)
    answer = next(message for message in messages if event["id"] in message["data"]["causes"])
    return story.unless_rejected(answer, export)


def _print_differences(found: list[Difference]) -> None:
    if found:
        table(["Order", "Difference", ""], found)
    else:
        say("The export and the shop agree.")
    say()

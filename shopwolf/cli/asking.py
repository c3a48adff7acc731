"""`quote`, `explain` and `accuracy`: questions to a running shop or to a shop file, which change nothing."""

import contextlib
import time
from argparse import Namespace
from pathlib import Path

from domain.faults import InputError, refusal
from domain.model.state import State
from events import views
from events.explanations import explanations
from events.store.shops import Shops
from shopwolf import questions, story
from shopwolf.cli import options
from shopwolf.cli.answers import print_accuracy, print_explanations, print_quote
from shopwolf.cli.compiling import load_solver
from shopwolf.cli.printing import print_message
from shopwolf.cli.queueing import only_shop
from shopwolf.cli.reading import load_orders, load_shop
from shopwolf.cli.terminal import print_json, working
from shopwolf.files import Document, read_events
from shopwolf.local import LocalService, check_shop


def quote(arguments: Namespace) -> None:
    reading = options.read_options(arguments)
    if [arguments.product, arguments.orders, arguments.event].count(None) != 2 or (
        (arguments.product is None) != (arguments.quantity is None)
    ):
        raise refusal("quote", "give --product and --quantity, or --orders FILE, or --event FILE")
    events = [story.encoded(event) for event in read_events(arguments.event, reading)] if arguments.event else []
    order = {"product": arguments.product, "quantity": arguments.quantity, "due": _time(arguments.due)}
    state = _state(arguments)
    reading = reading.with_columns(state.shop.columns)
    wanted = load_orders(arguments.orders, reading) if arguments.orders else Document({"orders": [order]}, "quote")
    load_solver(state, disturbed=True)
    if arguments.event:
        with working("Trying") as progress:
            messages = questions.dry_run(
                state, state.shop.id, events, state.instant or time.time_ns() // 10**6, progress
            )
        for message in messages:
            print_message(message, arguments.json)
        return
    try:
        with working("Quoting") as progress:
            found = questions.quote(state, wanted.data, progress)
    except InputError as error:
        raise InputError(map(wanted.locate, error.faults)) from None
    (print_json if arguments.json else print_quote)(found)


def explain(arguments: Namespace) -> None:
    found = explanations(_state(arguments), arguments.order)
    if not arguments.json:
        print_explanations(found)
    for explanation in found if arguments.json else ():
        print_json(explanation)


def accuracy(arguments: Namespace) -> None:
    found = views.accuracy(_state(arguments))
    if arguments.json:
        print_json(found)
    else:
        print_accuracy(found, arguments.top)


def _time(text: str | None) -> float | str | None:
    with contextlib.suppress(TypeError, ValueError):
        return float(text)  # type: ignore[arg-type]
    return text


def _state(arguments: Namespace) -> State:
    """A name with no extension or slash is a running shop's id, even if there is a folder of that name."""
    name, reading = arguments.shop, options.read_options(arguments)
    path = Path(name or ".")
    if not (name and (path.suffix.lower() in (".json", ".xlsx") or ("/" in name and path.exists()))):
        if arguments.after:
            raise refusal("--after", "needs a shop file, not a running shop")
        database = options.settings_of(arguments).database()
        return questions.current_state(Shops(database), name or only_shop(database, "SHOP"))
    shop, service = load_shop(path, reading), LocalService()
    entries = story.entries(shop.data, read_events(arguments.after, reading) if arguments.after else [], {})
    load_solver(check_shop(shop, entries[0]), disturbed=len(entries) > 1)
    with working("Planning") as service.progress:
        messages = [message for raw in entries for message in service.answer(raw)]
    state = service.states[messages[0]["subject"]]
    assert state
    return state

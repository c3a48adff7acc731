"""`send`."""

import contextlib
import json
import time
import uuid
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator

from domain.faults import InputError, refusal
from events.address import address_of, parse
from events.store import feed, roll
from events.store.database import Database
from events.store.shops import Shops
from shopwolf import story
from shopwolf.cli import options
from shopwolf.cli.printing import print_message
from shopwolf.cli.reading import load_orders, load_shop
from shopwolf.cli.terminal import note
from shopwolf.files import Document, holds_shop, is_sheet, read_events
from shopwolf.story import Json


def send(arguments: Namespace) -> None:
    database = options.settings_of(arguments).database()
    entries, document = _read(arguments, database)
    awaited: dict[str, set[str]] = defaultdict(set)
    cursors, digests = {}, set()
    for place, raw in entries:
        try:
            address = address_of(raw)
        except InputError as error:
            note(f"warning: {place} goes to the dead-letter stream: {'; '.join(map(str, error.faults))}")
        else:
            if address.shop not in cursors:
                cursors[address.shop] = feed.latest_cursor(database, address.shop)
            if address in digests or feed.was_seen(database, address):
                note(f"warning: {place} repeats event '{address.id}', and changes nothing")
            else:
                awaited[address.shop].add(address.id)
            digests.add(address)
        database.redis.xadd(database.keys.service("events"), {"event": raw})
    if arguments.no_wait:
        note(f"Queued: {len(entries)}")
    elif not any(worker.role == "policy" for worker in roll.alive(database)):
        note(f"Queued: {len(entries)}. No policy worker is running, so they wait until one is.")
    else:
        for shop, ids in awaited.items():
            for message in _answers(database, shop, cursors[shop], ids, arguments.timeout):
                if document and message["type"] == "event.rejected":
                    raise story.errors_of(message, document)
                print_message(message, arguments.json)


def only_shop(database: Database, option: str) -> str:
    if len(names := Shops(database).names()) != 1:
        raise refusal(
            option, f"is needed, as the service has {'these shops: ' + ', '.join(names[:20]) if names else 'no shop'}"
        )
    return names[0]


def _read(arguments: Namespace, database: Database) -> tuple[list[tuple[str, bytes]], Document | None]:
    """The entries to send, each with its place; and the document, where the file is a shop or a sheet of orders."""
    path, reading = arguments.file, options.read_options(arguments)
    whole = path.is_dir() or (is_sheet(path) and holds_shop(path))
    shop = load_shop(path, reading) if whole and arguments.shop is None else None
    if shop is None and (whole or is_sheet(path)):
        orders, subject = load_orders(path, reading), arguments.shop or only_shop(database, "--shop")
        event = {"id": str(uuid.uuid4()), "type": "order.inserted", "subject": subject, "data": orders.data}
        return [(orders.name, story.encoded(event))], orders
    if shop is None:
        events = read_events(path, reading)
        if not (len(events) == 1 and _is_shop(events[0])):
            return [(event.place, story.encoded(event)) for event in events], None
        shop = Document(json.loads(events[0]), str(path))
    return [(shop.name, story.encoded(story.configuring(shop.data, str(uuid.uuid4()))))], shop


def _is_shop(text: str) -> bool:
    with contextlib.suppress(InputError):
        return parse(story.encoded(text)).keys() & {"stages", "type"} == {"stages"}
    return False


def _answers(database: Database, shop: str, cursor: str, ids: set[str], timeout: float) -> Iterator[Json]:
    heard = time.monotonic()
    while ids:
        if time.monotonic() - heard > timeout:
            raise TimeoutError(
                f"{len(ids)} events of shop '{shop}' have no answer after {timeout:g} s; they stay queued"
            )
        for after, text in feed.read_after(database, shop, cursor, 500):
            message, cursor, heard = json.loads(text), after, time.monotonic()
            if causes := ids.intersection(message["data"]["causes"]):
                ids -= causes
                yield message

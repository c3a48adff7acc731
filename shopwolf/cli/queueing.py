"""Putting events on the queue, and waiting for their answers."""

import json
import time
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.faults import InputError, refusal
from events.address import address_of
from events.store import feed, roll
from events.store.database import Database
from events.store.shops import Shops
from shopwolf.cli.terminal import note
from shopwolf.story import Json

Entry = tuple[str, bytes]  # an event's place in its file, and its JSON


def only_shop(database: Database, option: str) -> str:
    if len(names := Shops(database).names()) != 1:
        raise refusal(
            option, f"is needed, as the service has {'these shops: ' + ', '.join(names[:20]) if names else 'no shop'}"
        )
    return names[0]


def deliver(database: Database, entries: Sequence[Entry], arguments: Namespace) -> Iterator[Json]:
    """Queues all the entries at once. Their answers follow, unless `--no-wait` is given or no policy worker runs."""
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
        awaited.clear()
    elif not any(worker.role == "policy" for worker in roll.alive(database)):
        note(f"Queued: {len(entries)}. No policy worker is running, so they wait until one is.")
        awaited.clear()
    return (
        message
        for shop, ids in awaited.items()
        for message in _answers(database, shop, cursors[shop], ids, arguments.timeout)
    )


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

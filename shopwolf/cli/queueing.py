"""Putting events on the queue, and waiting for their answers."""

import json
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence

from domain.faults import InputError, refusal
from events.address import Address, address_of
from events.store import feed, heartbeats
from events.store.database import UNAVAILABLE, Database
from events.store.sending import RETRY_SECONDS, Addressed, Awaited, patiently, queue
from events.store.shops import Shops
from shopwolf.cli.terminal import note
from shopwolf.files import Document
from shopwolf.story import Json, encoded, unless_rejected

Entry = tuple[str, bytes]  # an event's place in its file, and its JSON


def only_shop(database: Database, option: str) -> str:
    if len(names := Shops(database).names()) != 1:
        raise refusal(
            option, f"is needed, as the service has {'these shops: ' + ', '.join(names[:20]) if names else 'no shop'}"
        )
    return names[0]


def deliver(database: Database, entries: Sequence[Entry], arguments: Namespace) -> Iterator[Json]:
    """Queues all the entries at once. Their answers follow, unless `--no-wait` is given or no policy worker runs."""
    new: dict[Address, int] = {}  # each event that will be answered, with its index among the entries
    for index, (place, raw) in enumerate(entries):
        try:
            address = address_of(raw)
        except InputError as error:
            note(f"warning: {place} goes to the dead-letter stream: {'; '.join(map(str, error.faults))}")
            continue
        if address in new or feed.was_seen(database, address):
            note(f"warning: {place} repeats event '{address.id}', and changes nothing")
        else:
            new[address] = index
    awaited = Awaited(database, [Addressed(entries[index][1], address) for address, index in new.items()])
    queued = patiently(database, lambda: queue(database, [raw for _, raw in entries]))
    for address, index in new.items():
        awaited.note_queued(address, queued[index])
    if arguments.no_wait:
        note(f"Queued: {len(entries)}")
    elif not any(worker.role == "policy" for worker in heartbeats.alive(database)):
        note(f"Queued: {len(entries)}. No policy worker is running, so they wait until one is.")
    else:
        return (message for shop in awaited.cursors for message in _answers(database, shop, awaited, arguments.timeout))
    return iter(())


def answer_to(event: Json, document: Document, database: Database, arguments: Namespace) -> Json | None:
    """For a file that makes one event, and so is bad input if that is rejected. None if the answer is not awaited."""
    answer = next(deliver(database, [(document.name, encoded(event))], arguments), None)
    return answer and unless_rejected(answer, document)


def _answers(database: Database, shop: str, awaited: Awaited, timeout: float) -> Iterator[Json]:
    heard, cursor = time.monotonic(), awaited.cursors[shop]
    while awaited.waits_for(shop):
        if time.monotonic() - heard > timeout:
            count = sum(address.shop == shop for address in awaited.open)
            raise TimeoutError(f"{count} events of shop '{shop}' have no answer after {timeout:g} s; they stay queued")
        try:
            awaited.send_again_if_lost()
            found = feed.read_after(database, shop, cursor, 500)
        except UNAVAILABLE:
            found = []
            time.sleep(RETRY_SECONDS)
        for after, text in found:
            message, cursor, heard = json.loads(text), after, time.monotonic()
            if awaited.take(message):
                yield message

"""Putting events on the input, and knowing their answers among a shop's messages."""

import contextlib
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from events.address import Address
from events.store import feed
from events.store.database import UNAVAILABLE, Database

T = TypeVar("T")

PATIENCE_SECONDS = 5
FAILOVER_PATIENCE_SECONDS = 30
RETRY_SECONDS = 0.25
LOOK_SECONDS = 2  # between two looks at whether awaited events are still on the server


class Addressed(NamedTuple):
    raw: bytes
    address: Address


def patiently(database: Database, call: Callable[[], T]) -> T:
    """Try a call that is safe to repeat while the server is away: briefly, or for as long as a failover may take."""
    deadline = time.monotonic() + (FAILOVER_PATIENCE_SECONDS if database.endpoint.sentinels else PATIENCE_SECONDS)
    while time.monotonic() < deadline:
        with contextlib.suppress(*UNAVAILABLE):
            return call()
        time.sleep(RETRY_SECONDS)
    return call()


def queue(database: Database, entries: Sequence[bytes]) -> list[bytes]:
    """Add entries to the input, all or none, and return their ids there. With `wait_replicas`, replicas have them."""
    key = database.keys.service("events")
    with database.redis.pipeline(transaction=False) as pipeline:
        if not entries:
            return []
        if len(entries) == 1:
            return database.replicated(pipeline.xadd(key, {"event": entries[0]}))
        # WAIT does not wait inside a transaction, so the transaction is spelt out within the pipeline.
        pipeline.execute_command("MULTI")
        for entry in entries:
            pipeline.execute_command("XADD", key, "*", "event", entry)
        ids = database.replicated(pipeline.execute_command("EXEC"))[-1]
    if failure := next((reply for reply in ids if isinstance(reply, Exception)), None):
        raise failure
    return list(ids)


class Awaited:
    """Events whose answers someone waits for. Making it notes where each shop's answers will begin."""

    def __init__(self, database: Database, events: Iterable[Addressed]) -> None:
        self._database, self._events = database, list(events)
        self._entries: dict[Address, bytes] = {}
        self._looked = time.monotonic()
        self.open = {event.address for event in self._events}
        self._by_id: dict[tuple[str, str], list[Address]] = {}
        for address in self.open:
            self._by_id.setdefault((address.shop, address.id), []).append(address)
        shops = dict.fromkeys(event.address.shop for event in self._events)
        # A repeat's answer is the original's, which may be anywhere. The cursor is read first, since an original that
        # is not yet seen after that cannot have been answered before it.
        self.cursors = {shop: feed.latest_cursor(database, shop) for shop in shops}
        self.cursors |= {address.shop: "0" for address in self._seen(self.open)}

    def send(self) -> None:
        self._send(self._events)

    def note_queued(self, address: Address, entry: bytes) -> None:
        """For a caller that queues the events itself."""
        self._entries[address] = entry

    def send_again_if_lost(self) -> None:
        """A failover can lose an event that was queued. Call this often while waiting; it looks only now and then."""
        if time.monotonic() - self._looked < LOOK_SECONDS:
            return
        self._looked, key = time.monotonic(), self._database.keys.service("events")
        unseen = self.open - self._seen(self.open)
        # Entries are routed in order, so if the last of them is still on the input, none is lost.
        last = next((self._entries[each.address] for each in reversed(self._events) if each.address in unseen), None)
        if last and not self._database.redis.xrange(key, last, last):
            self._send([event for event in self._events if event.address in unseen])

    def waits_for(self, shop: str) -> bool:
        return any(address.shop == shop for address in self.open)

    def take(self, message: dict[str, Any]) -> bool:
        """Whether a message answers any of the events that are still open, which then no longer are."""
        data = message["data"]
        # Answers that an earlier release wrote do not give sources.
        sources = data.get("sources") or [None] * len(data["causes"])
        answered = {
            address
            for cause, source in zip(data["causes"], sources, strict=True)
            for address in self._by_id.get((message["subject"], cause), ())
            if address in self.open and source in (address.source, None)
        }
        self.open -= answered
        return bool(answered)

    def _send(self, events: list[Addressed]) -> None:
        entries = queue(self._database, [event.raw for event in events])
        self._entries |= {event.address: entry for event, entry in zip(events, entries, strict=True)}

    def _seen(self, addresses: set[Address]) -> set[Address]:
        with self._database.redis.pipeline(transaction=False) as pipeline:
            for address in addresses:
                pipeline.zscore(self._database.keys.shop("seen", address.shop), address.digest)
            return {each for each, score in zip(addresses, pipeline.execute(), strict=True) if score is not None}

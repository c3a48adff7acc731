"""A client of a running service."""

import contextlib
import json
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self, TypeVar

import redis

from domain.faults import refusal
from domain.model.state import State
from events import views
from events.address import address_of
from events.explanations import explanations
from events.store import feed
from events.store.database import DEFAULT_URL, UNAVAILABLE, Database, redacted
from events.store.sending import RETRY_SECONDS, Addressed, Awaited, patiently, queue
from events.store.shops import Shops
from events.store.status import service_status, shop_status
from shopwolf import questions
from shopwolf.story import EventSource, Json, encoded

T = TypeVar("T")

BLOCK_MS = 1_000  # well under the socket's timeout


class Update(NamedTuple):
    """An answer, and the cursor from which a subscription goes on after it."""

    cursor: str
    message: Json


class Client:
    """Talks to the service through its Redis server. It may be shared between threads.

    Methods raise `ConnectionError` if the server cannot be reached, and `InputError` for an unknown shop or order.
    """

    def __init__(self, url: str = DEFAULT_URL, prefix: str = "shopwolf") -> None:
        self._database = Database(url, prefix)
        self._shops = Shops(self._database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def send(self, event: EventSource) -> str:
        """Queue an event, and return its id. A dictionary with no `id` is given one.

        It is tried for a few seconds while the server is away, and on Sentinels for as long as a failover takes.
        That is safe, since a repeat changes nothing.
        """
        raw, address = addressed(event)
        self._patiently(lambda: queue(self._database, [raw]))
        return address.id

    def ask(self, event: EventSource, timeout: float = 60) -> Json:
        """Send an event and return its answer, which may be an `event.rejected`.

        For a repeat, that is the answer which the original got. After `timeout` seconds it raises `TimeoutError`, and
        the event stays queued. If a failover loses the event meanwhile, it is sent again.
        """
        sent = addressed(event)
        address, awaited = sent.address, self._patiently(lambda: Awaited(self._database, [sent]))
        self._patiently(awaited.send)
        updates = self._follow(
            address.shop, awaited.cursors[address.shop], time.monotonic() + timeout, awaited.send_again_if_lost
        )
        for _, message in updates:
            if awaited.take(message):
                return message
        raise TimeoutError(f"no answer to event '{address.id}' within {timeout:g} s; is a policy worker running?")

    def subscribe(self, shop: str, cursor: str | None = None, *, timeout: float | None = None) -> Iterator[Update]:
        """A shop's answers after `cursor`: by default from now on, and with "0" from the oldest that is kept.

        It waits out a lost connection and misses nothing. If answers it has not read are no longer kept, it raises
        `FellBehindError`. It ends `timeout` seconds after the call, if one is given.
        """
        with self._reaching():
            cursor = feed.latest_cursor(self._database, shop) if cursor is None else cursor
        return self._follow(shop, cursor, None if timeout is None else time.monotonic() + timeout)

    def plan(self, shop: str) -> Json:
        """The `data` of the latest `schedule.published`."""
        with self._reaching():
            text = self._database.redis.get(self._database.keys.shop("plan", shop))
        if text is None:
            self._state(shop)
            raise refusal("shop", f"shop '{shop}' has no plan yet")
        data: Json = json.loads(text)["data"]
        return data

    def shops(self) -> list[str]:
        """The ids of all shops."""
        with self._reaching():
            return self._shops.names()

    def status(self) -> Json:
        """The workers that are alive, what is waiting, and a summary of each shop."""
        with self._reaching():
            shops = [shop_status(self._shops, name) for name in self._shops.names()]
            return service_status(self._database) | {"shops": shops}

    def explain(self, shop: str, order: str | None = None) -> list[Json]:
        """Why each delivery of an order, or of all orders, is finished when it is."""
        return explanations(self._state(shop), order)

    def accuracy(self, shop: str) -> Json:
        """How reported times compare with the standard ones, by machine, by product and by standard."""
        return views.accuracy(self._state(shop))

    def quote(self, shop: str, orders: Sequence[Mapping[str, Any]], products: Sequence[Mapping[str, Any]] = ()) -> Json:
        """When new orders could ship, with nothing else moved and with replanning. Changes nothing."""
        return questions.quote(self._state(shop), {"orders": list(orders), "products": list(products)})

    def dry_run(self, event: EventSource) -> list[Json]:
        """The messages that an event would bring about. Changes nothing."""
        raw, address = addressed(event)
        with self._reaching():
            snapshot = self._shops.load(address.shop)
        return questions.dry_run(snapshot.state, address.shop, [raw], snapshot.instant)

    def _state(self, shop: str) -> State:
        with self._reaching():
            return questions.current_state(self._shops, shop)

    def _follow(
        self, shop: str, cursor: str, deadline: float | None, meanwhile: Callable[[], None] = lambda: None
    ) -> Iterator[Update]:
        while True:
            wait = BLOCK_MS if deadline is None else min(max(int((deadline - time.monotonic()) * 1000), 1), BLOCK_MS)
            found = []
            with self._reaching():
                try:
                    found = feed.read_after(self._database, shop, cursor, wait)
                    meanwhile()
                except UNAVAILABLE:
                    time.sleep(RETRY_SECONDS)
            for cursor, text in found:
                yield Update(cursor, json.loads(text))
            if deadline is not None and time.monotonic() >= deadline:
                return

    def _patiently(self, call: Callable[[], T]) -> T:
        with self._reaching():
            return patiently(self._database, call)

    @contextlib.contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except redis.RedisError as error:
            url = self._database.url
            raise ConnectionError(redacted(f"cannot use the server at {url}: {error}", url)) from None


def addressed(event: EventSource) -> Addressed:
    """A dictionary with no `id` is given one."""
    if isinstance(event, Mapping) and event.get("id") is None:
        event = {**event, "id": str(uuid.uuid4())}
    raw = encoded(event)
    return Addressed(raw, address_of(raw))

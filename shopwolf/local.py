"""Solving and replaying in this process, with the answers that the service would give."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from domain.engine import new_shop
from domain.faults import InputError
from domain.garbage_collection import seldom_collecting
from domain.model.state import State
from events.address import address_of, opened
from events.messages import as_dict, message_of
from events.reader import event_in, read_event
from shopwolf.files import Document
from shopwolf.story import EventSource, Json, ShopSource, document_of, entries, unless_rejected


class LocalService:
    """The service's state in memory. Repeats are dropped, as they are there."""

    def __init__(self, progress: Callable[[float], None] | None = None) -> None:
        self.states: dict[str, State | None] = {}
        self._seen: set[tuple[str, str]] = set()
        self.progress = progress

    def answer(self, raw: bytes, instant: int | None = None) -> Iterator[Json]:
        """The messages that follow from an entry. One that nobody could be answered for is an InputError."""
        from domain.offline import steps  # brings in numba

        entry = opened(raw)
        address = entry.address
        if (address.shop, address.digest) in self._seen:
            return
        self._seen.add((address.shop, address.digest))
        instant = instant or time.time_ns() // 1_000_000
        for step in steps(self.states.get(address.shop), [event_in(entry)], instant, self.progress):
            self.states[address.shop] = step.state
            for answer in step.answers:
                yield as_dict(message_of(answer, address.shop, instant))


def check_shop(document: Document, raw: bytes) -> State:
    """The shop before its first solve, or an InputError with all that is wrong. `raw` is its `shop.configured`."""
    try:
        return new_shop(read_event(raw), time.time_ns() // 1_000_000)
    except InputError as error:
        raise InputError(map(document.locate, error.faults)) from None


def solve(shop: ShopSource, **options: Any) -> Json:
    """Plan a shop from its hour 0, and return the `data` of the `schedule.published` message.

    `shop` is a dictionary, or the path of a JSON file, a workbook or a folder of CSV files. The options override its
    own settings: `preset`, `prefer`, `algorithm`, `seed`, `evaluations`, `time_limit` and `islands`.
    Raises `InputError`, with every fault, for a shop that is not valid.
    """
    data: Json = replay(shop, [], **options)[0]["data"]
    return data


@seldom_collecting()
def replay(shop: ShopSource, events: Iterable[EventSource], **options: Any) -> list[Json]:
    """Plan a shop, apply events to it on an event clock, and return every message, the first plan included.

    An event is a dictionary or JSON text. One that is refused gets an `event.rejected`; one with no `id` or `subject`
    cannot be answered, and raises `InputError` before anything is solved. The options are those of `solve`.
    """
    document, service = document_of(shop), LocalService()
    first, *rest = entries(document.data, events, options)
    for index, raw in enumerate(rest):
        try:
            address_of(raw)
        except InputError as error:
            raise InputError(map(Document({}, f"events[{index}]").locate, error.faults)) from None
    messages = list(service.answer(first))
    unless_rejected(messages[0], document)
    return messages + [message for raw in rest for message in service.answer(raw)]

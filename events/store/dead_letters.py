"""What was refused, kept whole and with the reason."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from domain import limits
from domain.faults import Fault, InputError, refusal
from events.address import parse
from events.store.database import Database


class DeadLetter(NamedTuple):
    entry: str
    shop: str  # empty where the entry named none
    reason: str
    event: bytes | None  # None where the entry had no `event` field


def dead_letter(entry: Mapping[bytes, bytes], shop: str, faults: Iterable[Fault]) -> list[bytes | str]:
    """The fields of a dead letter. An entry's fields other than `event` are kept as JSON in `fields`."""
    reason = "; ".join(map(str, faults)).encode(errors="backslashreplace")
    fields: list[bytes | str] = ["reason", reason, "shop", shop]
    if b"event" in entry:
        fields += ["event", entry[b"event"]]
    if others := {_text(name): _text(value) for name, value in entry.items() if name != b"event"}:
        fields += ["fields", json.dumps(others)]
    return fields


def dead_letters(database: Database, first: str = "-", last: str = "+") -> Iterator[DeadLetter]:
    while entries := database.redis.xrange(database.keys.service("dead"), first, last, count=20):
        for entry, fields in entries:
            shop, reason = (_text(fields.get(name, b"")) for name in (b"shop", b"reason"))
            yield DeadLetter(entry.decode(), shop, reason, fields.get(b"event"))
        first = f"({entries[-1][0].decode()}"


def resend(database: Database, letter: DeadLetter) -> str:
    """Put a dead letter back on the input, and return its new id: the old one has had its answer."""
    try:
        event: dict[str, Any] = parse(letter.event or b"")
    except InputError as error:
        raise refusal(
            letter.entry, f"cannot be sent again as it is ({error}); mend it and use `shopwolf send`"
        ) from None
    # The id follows from the letter, so sending it again twice makes a repeat, not a second event.
    suffix = f"/again-{letter.entry}"
    event["id"] = str(event.get("id", "")).split("/again-")[0][: limits.ID_LENGTH - len(suffix)] + suffix
    with database.redis.pipeline() as both:
        both.xadd(database.keys.service("events"), {"event": json.dumps(event)})
        both.xdel(database.keys.service("dead"), letter.entry)
        both.execute()
    return str(event["id"])


def _text(raw: bytes) -> str:
    return raw.decode(errors="backslashreplace")

"""Reading a shop's answers."""

import re

from domain.faults import refusal
from events.address import Address
from events.store.database import Database

BEGINNING = "0-0"


class FellBehindError(Exception):
    """Answers after the cursor have been trimmed. Read the latest plan, and subscribe again from now."""


def latest_cursor(database: Database, shop: str) -> str:
    """The cursor after the last answer so far."""
    return _cursor(database.redis.lindex(database.keys.shop("out-sizes", shop), -1))


def latest_plan(database: Database, shop: str) -> tuple[str, bytes | None]:
    """The latest plan, and the cursor from which nothing after it is missed and it is not read again."""
    last, plan = database.run("plan", shop)
    return _cursor(last), plan


def _cursor(last: bytes | None) -> str:
    return last.split()[0].decode() if last else BEGINNING


def was_seen(database: Database, address: Address) -> bool:
    """Whether an event would be dropped as a repeat."""
    return database.redis.zscore(database.keys.shop("seen", address.shop), address.digest) is not None


def read_after(database: Database, shop: str, cursor: str, wait_ms: int = 0) -> list[tuple[str, bytes]]:
    """The next answers, each with its cursor. The cursor "0" starts at the oldest that is kept."""
    if not re.fullmatch(r"\d{1,19}(-\d{1,19})?", cursor):
        raise refusal("cursor", f"'{cursor[:40]}' is not a cursor, such as 1767225600000-0")
    with database.redis.pipeline(transaction=False) as both:
        both.xread({database.keys.shop("out", shop): cursor}, count=50, block=wait_ms or None)
        reply, trimmed = both.hget(database.keys.shop("out-ledger", shop), "trimmed").execute()
    if trimmed and cursor != "0" and _position(cursor) < _position(trimmed.decode()):
        raise FellBehindError(f"answers of shop '{shop}' after {cursor} are no longer kept")
    return [(entry.decode(), fields[b"event"]) for _, entries in reply or () for entry, fields in entries]


def recent(database: Database, shop: str, count: int) -> list[tuple[str, bytes]]:
    """The last answers, newest first."""
    entries = database.redis.xrevrange(database.keys.shop("out", shop), count=count)
    return [(entry.decode(), fields[b"event"]) for entry, fields in entries]


def _position(cursor: str) -> list[int]:
    return [int(number) for number in f"{cursor}-0".split("-")[:2]]

"""Reading a shop, and committing a step."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from secrets import token_hex
from typing import Any, NamedTuple

from domain import limits
from domain.model.state import State
from events.store import codec
from events.store.database import Database
from events.store.tickets import Ticket

CACHED_SHOPS = 500


class Entry(NamedTuple):
    id: bytes  # in the input stream
    event: bytes

    @property
    def instant(self) -> int:
        return int(self.id.partition(b"-")[0])


Parts = dict[str, tuple[bytes, Any]]  # name: stamp and value


@dataclass(frozen=True)
class Snapshot:
    shop: str
    instant: int
    revision: bytes
    parts: Parts
    state: State | None
    inbox: list[Entry]
    ticket: Ticket | None


@dataclass
class Commit:
    """What comes of one or more steps."""

    state: State | None
    taken: int = 0
    messages: list[bytes] = field(default_factory=list)
    plan: int = 0  # which message, from 1, is the latest plan
    dead_letters: list[list[bytes | str]] = field(default_factory=list)
    ticket: str = ""  # the token of a new job
    due: int | None = None  # when to look at the shop again if no event comes


class Shops:
    """Keeps the parts it has read or written, and fetches only those that another process has changed since."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._cache: dict[str, Parts] = {}

    def names(self) -> list[str]:
        return sorted(name.decode() for name in self.database.redis.smembers(self.database.keys.service("shops")))

    def load(self, shop: str, events: int = 0) -> Snapshot:
        """With `events`, also that many from the inbox, and the ticket."""
        parts = dict(self._cache.get(shop, {}))
        known = [text for name in codec.PART_NAMES for text in (name, parts[name][0] if name in parts else b"")]
        instant, version, revision, changed, inbox, ticket, *solvers = self.database.run(
            "load", shop, events, limits.MESSAGE_BYTES, len(codec.PART_NAMES), *known
        )
        state = None
        if version is None:
            parts = {}
        elif version.decode() != str(codec.FORMAT):
            # An older release's results cannot be read, so the solve that it asked for is begun again.
            codec.check_format(version.decode(), f"shop '{shop}'")
            texts = codec.upgrade(int(version), {name.decode(): text for name, _, text in changed})
            state, parts, ticket = codec.join({name: codec.decode(name, texts[name]) for name in texts}), {}, []
        else:
            parts |= {name.decode(): (stamp, codec.decode(name.decode(), text)) for name, stamp, text in changed}
            state = codec.join({name: value for name, (_, value) in parts.items()})
            self._remember(shop, parts)
        entries = [Entry(*entry.split(b" ", 1)) for entry in inbox]
        return Snapshot(
            shop, instant, revision or b"", parts, state, entries, Ticket.of(ticket, instant, *map(bool, solvers))
        )

    def commit(self, read: Snapshot, commit: Commit) -> bool:
        """False if another worker got there first; then nothing is written."""
        # Stamps are random, not counted, so that a cache is never fooled by a server that was emptied or restored.
        stamp, parts = token_hex(8).encode(), dict(read.parts)
        written: list[bytes | str] = []
        changed = commit.state is not read.state or not parts
        for name, value in codec.split(commit.state).items() if commit.state and changed else ():
            if name not in parts or parts[name][1] is not value:
                parts[name] = (stamp, value)
                written += [name, codec.encode(name, value), f"{name}-stamp", stamp]
        keep = self.database.retention
        won = self.database.run(
            "commit",
            *(read.shop, read.revision, stamp if written else b"", codec.FORMAT),
            *(commit.taken, read.inbox[0].id if commit.taken else b""),
            *(keep.answers, keep.answer_bytes, keep.dead_letters, keep.dead_letter_bytes, keep.unknown_shop_seconds),
            *(commit.ticket, "" if commit.due is None else commit.due),
            *_counted(written),
            commit.plan,
            *_counted(commit.messages),
            len(commit.dead_letters),
            *(text for letter in commit.dead_letters for text in _counted(letter)),
        )
        if won and commit.state:
            self._remember(read.shop, parts)
        return bool(won)

    def postpone(self, shop: str, milliseconds: int) -> None:
        self.database.redis.zadd(self.database.keys.service("due"), {shop: self.database.instant() + milliseconds})

    def _remember(self, shop: str, parts: Parts) -> None:
        self._cache.pop(shop, None)
        self._cache[shop] = parts
        for oldest in list(self._cache)[:-CACHED_SHOPS]:
            self._cache.pop(oldest, None)


def _counted(items: Sequence[bytes | str]) -> list[bytes | str | int]:
    return [len(items), *items]

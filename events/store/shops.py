"""Reading a shop, and committing a step."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from secrets import token_hex
from typing import Any, NamedTuple

from domain import limits
from domain.model.state import State
from events.store import codec
from events.store.database import Database, script_source
from events.store.tickets import Ticket

CACHED_SHOPS = 500


class InboxEntry(NamedTuple):
    id: bytes  # in the input stream
    event: bytes

    @property
    def instant(self) -> int:
        return int(self.id.partition(b"-")[0])


Parts = dict[str, tuple[str, Any]]  # name: stamp and value


class _Known(NamedTuple):
    """A shop as this process last read or wrote it."""

    revision: bytes
    parts: Parts
    state: State | None


@dataclass(frozen=True)
class Snapshot:
    shop: str
    instant: int
    revision: bytes
    parts: Parts
    state: State | None
    inbox: list[InboxEntry]
    ticket: Ticket | None
    mark: str = ""  # what tells message ids apart from those that a failover may have lost
    held: bool = False  # answers of its last commit wait for a replica
    outdated: bool = False  # it is stored in an older format


@dataclass
class Commit:
    """What comes of one or more steps."""

    state: State | None
    taken: int = 0
    messages: list[bytes] = field(default_factory=list)
    plan: int = 0  # which message, from 1, is the latest plan
    dead_letters: list[list[bytes | str]] = field(default_factory=list)
    ticket: str = ""  # the token of a new job
    solving_for: int = 0  # how many events that job answers
    due: int | None = None  # when to look at the shop again if no event comes


class Shops:
    """Keeps the parts it has read or written, and fetches only those that another process has changed since."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._cache: dict[str, _Known] = {}

    def names(self) -> list[str]:
        return sorted(name.decode() for name in self.database.redis.smembers(self.database.keys.service("shops")))

    def load(self, shop: str, events: int = 0) -> Snapshot:
        """With `events`, also that many from the inbox, and the ticket."""
        known = self._cache.get(shop) or _Known(b"", {}, None)
        stamps = " ".join([f"{name} {stamp}" for name, (stamp, _) in known.parts.items()])
        instant, version, revision, changed, gone, inbox, fields, busy, queued, mark, held = self.database.run(
            "load", shop, known.revision, stamps, events, limits.MESSAGE_BYTES
        )
        (_, parts, state), outdated = known, version not in (None, str(codec.FORMAT).encode())
        if version is None:
            state, parts = None, {}
        elif outdated:
            state, parts = _upgraded(shop, version.decode(), {name.decode(): text for name, _, text in changed}), {}
        elif revision != known.revision:
            parts = {name: part for name, part in parts.items() if name.encode() not in gone}
            for name, stamp, text in changed:
                parts[name.decode()] = stamp.decode(), codec.decode(name.decode(), text)
            state = codec.join({name: value for name, (_, value) in parts.items()})
            self._remember(shop, _Known(revision, parts, state))
        entries = [InboxEntry(*entry.split(b" ", 1)) for entry in inbox]
        # An older release's results cannot be read, so the solve that it asked for is begun again.
        ticket = None if outdated else Ticket.of(fields, instant, bool(busy), bool(queued))
        return Snapshot(
            shop, instant, revision or b"", parts, state, entries, ticket, mark.decode(), bool(held), outdated
        )

    def commit(self, read: Snapshot, commit: Commit) -> bool:
        """False if another worker got there first, or the server has changed; then nothing is written.

        With `wait_replicas` the answers are held back, and `release` sends them.
        """
        # Stamps are random, not counted, so that a cache is never fooled by a server that was emptied or restored.
        stamp, parts, written = token_hex(8), read.parts, list[bytes | str]()
        if commit.state and (commit.state is not read.state or read.outdated):
            parts = {}
            for name, value in codec.split(commit.state).items():
                if (part := read.parts.get(name)) is None or part[1] is not value:
                    part = stamp, value
                    written += [name, codec.encode(name, value), f"{name}-stamp", stamp]
                parts[name] = part
        keep = self.database.retention
        won = self.database.run(
            "commit",
            *(read.shop, read.revision, stamp if written else b"", codec.FORMAT, read.mark),
            *(commit.taken, read.inbox[0].id if commit.taken else b""),
            *(commit.ticket, commit.solving_for, "" if commit.due is None else commit.due),
            *(keep.answers, keep.answer_bytes, keep.unknown_shop_seconds, keep.dead_letters, keep.dead_letter_bytes),
            stamp if self.database.wait_replicas and commit.messages else b"",
            *_counted(written),
            *_counted(list(read.parts.keys() - parts.keys())),
            commit.plan,
            *_counted(commit.messages),
            len(commit.dead_letters),
            *(text for letter in commit.dead_letters for text in _counted(letter)),
        )
        if won and written:
            self._remember(read.shop, _Known(stamp.encode(), parts, commit.state))
        return bool(won)

    def release(self, shop: str) -> None:
        """Send the answers that are held back, once the replicas have the commit that they come from."""
        database, keep = self.database, self.database.retention
        with database.redis.pipeline(transaction=False) as both:
            (token,) = database.replicated(both.eval(script_source("held"), 0, database.keys.prefix, shop))
        if token:
            database.run("release", shop, token, keep.answers, keep.answer_bytes, keep.unknown_shop_seconds)

    def postpone(self, shop: str, milliseconds: int, cause: str) -> None:
        """Set a shop that cannot be served aside. `health` gives the cause until the shop's next commit."""
        database = self.database
        database.write("ZADD", database.keys.service("due"), database.instant() + milliseconds, shop)
        database.write("HSET", database.keys.service("faults"), shop, cause.encode(errors="replace"))

    def _remember(self, shop: str, known: _Known) -> None:
        self._cache.pop(shop, None)
        self._cache[shop] = known
        for oldest in list(self._cache)[:-CACHED_SHOPS]:
            self._cache.pop(oldest, None)


def _upgraded(shop: str, version: str, stored: dict[str, bytes]) -> State:
    """The state from all the parts of another format; a FormatError if this release cannot read that."""
    codec.check_format(version, f"shop '{shop}'")
    texts = codec.upgrade(int(version), stored)
    return codec.join({name: codec.decode(name, text) for name, text in texts.items()})


def _counted(items: Sequence[bytes | str]) -> list[bytes | str | int]:
    return [len(items), *items]

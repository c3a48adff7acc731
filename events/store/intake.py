"""From the one input stream to an inbox for each shop, so that a shop which waits for a solve holds up no other."""

from typing import NamedTuple

from domain.faults import InputError, refusal
from events.address import address_of
from events.store.codec import FORMAT, check_format
from events.store.database import Database
from events.store.dead_letters import dead_letter

BATCH = 500


class Routed(NamedTuple):
    repeats: int = 0
    dead: int = 0


class Intake:
    def __init__(self, database: Database) -> None:
        self.database = database
        self._woken = b"0"

    def claim_format(self) -> None:
        """Mark the keys as ours, or refuse them if a newer release has.

        Shops that an older release stored are given a turn, whose commit rewrites them.
        """
        database, key = self.database, self.database.keys.service("format")
        if (found := database.redis.get(key)) is None:
            database.write("SET", key, FORMAT, "NX")
        elif found.decode() != str(FORMAT):
            check_format(found.decode(), f"what is stored under '{database.keys.prefix}'")
            for shop in database.redis.smembers(database.keys.service("shops")):
                database.write("ZADD", database.keys.service("due"), "LT", database.instant(), shop)
            database.write("SET", key, FORMAT)

    def route(self, wait_ms: int) -> Routed:
        """Route what has come. With nothing there, wait for an event or a solver's result, at most `wait_ms`."""
        events, wake = (self.database.keys.service(name) for name in ("events", "wake"))
        reply = self.database.redis.xread({events: "0", wake: self._woken}, count=BATCH, block=wait_ms or None)
        streams = {name.decode(): entries for name, entries in reply or ()}
        if streams.get(wake):
            self._woken = streams[wake][-1][0]
        if not (entries := streams.get(events)):
            return Routed()
        keep = self.database.retention
        arguments: list[bytes | str | int] = [keep.ids, keep.dead_letters, keep.dead_letter_bytes, len(entries)]
        for entry, fields in entries:
            try:
                if b"event" not in fields:
                    raise refusal("", "the entry has no field named `event`")
                address = address_of(fields[b"event"])
                arguments += [entry, address.shop, 2, address.digest, fields[b"event"]]
            except InputError as error:
                letter = dead_letter(fields, "", error.faults)
                arguments += [entry, "", len(letter), *letter]
        return Routed(*self.database.run("route", *arguments))

    def due(self) -> tuple[list[str], int | None]:
        """The shops that need a worker now, longest waiting first, and the milliseconds until the next one does."""
        with self.database.redis.pipeline(transaction=False) as both:
            (seconds, micro), shops = (
                both.time().zrange(self.database.keys.service("due"), 0, 99, withscores=True).execute()
            )
        now = seconds * 1000 + micro // 1000
        ready = [shop.decode() for shop, time in shops if time <= now]
        return ready, int(shops[len(ready)][1] - now) if len(ready) < len(shops) else None

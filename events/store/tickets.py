"""The record of a solve that a shop waits for.

Celery can lose a task or deliver it twice, so a task is only a hint to look at the ticket. A solver claims an island
with a lease that it keeps renewing, and the first result to arrive with the ticket's token is the one that counts.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from events.store.database import Database

LEASE_MS = 5_000
BUSY_MS = 3_000  # as in work.lua


class Task(NamedTuple):
    shop: str
    token: str
    island: int


@dataclass(frozen=True)
class Ticket:
    fields: dict[str, bytes]
    instant: int
    solvers_busy: bool  # some solver has just shown that it is at work, on whatever job
    tasks_queued: bool

    @classmethod
    def of(cls, reply: list[bytes], instant: int, solvers_busy: bool, tasks_queued: bool) -> "Ticket | None":
        fields = {name.decode(): value for name, value in zip(reply[::2], reply[1::2], strict=True)}
        return cls(fields, instant, solvers_busy, tasks_queued) if fields else None

    @property
    def token(self) -> str:
        return self.fields["token"].decode()

    def count(self, name: Literal["lease", "starts", "errors", "sent", "misses"], island: int) -> int:
        """`lease` and `sent` are instants; `misses` counts the tasks sent that no solver took."""
        return int(self.fields.get(f"{name}:{island}", self.fields["issued"] if name == "sent" else 0))

    def text(self, name: Literal["result", "error"], island: int) -> bytes | None:
        return self.fields.get(f"{name}:{island}")


def review(database: Database, shop: str, ticket: Ticket, updates: dict[str, int], due: int) -> bool:
    """False if the ticket has changed since it was read."""
    fields = [text for pair in updates.items() for text in pair]
    return bool(database.run("review", shop, ticket.token, ticket.fields["news"], due, len(fields), *fields))


def report(
    database: Database, task: Task, word: Literal["claim", "renew", "result", "error"], value: bytes | int = LEASE_MS
) -> bool:
    """False if the work is not wanted: the job is over, or on a claim another solver has it."""
    return bool(database.run("work", *task, word, value))


def announce_busy(database: Database) -> None:
    database.write("SET", database.keys.service("solving"), 1, "PX", BUSY_MS)

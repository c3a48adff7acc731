"""The names of all keys. A shop's id comes last, after a fixed word, so no id can spell another shop's key.

lua/prelude.lua lists the type of each.
"""

from dataclasses import dataclass
from typing import Literal

ShopKey = Literal[
    "out",  # stream and channel: the answers
    "plan",  # the latest schedule.published
    "state",  # hash: the stored state, in parts
    "inbox",  # list: events that await their turn
    "seen",  # sorted set: digests of the latest events
    "job",  # hash: the ticket of the solve that is awaited
    "outbox",  # list: answers that wait for a replica to confirm their commit
    "out-sizes",  # list: id and size of each answer kept
    "out-ledger",  # hash: their total size, and the last id trimmed
]
ServiceKey = Literal[
    "events",  # stream: the input
    "dead",  # stream: what was refused
    "dead-sizes",
    "dead-ledger",
    "shops",  # set
    "due",  # sorted set: when each shop next needs a policy worker
    "wake",  # stream: ends a policy worker's wait
    "solving",  # exists while some solver is at work
    "workers",  # sorted set: when each worker was last heard of
    "history",  # hash: the server's line of replication, and the mark that message ids have on it
    "progress",  # hash: when input was last routed, and when an answer last went out
    "faults",  # hash: why each shop that cannot be served cannot
    "fault",  # why a policy worker cannot work; it expires
    "probe",  # never exists: writing to it shows whether the server takes writes
    "format",
    "celery",
]


@dataclass(frozen=True)
class Keys:
    prefix: str = "shopwolf"

    def service(self, name: ServiceKey) -> str:
        return f"{self.prefix}:{name}"

    def shop(self, name: ShopKey, shop: str) -> str:
        return f"{self.prefix}:{name}:{shop}"

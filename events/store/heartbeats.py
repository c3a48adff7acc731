"""Heartbeats, which tell what workers are alive."""

import os
import socket
from typing import Literal, NamedTuple

from events.store.database import Database

BEAT_SECONDS = 2
SILENT_MS = 15_000

Role = Literal["policy", "solver"]


class Worker(NamedTuple):
    role: str
    host: str
    pid: int


def beat(database: Database, role: Role) -> None:
    key, now = database.keys.service("workers"), database.instant()
    database.write("ZADD", key, now, _name(role))
    database.redis.zremrangebyscore(key, 0, now - SILENT_MS)


def leave(database: Database, role: Role) -> None:
    database.redis.zrem(database.keys.service("workers"), _name(role))


def alive(database: Database) -> list[Worker]:
    names = database.redis.zrangebyscore(database.keys.service("workers"), database.instant() - SILENT_MS, "+inf")
    return sorted(Worker(role, host, int(pid)) for role, pid, host in (name.decode().split(" ", 2) for name in names))


def _name(role: Role) -> str:
    return f"{role} {os.getpid()} {socket.gethostname()}"

"""The connection to Redis, and the scripts that run there."""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import unquote

import redis

from events.store.connection import Endpoint, RefusedForNowError
from events.store.keys import Keys

DEFAULT_URL = "redis://127.0.0.1:6379/0"
REPLICA_WAIT_MS = 1_000  # well under the socket's timeout

# The server is away, starting, busy, full, or a replica for the moment: all of these pass.
UNAVAILABLE = (redis.ConnectionError, redis.TimeoutError, redis.exceptions.OutOfMemoryError)

Argument = bytes | str | int

_CREDENTIALS = re.compile(r"(\w://[^:/@\s]*:)\S*@|(password=)[^&\s]*")


@dataclass(frozen=True)
class Retention:
    """How much of the past is kept. Events that have not been answered are always kept."""

    answers: int = 10_000  # for each shop
    answer_bytes: int = 64 * 2**20
    ids: int = 20_000  # for each shop: how far back a repeat is recognised
    dead_letters: int = 10_000
    dead_letter_bytes: int = 256 * 2**20
    unknown_shop_seconds: int = 24 * 3600  # for answers to a shop that does not exist


class Database:
    def __init__(self, url: str = DEFAULT_URL, prefix: str = "shopwolf", retention: Retention | None = None) -> None:
        self.url, self.keys, self.retention = url, Keys(prefix), retention or Retention()
        self.endpoint = Endpoint(url)
        self.wait_replicas = self.endpoint.location.wait_replicas
        self.redis: Any = redis.Redis.from_pool(redis.ConnectionPool(**self.endpoint.pool_arguments()))
        self._scripts: dict[str, Any] = {}

    def close(self) -> None:
        self.redis.close()
        if self.endpoint.sentinels:
            self.endpoint.sentinels.close()

    def run(self, script: str, *arguments: Argument) -> Any:
        """Run one of the scripts in `lua/`. They name their own keys, which is why Redis Cluster will not do."""
        if script not in self._scripts:
            self._scripts[script] = self.redis.register_script(script_source(script))
        return self._scripts[script](args=[self.keys.prefix, *arguments])

    def write(self, *command: Argument) -> Any:
        """A small write that the workers need to make progress, which goes through even when the server is full."""
        return self.run("write", len(command), *command)

    def replicated(self, pipeline: Any) -> list[Any]:
        """Run a pipeline that writes, and return its replies once as many replicas as the URL asks for have it.

        WAIT speaks only for its own connection, so it has to go in the same pipeline.
        """
        if not self.wait_replicas:
            return list(pipeline.execute())
        *replies, replicas = pipeline.wait(self.wait_replicas, REPLICA_WAIT_MS).execute()
        if replicas < self.wait_replicas:
            raise RefusedForNowError(f"wait_replicas is {self.wait_replicas}, and {replicas} confirmed the write")
        return replies

    def instant(self) -> int:
        """The server's clock, which is the one that all workers go by."""
        seconds, microseconds = self.redis.time()
        return int(seconds * 1000 + microseconds // 1000)

    def risks(self) -> list[str]:
        """The ways in which this server could lose an order."""
        found = []
        try:
            info = self.redis.info()
            if not info.get("aof_enabled"):
                found.append("the server is not durable: set `appendonly yes` and `appendfsync always`")
            if info.get("maxmemory") and info.get("maxmemory_policy") != "noeviction":
                found.append("the server may evict keys: set `maxmemory-policy noeviction`")
            if info.get("aof_enabled") and self.redis.config_get("appendfsync").get("appendfsync") != "always":
                found.append("the server is not fully durable, and a crash can lose events: set `appendfsync always`")
        except redis.ResponseError:
            found.append("this user may not read the server's settings, so its durability is not checked")
        return found


def redacted(text: str, url: str = "") -> str:
    """Text without the passwords of any URL in it, or that of `url` in any place."""
    text = _CREDENTIALS.sub(lambda match: f"{match[1]}***@" if match[1] else f"{match[2]}***", text)
    for match in _CREDENTIALS.finditer(url):
        password = match[0][len(match[1]) : -1] if match[1] else match[0][len(match[2]) :]
        for form in {password, unquote(password)} - {""}:
            text = re.sub(rf"(?<!\w){re.escape(form)}(?!\w)", "***", text)
    return text


@cache
def script_source(script: str) -> str:
    """The first line of a script holds its flags, and has to stay first."""
    folder = files("events.store") / "lua"
    flags, body = (folder / f"{script}.lua").read_text().split("\n", 1)
    return f"{flags}\n{(folder / 'prelude.lua').read_text()}\n{body}"

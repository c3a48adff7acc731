"""The whole service as child processes: server, policy worker, solver worker and board."""

import contextlib
import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from secrets import token_hex

import redis

from events.address import address_of
from events.store import feed, heartbeats
from events.store.sending import queue
from events.store.status import settled
from shopwolf.story import Json
from workers.server import locked, start_server
from workers.settings import Settings
from workers.supervisor import Child, Supervisor

POLL_SECONDS = 0.005
MOST_QUICK_DEATHS = 4


class Service:
    def __init__(self, supervisor: Supervisor, settings: Settings, variables: Mapping[str, str]) -> None:
        self.supervisor, self.settings, self.database = supervisor, settings, settings.database()
        # Settings go by environment, since any user of the machine can read a command line.
        given = {
            f"SHOPWOLF_{name.upper()}": str(value) for name, value in asdict(settings).items() if value is not None
        }
        self._environment = {**os.environ, **given, **variables}
        self._cursors: dict[str, str] = {}

    def start(self, name: str, *arguments: str) -> None:
        # -P keeps a folder named `events` or `domain` in the user's directory from being imported in place of ours.
        self.supervisor.start(Child(name, [sys.executable, "-P", "-m", "shopwolf", *arguments], self._environment))

    def pause(self, seconds: float) -> None:
        """Wait, looking after the children. One that cannot even start is an error."""
        deadline = time.monotonic() + seconds
        while True:
            self.supervisor.tend()
            for child in self.supervisor.children:
                if child.quick_deaths >= MOST_QUICK_DEATHS:
                    raise RuntimeError(f"the {child.name} keeps dying as it starts; its log above says why")
            if (left := deadline - time.monotonic()) <= 0:
                return
            time.sleep(min(left, 0.1))

    def wait_until_ready(self) -> None:
        wanted = {child.name for child in self.supervisor.children} & {"policy worker", "solver worker"}
        while True:
            ours = {child.process.pid for child in self.supervisor.children if child.process}
            with contextlib.suppress(redis.RedisError):
                if sum(worker.pid in ours for worker in heartbeats.alive(self.database)) >= len(wanted):
                    return
            self.pause(0.05)

    def answer(self, raw: bytes) -> Iterator[Json]:
        """As `LocalService.answer`, but through the queue and the workers."""
        queue(self.database, [raw])
        shop = address_of(raw).shop
        while True:
            done = settled(self.database, shop)
            found = feed.read_after(self.database, shop, self._cursors.get(shop, "0"))
            for self._cursors[shop], text in found:
                yield json.loads(text)
            if done and not found:
                return
            if not found:
                self.pause(POLL_SECONDS)


@contextlib.contextmanager
def running(settings: Settings, variables: Mapping[str, str], data: Path | None, port: int = 0) -> Iterator[Service]:
    """The workers, on the embedded server if `data` is given and else on that of the settings."""
    with contextlib.ExitStack() as stack:
        lock = stack.enter_context(locked(data)) if data else 0
        supervisor = stack.enter_context(Supervisor())
        if data:
            settings = replace(settings, redis=start_server(supervisor, data, lock, port))
        service = Service(supervisor, settings, variables)
        stack.callback(service.database.close)
        service.start("solver worker", "worker", "solver")
        service.start("policy worker", "worker", "policy")
        yield service


@contextlib.contextmanager
def temporary(url: str | None, solvers: int, variables: Mapping[str, str]) -> Iterator[Service]:
    """A service that leaves nothing behind. On the user's server it works under a prefix of its own."""
    if url is None:
        with (
            tempfile.TemporaryDirectory(prefix="shopwolf-") as folder,
            running(Settings(solvers=solvers), variables, Path(folder)) as service,
        ):
            yield service
        return
    settings = Settings(url, f"shopwolf:replay-{token_hex(4)}", solvers)
    with settings.database().redis as server:
        server.ping()
        try:
            with running(settings, variables, None) as service:
                yield service
        finally:
            for key in server.scan_iter(f"{settings.prefix}:*", count=1_000):
                server.delete(key)

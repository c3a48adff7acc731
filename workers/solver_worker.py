"""The solver worker: a Celery worker with the compiled solver loaded."""

import contextlib
import os
import socket
import threading
import time
from typing import Any

import redis
import structlog
from celery import signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from domain.solver.cache import is_compiled
from domain.solver.solve import warm_up
from events.store import heartbeats, tickets
from events.store.database import UNAVAILABLE, Database
from events.store.requirements import check_server
from events.store.shops import Shops
from events.store.tickets import Task
from workers import broker
from workers.settings import Settings
from workers.solver_task import solve_task

log = structlog.get_logger()


class _PromptConsumer(Consumer):
    """Celery would wait up to 30 s between tries, and jobs would be given up while the server was back."""

    # On its first start, Celery gives up for good if a child has died already. On a restart it replaces the child.
    restart_count = 0

    def ensure_connected(self, connection: Any) -> Any:
        def note(error: Exception, interval: float) -> None:
            if interval == 0:
                log.warning("waiting for the server", error=str(error))

        connection.ensure_connection(
            note, interval_start=0, interval_step=0.25, interval_max=1, callback=maybe_shutdown
        )
        return super().ensure_connected(connection)


def run_solver_worker(settings: Settings) -> int:
    """Work until SIGTERM or Ctrl-C, which let the solves under way finish. Returns the exit status."""
    shops, compiled = Shops(settings.database()), threading.Event()
    app = broker.celery_app(shops.database)
    with contextlib.suppress(*UNAVAILABLE):  # A server that is not there yet is waited for, further down.
        check_server(shops.database)

    @app.task(name=broker.SOLVE)
    def solve(shop: str, token: str, island: int) -> None:
        with structlog.contextvars.bound_contextvars(shop=shop, job=token, island=island):
            try:
                solve_task(shops, Task(shop, token, island))
            except UNAVAILABLE as error:
                log.warning("the server went away; the job will be sent again", error=str(error))

    def prepare_child(**_: Any) -> None:
        warm_up()  # inherited by a forked child, but not by a spawned one

    def keep_our_logs(**_: Any) -> None:
        """Celery leaves logging alone when something listens to this signal."""

    signals.worker_process_init.connect(prepare_child, weak=False)
    signals.setup_logging.connect(keep_our_logs, weak=False)
    beating = settings.database()
    threading.Thread(target=_beat, args=(beating, compiled), daemon=True).start()
    if not is_compiled():
        log.warning("compiling the solver, which takes about a minute, once")
    warm_up()
    compiled.set()
    log.info("solver worker ready", processes=settings.solvers)
    worker = app.Worker(
        hostname=f"solver-{os.getpid()}@{socket.gethostname()}",
        concurrency=settings.solvers,
        consumer_cls=_PromptConsumer,
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    worker.start()
    with contextlib.suppress(redis.RedisError):
        heartbeats.leave(beating, "solver")
    return int(worker.exitcode or 0)


def _beat(database: Database, compiled: threading.Event) -> None:
    """While it compiles, a solver counts as busy, so that jobs wait for it. No logging here: the process forks."""
    while True:
        with contextlib.suppress(redis.RedisError):
            if compiled.is_set():
                heartbeats.beat(database, "solver")
            else:
                tickets.announce_busy(database)
        if compiled.is_set():
            time.sleep(heartbeats.BEAT_SECONDS)
        else:
            compiled.wait(1)

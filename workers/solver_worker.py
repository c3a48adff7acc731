"""The solver worker: a Celery worker whose one task solves one island of a shop's job."""

import contextlib
import os
import socket
import threading
import time
from collections.abc import Callable
from typing import Any

import redis
import structlog
from celery import signals

from domain.replan import run_job
from domain.solver.cache import is_compiled
from domain.solver.solve import warm_up
from events.store import codec, roll, tickets
from events.store.database import UNAVAILABLE, Database
from events.store.shops import Shops
from events.store.tickets import Task
from workers import broker
from workers.settings import Settings

RENEW_SECONDS = 1
DELIVERY_SECONDS = 30

log = structlog.get_logger()


class _UnwantedError(Exception):
    """The job was finished or given up while this process worked on it."""


def solve_task(shops: Shops, task: Task) -> None:
    database = shops.database
    if not tickets.report(database, task, "claim"):
        log.debug("dropping a stale or repeated task")
        return
    try:
        state = shops.load(task.shop).state
        # The claim proved that the job was this token's. If it no longer is, the result will be refused.
        if not (state and state.job):
            return
        outcome = run_job(state, task.island, _renewing(database, task))
        result = codec.encode_outcome(outcome)
    except _UnwantedError:
        return
    except UNAVAILABLE:
        raise
    except Exception as error:
        log.exception("the solve failed")
        tickets.report(database, task, "error", f"{type(error).__name__}: {error}"[:200].encode(errors="replace"))
        return
    deadline = time.monotonic() + DELIVERY_SECONDS
    while time.monotonic() < deadline:
        try:
            used = tickets.report(database, task, "result", result)
        except UNAVAILABLE:
            time.sleep(0.25)
        else:
            log.info("solved", seconds=round(outcome.seconds, 3), evaluations=outcome.evaluations, used=used)
            return


def _renewing(database: Database, task: Task) -> Callable[[float], None]:
    """The lease is renewed between the solver's slices, so a solve that hangs loses it."""
    renewed = time.monotonic()

    def renew(_: float) -> None:
        nonlocal renewed
        if time.monotonic() - renewed > RENEW_SECONDS:
            with contextlib.suppress(*UNAVAILABLE):
                if not tickets.report(database, task, "renew"):
                    raise _UnwantedError
            renewed = time.monotonic()

    return renew


def run_solver_worker(settings: Settings) -> int:
    """Work until SIGTERM or Ctrl-C, which let the solves under way finish. Returns the exit status."""
    app, shops, compiled = broker.celery_app(settings), Shops(settings.database()), threading.Event()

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
        log.warning("compiling the solver, which takes up to a minute, once")
    warm_up()
    compiled.set()
    log.info("solver worker ready", processes=settings.solvers)
    os.environ["C_FORCE_ROOT"] = "1"  # Celery's warning about root concerns pickle, which we do not accept
    worker = app.Worker(
        hostname=f"solver-{os.getpid()}@{socket.gethostname()}",
        concurrency=settings.solvers,
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    worker.start()
    with contextlib.suppress(redis.RedisError):
        roll.leave(beating, "solver")
    return int(worker.exitcode or 0)


def _beat(database: Database, compiled: threading.Event) -> None:
    """While it compiles, a solver counts as busy, so that jobs wait for it. No logging here: the process forks."""
    while True:
        with contextlib.suppress(redis.RedisError):
            if compiled.is_set():
                roll.beat(database, "solver")
            else:
                tickets.announce_busy(database)
        if compiled.is_set():
            time.sleep(roll.BEAT_SECONDS)
        else:
            compiled.wait(1)

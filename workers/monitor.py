"""Watches the service's health from a thread of its own, so that a worker that is stuck still tells the truth."""

import threading
import time
from typing import get_args

import structlog

from events.store.database import Database
from events.store.health import Cause, examine
from workers.metrics import Metrics

LOOK_SECONDS = 2
START_SECONDS = 15  # for a solver that was started together with this worker

log = structlog.get_logger()


class Monitor:
    def __init__(self, database: Database, metrics: Metrics) -> None:
        self._database, self._metrics = database, metrics
        self._causes: set[Cause] = set()
        self._started = time.monotonic()
        # When the server was last read, the longest wait then, and whether an event may be waiting now.
        self._last_read = (time.monotonic(), 0.0, True)
        metrics.oldest.set_function(self._longest_wait)

    def run(self, stop: threading.Event) -> None:
        while not stop.wait(LOOK_SECONDS):
            self.look()

    def look(self) -> None:
        problems, found = examine(self._database)
        if found:
            self._metrics.unanswered.set(found.unanswered)
            self._last_read = (time.monotonic(), found.longest_wait_ms / 1000, found.unanswered > 0)
        else:
            self._last_read = (*self._last_read[:2], True)
        causes = {problem.cause for problem in problems}
        for cause in get_args(Cause):
            self._metrics.unhealthy.labels(cause).set(cause in causes)
        # A solver that is starting or compiling is nothing to warn of, though the service is not healthy yet.
        if found and "solver" not in self._causes and (found.solvers_busy or self._is_starting()):
            causes.discard("solver")
        for problem in problems:
            if problem.cause in causes - self._causes:
                log.warning("the service is unhealthy", cause=problem.cause, problem=problem.text)
        # A full server refuses producers' events, which nothing else here would ever hear of.
        self._metrics.alarms.inc("memory" in causes - self._causes)
        if self._causes and not causes:
            log.info("the service is healthy again")
        self._causes = causes

    def _is_starting(self) -> bool:
        return time.monotonic() - self._started < START_SECONDS

    def _longest_wait(self) -> float:
        """While the server cannot be read, an event may have been waiting ever since it last could."""
        read_at, wait, waiting = self._last_read
        return wait + time.monotonic() - read_at if waiting else 0.0

"""The solver's one task: solve one island of a shop's job, and put the result on its ticket."""

import contextlib
import time
from collections.abc import Callable

import structlog

from domain.replan.run import run_request
from events.store import codec, tickets
from events.store.database import UNAVAILABLE, Database
from events.store.shops import Shops
from events.store.tickets import Task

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
        if not (state and state.request):
            return
        outcome = run_request(state, task.island, _renewing(database, task))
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

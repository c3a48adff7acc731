"""The solver's one task: solve one island of a shop's job, and put the result on its ticket."""

import contextlib
import threading
import time
from collections.abc import Iterator

import structlog

from domain.replan.run import run_request
from domain.solver import cache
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
        lease = _Lease(database, task)
        with lease.kept_while_warming():
            outcome = run_request(state, task.island, lease.on_progress)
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


class _Lease:
    """It is renewed between the solver's slices, so a solve that hangs loses it."""

    def __init__(self, database: Database, task: Task) -> None:
        self._database, self._task, self._renewed = database, task, time.monotonic()

    def on_progress(self, _: float) -> None:
        if time.monotonic() - self._renewed > RENEW_SECONDS:
            if not self._renew():
                raise _UnwantedError
            self._renewed = time.monotonic()

    @contextlib.contextmanager
    def kept_while_warming(self) -> Iterator[None]:
        """A solve compiles or loads the kernels that it is the first to need. A thread renews the lease meanwhile."""
        over, announced = threading.Event(), set[str]()

        def keep() -> None:
            while not over.wait(RENEW_SECONDS):
                if families := set(cache.warming):
                    self._renew()
                for family in families - announced:
                    announced.add(family)
                    if not cache.is_compiled(family):
                        log.warning("compiling more of the solver, which is done once", kernels=family)

        threading.Thread(target=keep, name="lease", daemon=True).start()
        try:
            yield
        finally:
            over.set()

    def _renew(self) -> bool:
        """False if the job is over."""
        with contextlib.suppress(*UNAVAILABLE):
            return tickets.report(self._database, self._task, "renew")
        return True

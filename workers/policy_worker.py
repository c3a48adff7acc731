"""The policy worker: routes events, gives each shop its turn, and asks the solvers for what needs a solve.

It holds no lock and keeps nothing that is not in Redis. Any number may run; where two serve one shop, one commit wins.
"""

import contextlib
import threading
import time
from collections import Counter
from secrets import token_hex

import redis
import structlog

from domain.handlers.clock import wake_instant
from domain.model.answers import Answer, Published, Rejected
from domain.wording import sentence
from events.incoming import EVENT_TYPES, Envelope
from events.outgoing import ANSWER_TYPES
from events.store import heartbeats, tickets
from events.store.connection import RefusedForNowError
from events.store.database import UNAVAILABLE, redacted
from events.store.intake import Intake
from events.store.requirements import UnfitServerError, check_server
from events.store.shops import Shops, Snapshot
from events.store.tickets import Task
from workers import broker
from workers.metrics import Metrics
from workers.monitor import Monitor
from workers.overdue import LOOK_AGAIN_MS, judge
from workers.settings import Settings
from workers.turn import Turn

LONGEST_WAIT_MS = 500
RETRY_SECONDS = 0.25
BROKEN_SHOP_MS = 10_000
FAULT_MS = 3_000  # for which `health` gives a worker's last failure
MOST_BREAKS = 3
EVENTS_AT_ONCE = {"event": 32, "wall": 2_000}

log = structlog.get_logger()


class PolicyWorker:
    def __init__(self, settings: Settings) -> None:
        self.database = settings.database()
        self.intake, self.shops = Intake(self.database), Shops(self.database)
        self.celery, self.metrics = broker.celery_app(self.database), Metrics()
        self.monitor = Monitor(settings.database(), self.metrics)
        self._last_beat, self._has_started, self._warnings = 0.0, False, list[str]()
        self._breaks: Counter[str] = Counter()  # by shop: the turns in a row in which the connection broke
        # Models are built on first use, for the sake of the command line. Here that would delay the first events.
        for model in (Envelope, *EVENT_TYPES.values(), *ANSWER_TYPES.values()):
            model.model_rebuild()
        if settings.metrics_port:
            self.metrics.serve(settings.metrics_host, settings.metrics_port)

    def run(self, stop: threading.Event) -> None:
        """Work until `stop` is set, waiting out any time for which the server cannot be used.

        A server that is unfit from the start is an error. One that becomes so is waited for.
        """
        threading.Thread(target=self.monitor.run, args=(stop,), name="monitor", daemon=True).start()
        trouble: str | None = "not connected"
        while not stop.is_set():
            try:
                if trouble:
                    self._greet()
                self._round(stop)
                if trouble:
                    log.info("policy worker ready")
                trouble = None
            except (redis.RedisError, UnfitServerError) as error:
                if isinstance(error, UnfitServerError) and not self._has_started:
                    raise
                if trouble != (trouble := type(error).__name__):
                    log.warning("waiting for the server", error=str(error))
                self._record(error)
                stop.wait(RETRY_SECONDS)
        with contextlib.suppress(redis.RedisError):
            heartbeats.leave(self.database, "policy")
        log.info("policy worker stopped")

    def _greet(self) -> None:
        database = self.database
        lacks, risks = check_server(database), database.risks()
        if self._warnings != (warnings := lacks + risks):
            self._warnings = warnings
            for warning in warnings:
                log.warning(warning)
        self._has_started = True
        self.intake.claim_format()
        database.write("HSET", database.keys.service("history"), "durable", int(not risks))
        heartbeats.beat(database, "policy")

    def _record(self, error: Exception) -> None:
        """`health` sees for itself when the server is away, but not what it refuses to this worker alone."""
        if not isinstance(error, UNAVAILABLE):
            with contextlib.suppress(redis.RedisError):
                self.database.write("SET", self.database.keys.service("fault"), self._described(error), "PX", FAULT_MS)

    def _described(self, error: Exception) -> str:
        return redacted(f"{type(error).__name__}: {error}", self.database.url)[:300]

    def _round(self, stop: threading.Event) -> None:
        shops, next_due = self.intake.due()
        for shop in shops:
            if not stop.is_set():
                self._keep_alive()
                self._guarded(shop)
        routed = self.intake.route(0 if shops else max(min(next_due or LONGEST_WAIT_MS, LONGEST_WAIT_MS), 1))
        self.metrics.repeats.inc(routed.repeats)
        if routed.dead:
            self.metrics.rejects.inc(routed.dead)
            log.warning("entries that cannot be answered went to the dead-letter stream", count=routed.dead)
        self._keep_alive()

    def _keep_alive(self) -> None:
        if time.monotonic() - self._last_beat > heartbeats.BEAT_SECONDS:
            heartbeats.beat(self.database, "policy")
            self._last_beat = time.monotonic()

    def _guarded(self, shop: str) -> None:
        """A shop that cannot be served keeps its events, and holds up no other."""
        try:
            self._serve(shop)
            self._breaks.pop(shop, None)
        except RefusedForNowError:
            raise
        except UNAVAILABLE as error:
            # The server answered just before this turn. If only this shop's turns keep breaking, the fault is its own.
            self._breaks[shop] += 1
            if self._breaks[shop] < MOST_BREAKS:
                raise
            self._set_aside(shop, error)
        except Exception as error:
            self._set_aside(shop, error)

    def _set_aside(self, shop: str, error: Exception) -> None:
        self.shops.postpone(shop, BROKEN_SHOP_MS, self._described(error))
        self.metrics.alarms.inc()
        log.exception("alarm: the shop cannot be served, and its events wait", shop=shop)

    def _serve(self, shop: str) -> None:
        snapshot = self.shops.load(shop, EVENTS_AT_ONCE["event"])
        if snapshot.held:
            self.shops.release(shop)
            return
        if snapshot.state and snapshot.state.shop.clock == "wall" and len(snapshot.inbox) == EVENTS_AT_ONCE["event"]:
            snapshot = self.shops.load(shop, EVENTS_AT_ONCE["wall"])
        turn, state, ticket = Turn(snapshot), snapshot.state, snapshot.ticket
        if state and state.request and ticket:
            verdict = judge(ticket, state.shop.solver.islands)
            if verdict.results is None:
                if tickets.review(self.database, shop, ticket, verdict.updates, snapshot.instant + LOOK_AGAIN_MS):
                    for island in verdict.resend:
                        log.info("sending an overdue solve again", shop=shop, job=ticket.token, island=island)
                        self.metrics.resent.inc()
                        self._send(Task(shop, ticket.token, island))
                return
            turn.resume(verdict.results, verdict.failure)
            # The plan goes out at once; what has piled up meanwhile gets the next turn.
            turn.finished = False
        else:
            turn.decide()
        self._commit(snapshot, turn)

    def _commit(self, snapshot: Snapshot, turn: Turn) -> None:
        commit, state = turn.commit, turn.commit.state
        if state and state.request:
            commit.ticket, commit.due = token_hex(8), snapshot.instant + LOOK_AGAIN_MS
            commit.solving_for = len(state.request.decision.causes)
        else:
            commit.due = (wake_instant(state) if state else None) if turn.finished else snapshot.instant
        if not self.shops.commit(snapshot, commit):
            return
        if state and state.request:
            for island in range(state.shop.solver.islands):
                self._send(Task(snapshot.shop, commit.ticket, island))
            causes = state.request.decision.causes[:20]
            log.info(
                "solve requested", shop=snapshot.shop, job=commit.ticket, kind=state.request.kind, event_ids=causes
            )
        for entry in snapshot.inbox[: commit.taken]:
            self.metrics.lag.observe(max(snapshot.instant - entry.instant, 0) / 1000)
        for answer in turn.answers:
            self.metrics.count(answer)
            _log(answer, snapshot)
        if commit.messages and self.database.wait_replicas:
            self.shops.release(snapshot.shop)

    def _send(self, task: Task) -> None:
        try:
            broker.send(self.celery, task)
        except Exception as error:  # kombu wraps errors in its own kinds; the ticket will see to another try
            log.warning("a solve could not be sent", shop=task.shop, job=task.token, error=str(error))


def _log(answer: Answer, snapshot: Snapshot) -> None:
    if isinstance(answer, Rejected):
        errors = "; ".join(map(str, answer.faults[:5]))
        log.warning("event rejected", shop=snapshot.shop, event_ids=[answer.event.id], errors=errors)
        return
    decision = answer.decision
    about = {"shop": snapshot.shop, "event_ids": decision.causes[:20], "version": answer.state.version}
    about |= {"degree": decision.degree, "reason": sentence(*decision.clauses)}
    if not isinstance(answer, Published):
        log.info("schedule kept", **about)
        return
    about |= {"mode": answer.mode, "job": snapshot.ticket and snapshot.ticket.token}
    if answer.alarm:
        log.error("alarm: the solver failed, and a repaired plan is published", **about)
    else:
        log.info("schedule published", **about)

"""What to do about a solve that has not come back: wait, send it again, or give up."""

from dataclasses import dataclass, field

from events.store.tickets import Ticket

LOOK_AGAIN_MS = 1_000
RESEND_MS = 3_000
RESEND_WHEN_QUEUED_MS = 10_000  # while solvers are working through a queue, the task is most likely in it
MOST_ERRORS = 3
MOST_STARTS = 6
MOST_MISSES = 12


@dataclass
class Verdict:
    results: list[bytes] | None = None  # one for each island, once all are in
    failure: str | None = None
    resend: list[int] = field(default_factory=list)
    updates: dict[str, int] = field(default_factory=dict)


def judge(ticket: Ticket, islands: int) -> Verdict:
    results = [ticket.text("result", island) for island in range(islands)]
    verdict, now, failures = Verdict(), ticket.instant, []
    patience = RESEND_WHEN_QUEUED_MS if ticket.solvers_busy and ticket.tasks_queued else RESEND_MS
    for island in (island for island, result in enumerate(results) if result is None):
        lease, sent, misses = (ticket.count(name, island) for name in ("lease", "sent", "misses"))
        if lease > now:
            continue
        if failure := _failure(ticket, island):
            failures.append(failure)
        # A lease that ran out after the last sending was that task's: its solver has died, stalled or failed.
        elif lease >= sent or now - sent >= patience:
            verdict.resend.append(island)
            verdict.updates[f"sent:{island}"] = now + 1
            verdict.updates[f"misses:{island}"] = 0 if lease >= sent or ticket.solvers_busy else misses + 1
    found = [result for result in results if result is not None]
    if len(found) + len(failures) == islands:
        verdict.results, verdict.failure = found, failures[0] if failures else None
    return verdict


def _failure(ticket: Ticket, island: int) -> str | None:
    if ticket.count("errors", island) >= MOST_ERRORS:
        return (ticket.text("error", island) or b"").decode()
    if ticket.count("starts", island) >= MOST_STARTS:
        return f"its process died or stalled {MOST_STARTS} times"
    if ticket.count("misses", island) >= MOST_MISSES:
        return "no solver worker took the job"
    return None

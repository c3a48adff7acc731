"""Work that the clock alone may not finish. When its time is up, it is kept open and what follows is pushed on."""

from collections.abc import Iterator

from domain.model.changes import Change, Reported
from domain.model.plan import Operation
from domain.model.state import Report, State
from domain.policy.cycle import reopen, retire
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.history.draft import Draft, guess
from domain.wording import listing


def next_check(state: State) -> int | None:
    """When a shop on the wall clock has to look at such work, if no event comes."""
    times = [op.end + state.shop.policy.report_tolerance + 1 for op in _open(state)]
    times += [op.start + 1 for op in _paused(state)]
    return min(times, default=None)


def keep_open(state: State, change: Change | None = None, until: int | None = None) -> Applied:
    """Bring such work up to now. The operation that `change` reports on is left to that report.

    A timer gives `until`, the time to which the clock is on its way. It cannot wait out the tolerance for a report.
    """
    if not state.reports and state.shop.policy.completions == "assumed":
        return Applied(state, "")
    time, named = max(state.now, until or 0), change.operation if isinstance(change, Reported) else None
    grace = state.shop.policy.report_tolerance + 1 if until is None else 0
    over = [
        op
        for op in _open(state)
        if op.end + grace * state.awaits_completion(op) <= state.now
        and not (named and named[:2] == op[:2] and (named.step == op.step if named.step else named.stage == op.stage))
    ]
    waiting = [op for op in _paused(state) if op.start < state.now]
    if not (over or waiting):
        return Applied(state, "")
    state, reopened = reopen(state, min([op.end for op in over] + [op.start for op in waiting]))
    draft, overdue, starved = Draft(state), [], []
    for op in waiting:
        draft.since = min(draft.since, op.start)
        draft.set_aside(draft.still_to_do(draft.plan[op.key]), time)
    for op in over:
        if state.awaits_completion(op):
            draft.mark(draft.running_until(op, time, guess(max(op.work, time - op.start))), Report.OVERDUE)
            overdue.append(op.name)
        else:
            share = max(draft.progress(before).share for before in draft.earlier(op) if before.key not in draft.reports)
            draft.break_off(op, op.end, round(share * draft.standard(op.key, op.machine)), reported=False)
            starved.append(op.name)
    state, pins = draft.mended()
    fates = {
        "overdue, and kept open until reported complete": overdue,
        "taken to be paused, as an earlier step is not finished": starved,
        "still paused": [op.name for op in waiting],
    }
    notes = [f"{listing(names, 3)} {'are' if names[1:] else 'is'} {fate}" for fate, names in fates.items() if names]
    return Applied(retire(state, reopened), "; ".join(notes) + lifted(pins), Effect.REPAIRED)


def _open(state: State) -> Iterator[Operation]:
    """Running work that awaits a report of its end, or pieces from an earlier step that is still to do."""
    done = int(Report.DONE)  # this runs over all reports at each event, and a test of flags is slow
    for key in [key for key, report in state.reports.items() if not int(report) & done and key in state.plan]:
        op, batch = state.plan[key], state.batch(key)
        earlier = batch.sequence[: batch.steps.index(op.step)] if not batch.cancelled else ()
        if state.awaits_completion(op) or any((*key[:2], step) not in state.reports for step in earlier):
            yield op


def _paused(state: State) -> Iterator[Operation]:
    """Under `reported`, paused work is not assumed to be taken up again."""
    for order in state.orders.values() if state.shop.policy.completions == "reported" else ():
        for batch in order.wanted:
            for entry in batch.progress:
                key = (order.id, batch.number, entry.step)
                if entry.segments and key not in state.reports and key in state.plan:
                    yield state.plan[key]

"""A shop's turn: as many steps of the engine as are ready, gathered into one commit."""

import time
from collections.abc import Sequence

import structlog

from domain.engine import decide, resume
from domain.faults import Fault
from domain.model.answers import Answer, Published, Rejected, Transition
from domain.model.changes import Event
from domain.model.requests import Outcome
from domain.model.state import State
from events.messages import as_json, message_of
from events.reader import read_event
from events.store import codec
from events.store.dead_letters import dead_letter
from events.store.shops import Commit, Snapshot

TURN_SECONDS = 0.02  # after this, the next shop goes

log = structlog.get_logger()


class Turn:
    """A fault of ours in one step costs that event, or that solve, and nothing else."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot, self.commit = snapshot, Commit(snapshot.state)
        self.answers: list[Answer] = []
        self.finished = True  # False if it stopped for time
        self._events: list[Event] = []

    def resume(self, results: list[bytes], failure: str | None) -> None:
        state, instant = self.commit.state, self.snapshot.instant
        assert state
        try:
            outcomes: Sequence[Outcome] = [codec.decode_outcome(result) for result in results]
            self._add(resume(state, outcomes, instant, failure or "no result"))
        except Exception as error:
            log.exception("a solver's result cannot be used", shop=self.snapshot.shop)
            self._add(resume(state, [], instant, f"its result cannot be used: {type(error).__name__}"))

    def decide(self) -> None:
        deadline, together = time.monotonic() + TURN_SECONDS, True
        while not ((state := self.commit.state) and state.request):
            if time.monotonic() > deadline:
                self.finished = False
                return
            events = self._next_events(state, together)
            try:
                step = decide(state, events, self.snapshot.instant)
                if not (step.answers or (step.state and step.state.request)):
                    return
                self._add(step)
            except Exception as error:
                if not events:
                    raise
                together = False
                if len(events) == 1:
                    decide(state, [], self.snapshot.instant)  # if a timer is what fails, the event is not to blame
                    log.exception("an event cannot be decided", shop=self.snapshot.shop, event_id=events[0].id)
                    fault = Fault(
                        "", f"Shopwolf failed on this event ({type(error).__name__}); its log has the details"
                    )
                    self._add(Transition(state, [Rejected(events[0], (fault,))], 1))

    def _next_events(self, state: State | None, together: bool) -> list[Event]:
        inbox, taken = self.snapshot.inbox, self.commit.taken
        end = len(inbox) if together and state and state.shop.clock == "wall" else taken + 1
        self._events += [read_event(entry.event) for entry in inbox[len(self._events) : end]]
        return self._events[taken:end]

    def _add(self, step: Transition) -> None:
        snapshot, commit = self.snapshot, self.commit
        messages = [_written(answer, snapshot) for answer in step.answers]
        taken = range(commit.taken, commit.taken + step.taken)
        entries = {self._events[index].digest: snapshot.inbox[index] for index in taken}
        for answer, message in zip(step.answers, messages, strict=True):
            commit.messages.append(message)
            if isinstance(answer, Published):
                commit.plan = len(commit.messages)
            elif isinstance(answer, Rejected):
                entry = {b"event": entries[answer.event.digest].event}
                commit.dead_letters.append(dead_letter(entry, snapshot.shop, answer.faults))
        commit.state, commit.taken = step.state, commit.taken + step.taken
        self.answers += step.answers


def _written(answer: Answer, snapshot: Snapshot) -> bytes:
    """After a failover a version may be published a second time, so from then on ids carry the server's mark."""
    message = message_of(answer, snapshot.shop, snapshot.instant)
    if snapshot.mark:
        message.id = f"{snapshot.shop}:{snapshot.mark}{message.id.removeprefix(snapshot.shop)}"
    return as_json(message)

"""The engine and the solver in one process, with no queue between them."""

from collections.abc import Iterator, Sequence

from domain.engine import decide, resume
from domain.model.answers import Transition
from domain.model.changes import Event
from domain.model.state import State
from domain.replan.run import OnProgress, run_request


def steps(
    state: State | None, events: Sequence[Event], instant: int, progress: OnProgress | None = None
) -> Iterator[Transition]:
    """Every step that the service would take for these events, and for the timers that they pass."""
    while True:
        if state and state.request:
            outcomes = [run_request(state, island, progress) for island in range(state.shop.solver.islands)]
            step = resume(state, outcomes, instant)
        else:
            step = decide(state, events, instant)
            if not (step.answers or (step.state and step.state.request)):
                return
        state, events = step.state, events[step.taken :]
        yield step

"""The engine and the solver in one process, with no queue between them."""

from collections.abc import Iterator, Sequence

from domain.answers import Step
from domain.changes import Event
from domain.engine import decide, resume
from domain.replan import Progress, run_job
from domain.state import State


def steps(
    state: State | None, events: Sequence[Event], instant: int, progress: Progress | None = None
) -> Iterator[Step]:
    """Every step that the service would take for these events, and for the timers that they pass."""
    while True:
        if state and state.job:
            outcomes = [run_job(state, island, progress) for island in range(state.shop.solver.islands)]
            step = resume(state, outcomes, instant)
        else:
            step = decide(state, events, instant)
            if not (step.answers or (step.state and step.state.job)):
                return
        state, events = step.state, events[step.taken :]
        yield step

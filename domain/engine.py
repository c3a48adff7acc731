"""The two pure functions that everything drives: `decide` for events, and `resume` for the solve they asked for.

`instant` is the real time in milliseconds since 1970. Only shops on a wall clock look at it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from domain.faults import Fault, InputError
from domain.handlers import (
    adopt,
    amend,
    capacity,
    clock,
    configure,
    insert,
    machines,
    pins,
    progress,
    rework,
    sync,
    together,
)
from domain.handlers.overdue import keep_open
from domain.handlers.retraction.recording import recorded
from domain.handlers.retraction.retract import retract
from domain.handlers.warnings import warnings_about
from domain.model import changes
from domain.model.answers import Answer, Kept, Rejected, Transition
from domain.model.changes import Event
from domain.model.requests import Decision, Outcome
from domain.model.state import State
from domain.policy.effects import Applied, Effect
from domain.policy.modes import conclude
from domain.policy.publish import InfeasiblePlanError
from domain.replan.results import accept, fall_back
from domain.time.moments import Moment
from domain.wording import counted

T = TypeVar("T")

HANDLERS: dict[type, Callable[[State, Any, Moment], Applied]] = {
    changes.Configure: configure.reconfigure,
    changes.Insert: insert.insert,
    changes.Cancel: amend.cancel,
    changes.Expedite: amend.expedite,
    changes.ChangeOrder: amend.change_order,
    changes.Sync: sync.sync,
    changes.Rework: rework.rework,
    changes.Retract: retract,
    changes.EndCycle: clock.cycle_ended,
    changes.Tick: clock.tick,
    changes.MachineDown: machines.machine_down,
    changes.MachineUp: machines.machine_up,
    changes.Reported: progress.progress,
    changes.Pin: pins.pin,
    changes.Unpin: pins.unpin,
    changes.Adopt: adopt.adopt,
    changes.ChangeOvertime: capacity.change_overtime,
    changes.ChangeResource: capacity.change_resource,
    changes.ApplyChanges: lambda state, change, when: together.apply_together(state, change, when, _apply),
}


def decide(state: State | None, events: Sequence[Event], instant: int) -> Transition:
    """Take one step for a shop that waits for no solve. Call again until a step neither takes nor answers anything.

    An event clock takes one event, after the timers on the way to it. A wall clock takes all that have piled up, and
    any timer that is due along with them: the events may be older than it, and neither can then starve the other.
    """
    if state is None:
        return _create(events[0], instant) if events else Transition(None, [])
    assert state.request is None
    wall = state.shop.clock == "wall"
    present = clock.on_wall(state, instant) if wall else state
    if wall and events:
        return _decide_together(clock.overdue_repairs(present), events, state)
    if timer := clock.fire(present, present.now) or (_timer_before(state, events[0]) if events else None):
        return conclude(timer.state, Decision((), (timer.note,)), timer.effect)
    return _decide_together(Applied(state, ""), events[:1], state)


def resume(state: State, outcomes: Sequence[Outcome], instant: int, failure: str = "no result") -> Transition:
    """Publish the result of the state's request: one outcome from each island, or none and the `failure`."""
    assert state.request
    present = clock.on_wall(state, instant) if state.shop.clock == "wall" else state
    if outcomes:
        try:
            return accept(state, present, state.request, outcomes)
        except InfeasiblePlanError as error:
            failure = f"its plan is infeasible: {error}"
    return fall_back(present, state.request, failure)


def new_shop(event: Event, instant: int) -> State:
    """The shop that a first event sets up, not yet planned; or an InputError."""
    if not isinstance(change := event.change, changes.Configure):
        raise InputError(event.faults or [Fault("subject", "there is no such shop; send `shop.configured` first")])
    return _with_faults_of(event, lambda: configure.create(change, instant))


def _create(event: Event, instant: int) -> Transition:
    try:
        state = new_shop(event, instant)
    except InputError as error:
        return Transition(None, [Rejected(event, error.faults)], 1)
    note = f"the shop is set up with {counted(len(state.orders), 'order')}{warnings_about(state.shop)}"
    return conclude(state, _decision([(event, Applied(state, note))]), Effect.CYCLE_ENDED)._replace(taken=1)


def _timer_before(state: State, event: Event) -> Applied | None:
    """An event clock passes through the timers on its way to an event; but not to one that is refused either way."""
    try:
        time = clock.time_of(state, event).time
    except InputError:
        return None
    timer = clock.fire(state, time, event.change)
    if timer and _refused(state, event, time) and _refused(state, event, timer.state.now):
        return None
    return timer


def _refused(state: State, event: Event, time: int) -> bool:
    try:
        _apply(state, event, Moment(time))
    except InputError:
        return True
    return False


def _decide_together(start: Applied, events: Sequence[Event], untouched: State) -> Transition:
    """Apply the events, and conclude once.

    Answers go out in the order of the events. So those accepted ahead of a refused one are answered at once, and the
    conclusion goes to the ones behind it.
    """
    answers: list[Answer] = []
    refused: list[Answer] = []
    accepted: list[tuple[Event, Applied]] = []
    state, effect, taken = start.state, start.effect, 0
    for count, event in enumerate(events, 1):
        try:
            applied = _apply(state, event)
        except InputError as error:
            refused.append(Rejected(event, error.faults))
            continue
        if refused and accepted:
            later = "this is decided together with the events behind it" if effect else ""
            answers.append(Kept(_decision(accepted).because(later), state))
            accepted = []
        answers, refused, taken = answers + refused, [], count
        state, effect = applied.state, effect | applied.effect
        accepted.append((event, applied))
        if isinstance(
            event.change, changes.Configure | changes.Adopt | changes.ApplyChanges | changes.Sync | changes.Retract
        ):
            break
    if not accepted:
        return Transition(untouched, refused, len(refused))
    decision = _decision(accepted)
    decision = replace(decision, clauses=(start.note, *decision.clauses))
    if untouched.shop.clock == "wall" and state.cycle_end is not None and state.cycle_end <= state.now:
        decision, effect = decision.because("the cycle has ended"), effect | Effect.CYCLE_ENDED
    step = conclude(state, decision, effect, untouched)
    return Transition(step.state, answers + step.answers, taken)


def _decision(accepted: list[tuple[Event, Applied]]) -> Decision:
    events, notes = [event for event, _ in accepted], tuple(applied.note for _, applied in accepted)
    if len(notes) > 8:
        notes = (*notes[:3], f"{len(notes) - 3:,} more events followed")
    causes, sources = tuple(event.id for event in events), tuple(event.source for event in events)
    return Decision(causes, notes, digest=events[0].digest, sources=sources, synced=accepted[-1][1].synced)


def _apply(state: State, event: Event, when: Moment | None = None) -> Applied:
    """`when` is given for an event that is only tried, or is part of another. Such a one is not put in the journal."""

    def handle() -> Applied:
        assert event.change
        moment = when or clock.time_of(state, event)
        kept = keep_open(clock.moved_to(state, moment), event.change)
        applied = HANDLERS[type(event.change)](kept.state, event.change, moment)
        note = "; ".join(filter(None, [applied.note, kept.note]))
        after = applied.state if when else recorded(kept.state, applied, event)
        return applied._replace(state=after, note=note, effect=applied.effect | kept.effect)

    return _with_faults_of(event, handle)


def _with_faults_of(event: Event, handle: Callable[[], T]) -> T:
    """A message with faults of form is still searched for faults of meaning, so that all are reported together."""
    if not event.faults:
        return handle()
    found: tuple[Fault, ...] = ()
    if event.change:
        try:
            handle()
        except InputError as error:
            found = tuple(new for new in error.faults if not any(new.may_follow_from(old) for old in event.faults))
    raise InputError(event.faults + found)

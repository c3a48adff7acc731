"""Driving the engine in this process, and refusing any plan that is not feasible."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from domain.engine import decide, resume
from domain.faults import InputError
from domain.feasibility import forbidden_moves, violations
from domain.model.answers import Answer, Published, Rejected, Transition
from domain.model.changes import Event
from domain.model.plan import Key, Plan
from domain.model.requests import Decision, RequestKind, SolveRequest
from domain.model.state import State
from domain.policy.publish import InfeasiblePlanError, keep, publish
from domain.repair.append import append
from domain.repair.placements import with_placements
from domain.repair.scope import free_scope
from domain.replan.flowshop_input import FlowShopInput
from domain.replan.general_input import GeneralInput
from domain.replan.run import run_request
from domain.solver.problem import Schedule
from events.reader import read_event
from shopwolf.story import Json, encoded, entries

Override = Callable[
    [State, Transition], Transition
]  # from the state before an event and the policy's step, the step to take


def event_of(kind: str, data: Json) -> Event:
    return read_event(encoded({"id": "event", "type": kind, "subject": "shop", "data": data}))


def unplanned(shop: Json, **options: Any) -> State:
    """A new shop that waits for its first solve. The options are those of `shopwolf.solve`."""
    step = decide(None, [read_event(entries(shop, [], options)[0])], 0)
    for answer in step.answers:
        if isinstance(answer, Rejected):
            raise InputError(answer.faults)
    assert step.state
    return step.state


def solved(state: State) -> Published:
    """Run the request that the state waits for. The service would fall back on a repair, which here is a failure."""
    [answer] = resume(state, [run_request(state)], 0).answers
    assert isinstance(answer, Published)
    if answer.alarm:
        raise InfeasiblePlanError(answer.alarm)
    return answer


def first_plan(shop: Json, **options: Any) -> Published:
    return solved(unplanned(shop, **options))


def answers(state: State, event: Event, override: Override | None = None) -> Iterator[Answer]:
    """The answers to the timers on the way to an event, and last the answer to the event."""
    while True:
        step = decide(state, [event], 0)
        if override and step.taken and not any(isinstance(answer, Rejected) for answer in step.answers):
            step = override(state, step)
        assert step.state
        state = step.state
        yield from step.answers
        if state.request:
            yield (answer := solved(state))
            state = answer.state
        if step.taken:
            return


def always_complete(before: State, step: Transition) -> Transition:
    """Replan all that has not begun, whatever the policy chose."""
    state = step.state
    assert state
    if state.request:
        kind: RequestKind = "cycle" if state.request.kind == "cycle" else "complete"
        return step._replace(state=replace(state, request=replace(state.request, kind=kind)))
    if not free_scope(state, state.now):
        return step
    # The policy's repair is not published, so that the change is counted once, from the plan before the event.
    request = SolveRequest("complete", Decision((), ()), state.now)
    return Transition(
        replace(state, published=before.published, version=before.version, request=request), [], step.taken
    )


def cycle_end_only(before: State, step: Transition) -> Transition:
    """Solve only for a new cycle. Until then new orders wait, and the plan is merely repaired."""
    assert step.state
    request, state = step.state.request, replace(step.state, request=None)
    if request is None or request.kind == "cycle":
        return step
    if state.plan == state.published:
        return keep(state, request.decision)._replace(taken=step.taken)
    return publish(state, request.decision, request.repair or "remove")._replace(taken=step.taken)


def problem_of(state: State) -> FlowShopInput:
    """All that a complete rescheduling may place now."""
    return FlowShopInput(state, free_scope(state, state.now), state.now)


def general_input(state: State) -> GeneralInput:
    """The same, for the general solver."""
    return GeneralInput(state, free_scope(state, state.now), state.now)


def repaired(state: State, given: FlowShopInput) -> Schedule:
    """The plan as it stands, with the backlog behind it."""
    return given.schedule_of(append(state, state.backlog, state.now))


def placed(state: State, keys: Sequence[Key], machines: Sequence[int], starts: Sequence[int]) -> Plan:
    """The state's plan with these placements, once it has passed the checks that a published plan must."""
    names = list(state.shop.stage_of)
    plan = with_placements(state, zip(keys, (names[index] for index in machines), starts, strict=True), {})
    if faults := [*violations(replace(state, backlog=()), plan), *forbidden_moves(state, plan)]:
        raise InfeasiblePlanError("; ".join(faults[:3]))
    return plan


def verified(state: State, given: FlowShopInput | GeneralInput, schedule: Any) -> Plan:
    """`schedule` is in the form that goes with `given`."""
    placements = given.placements(schedule)
    return placed(state, given.keys, placements.machines.tolist(), placements.starts.tolist())

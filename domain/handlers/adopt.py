"""The planner takes another plan from the front."""

from dataclasses import replace

from domain.faults import refusal
from domain.feasibility import forbidden_moves, violations
from domain.model.changes import Adopt
from domain.model.plan import Plan
from domain.model.state import State
from domain.policy.effects import Applied, Effect
from domain.repair.placements import plan_of
from domain.time.moments import Moment


def adopt(state: State, change: Adopt, when: Moment) -> Applied:
    plan = alternative(state, change.version, change.index)
    if change.index == (state.front.chosen if state.front else 0):
        return Applied(state, f"plan {change.index} of the front is the one in force")
    if faults := [*forbidden_moves(state, plan)] or violations(state, plan):
        raise refusal("index", f"that plan is no longer possible: {faults[0]}")
    note = f"the planner adopted plan {change.index} of version {change.version}'s front"
    return Applied(replace(state, plan=plan), note, Effect.ADOPTED)


def alternative(state: State, version: int, index: int) -> Plan:
    """A plan of the current front, whether or not there is still time to adopt it."""
    if version != state.version:
        raise refusal("version", f"the current version is {state.version}; choose from its front")
    if state.plan != state.published:
        raise refusal("version", f"version {version} is being replaced; choose from the next one's front")
    size = len(state.front.candidates) if state.front else 1
    if not 0 <= index < size:
        raise refusal("index", f"the front has plans 0 to {size - 1}")
    if state.front is None or index == state.front.chosen:
        return state.plan
    return plan_of(state, state.front, state.front.candidates[index])

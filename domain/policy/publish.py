"""Turning a state's plan into the next version."""

from dataclasses import replace

from domain.feasibility import violations
from domain.model.answers import Effort, Kept, Published, Transition
from domain.model.objectives import breaches, deliveries, objectives
from domain.model.plan import Mode, makespan
from domain.model.requests import Alternatives, Decision
from domain.model.state import State
from domain.policy.choice import front_of
from domain.policy.remarks import remarks


class InfeasiblePlanError(RuntimeError):
    """A plan failed the feasibility check. This is a fault of ours, never of the input."""


def keep(state: State, decision: Decision) -> Transition:
    state = replace(state, published=state.plan)
    return Transition(state, [Kept(decision, state)])


def publish(
    state: State,
    decision: Decision,
    mode: Mode,
    effort: Effort | None = None,
    front: Alternatives | None = None,
    alarm: str | None = None,
    feasible: State | None = None,
) -> Transition:
    """With an earlier state whose plan was `feasible`, the check passes quickly over what has not changed."""
    if faults := violations(state, state.plan, feasible):
        raise InfeasiblePlanError("; ".join(faults[:3]))
    before = state.published if state.version else None
    due = deliveries(state.shop, state.orders.values(), state.plan)
    figures = objectives(state.shop, due, state.plan, before)
    missed = list(breaches(state.shop, state.orders.values(), state.plan, state.now))
    decision = decision.because(*remarks(state, state.published, missed))
    if front:
        chosen = front.candidates[front.chosen]._replace(objectives=figures)
        others = front.candidates[: front.chosen] + front.candidates[front.chosen + 1 :]
        candidates = front_of(state.shop.policy, chosen, others)
        front = replace(front, candidates=tuple(candidates), chosen=candidates.index(chosen))
    if state.cycle_end is None and state.plan:
        cycle = state.shop.policy.cycle
        end = state.shop.hours.advance(state.now, cycle) if cycle else max(makespan(state.plan), state.now)
        state = replace(state, cycle_end=end)
    effort = effort or Effort()
    if not effort.lower_bound:
        effort = effort._replace(lower_bound=max((op.end for op in state.plan.values() if state.begun(op)), default=0))
    state = replace(state, published=state.plan, version=state.version + 1, front=front, request=None)
    mode = "initial" if before is None else mode
    return Transition(state, [Published(decision, state, mode, before, due, figures, effort, alarm)])

"""Turning a state's plan into the next version."""

from collections.abc import Sequence
from dataclasses import replace

from domain.feasibility import violations
from domain.model.answers import Effort, Kept, Published, Step
from domain.model.objectives import deliveries, objectives
from domain.model.plan import Key, Mode, Operation, Plan, makespan
from domain.model.requests import Candidate, Decision, Front
from domain.model.state import State
from domain.policy.choice import front_of
from domain.repair.shifts import with_changeovers


class InfeasiblePlanError(RuntimeError):
    """A plan failed the feasibility check. This is a fault of ours, never of the input."""


def keep(state: State, decision: Decision) -> Step:
    state = replace(state, published=state.plan)
    return Step(state, [Kept(decision, state)])


def publish(
    state: State,
    decision: Decision,
    mode: Mode,
    effort: Effort | None = None,
    front: Front | None = None,
    alarm: str | None = None,
) -> Step:
    if faults := violations(state, state.plan):
        raise InfeasiblePlanError("; ".join(faults[:3]))
    before = state.published if state.version else None
    due = deliveries(state.orders.values(), state.plan)
    figures = objectives(due, state.plan, before)
    if front:
        chosen = front.candidates[front.chosen]._replace(objectives=figures)
        others = front.candidates[: front.chosen] + front.candidates[front.chosen + 1 :]
        candidates = front_of(state.shop.policy, chosen, others)
        front = replace(front, candidates=tuple(candidates), chosen=candidates.index(chosen))
    if state.cycle_end is None and state.plan:
        cycle = state.shop.policy.cycle
        state = replace(state, cycle_end=state.now + cycle if cycle else max(makespan(state.plan), state.now))
    effort = effort or Effort()
    if not effort.lower_bound:
        effort = effort._replace(lower_bound=max((op.end for op in state.plan.values() if state.begun(op)), default=0))
    state = replace(state, published=state.plan, version=state.version + 1, front=front, request=None)
    mode = "initial" if before is None else mode
    return Step(state, [Published(decision, state, mode, before, due, figures, effort, alarm)])


def plan_of(state: State, keys: Sequence[Key], machines: Sequence[str], candidate: Candidate) -> Plan:
    """The state's plan with a candidate's placements in it."""
    shop, plan = state.shop, dict(state.plan)
    for key, index, start in zip(keys, candidate.machines, candidate.starts, strict=True):
        old, machine = plan.get(key), machines[index]
        if old is None or old.machine != machine or old.start != start:
            order = state.orders[key[0]]
            quantity, family = order.batches[key[1] - 1].quantity, shop.products[order.product].family
            work = shop.duration(order.product, machine, quantity)
            plan[key] = Operation(*key, machine, quantity, family, start, start + work, work)
    return with_changeovers(state, plan)

"""From what the solver found, or failed to find, to a published plan."""

from collections.abc import Sequence
from dataclasses import replace

from domain.feasibility import forbidden_moves
from domain.model.answers import Effort, Transition
from domain.model.objectives import breaches, deliveries, objectives, tardiness
from domain.model.plan import Mode, Plan, makespan
from domain.model.requests import Alternatives, Candidate, Outcome, SolveRequest
from domain.model.state import State
from domain.policy.choice import EXACT, goal, is_calmer, pays, pick, pick_partial, saves_lateness
from domain.policy.lean import leanest
from domain.policy.prices import PriceList, is_priced
from domain.policy.publish import InfeasiblePlanError, keep, publish
from domain.policy.remarks import moves, what_it_cost
from domain.repair.append import append
from domain.repair.backlog import with_backlog
from domain.repair.gaps import fill_gaps
from domain.repair.mend import respecting_work_begun
from domain.repair.placements import plan_of
from domain.replan.common_input import solver_family
from domain.replan.kernels import leaves_room
from domain.time.units import HOUR
from domain.wording import orders_named, span

NOT_WORTH_IT = "save too little for what it moves"


def accept(asked: State, present: State, request: SolveRequest, outcomes: Sequence[Outcome]) -> Transition:
    """`present` is `asked` with its clock moved on by the time that the solve took."""
    candidates = [candidate for outcome in outcomes for candidate in outcome.candidates]
    effort = Effort(
        sum(outcome.evaluations for outcome in outcomes),
        max(outcome.seconds for outcome in outcomes),
        min(outcome.lower_bound for outcome in outcomes),
    )
    ahead = leaves_room(asked, request.kind)
    chosen, why = _choose(asked, request, _favourites(outcomes) if ahead else candidates, ahead)
    if ahead and chosen and chosen.complete:
        why += ", and closes up idle time as orders keep arriving"
    if chosen is None:
        if request.repair is None:
            return keep(replace(present, request=None), request.decision.because(f"{why}, so the plan stands"))
        decision = request.decision.because(f"{why}, so {moves(present)}")
        # The solver's bound counts the backlog, which this plan does not hold.
        return publish(present, decision, request.repair, effort._replace(lower_bound=0))
    front = Alternatives(outcomes[0].keys, tuple(asked.shop.stage_of), tuple(candidates), candidates.index(chosen))
    plan = plan_of(asked, front, chosen)
    policy = asked.shop.policy
    # Delivery deviation would count an earlier end against it, and a lean plan has its gaps on purpose.
    if policy.second_objective == "tardiness" and policy.prefer != "lean" and solver_family(asked) == "flowshop":
        plan = fill_gaps(asked, plan, request.earliest)
    if fault := next(forbidden_moves(asked, plan), None):
        raise InfeasiblePlanError(fault)
    state = _rescheduled(present, plan)
    if present.now > request.earliest:
        state = respecting_work_begun(state, asked.plan)
    mode = _mode(asked, request, state.plan, chosen.complete)
    cost = what_it_cost(state) if mode == "complete" and state.version and state.shop.policy.preset == "guarded" else ""
    return publish(state, request.decision.because(why, cost), mode, effort, front)


def fall_back(state: State, request: SolveRequest, failure: str) -> Transition:
    """With no plan from the solver, the repaired plan is published, and new work goes behind it."""
    alarm = f"the solver failed ({failure})"
    decision = request.decision.because(f"{alarm}, so this plan is a simple repair")
    if request.kind == "rescue":
        return publish(state, decision, request.repair or "right_shift", alarm=alarm)
    plan = append(state, state.backlog)
    return publish(_rescheduled(state, plan), decision, _mode(state, request, plan, False), alarm=alarm)


def _favourites(outcomes: Sequence[Outcome]) -> list[Candidate]:
    """The partial plans, and each island's first complete one: the room that a plan leaves is not in its figures."""
    favourites = []
    for outcome in outcomes:
        favourites += [candidate for candidate in outcome.candidates if not candidate.complete]
        favourites += [candidate for candidate in outcome.candidates if candidate.complete][:1]
    return favourites


def _choose(
    state: State, request: SolveRequest, candidates: list[Candidate], ahead: bool
) -> tuple[Candidate | None, str]:
    """None keeps the repaired plan."""
    if request.kind == "partial":
        return _partial_or_complete(state, candidates, ahead)
    if request.kind == "rescue":
        return _repair_or_complete(state, candidates, ahead)
    why = "all work that has not begun is replanned" if state.published else "all work is planned"
    return leanest(candidates) if state.shop.policy.prefer == "lean" else pick(state, request.kind, candidates), why


def _repair_or_complete(state: State, candidates: list[Candidate], ahead: bool) -> tuple[Candidate | None, str]:
    prices = PriceList(state) if is_priced(state, "rescue") else None
    repair = _as_it_stands(state, prices)
    if shorter := [candidate for candidate in candidates if candidate.breach < repair.breach - EXACT]:
        chosen = pick(state, "rescue", shorter)
        return chosen, f"replanning {'shortens the wait' if chosen.breach else 'keeps the waiting limits'}"
    candidates = [candidate for candidate in candidates if candidate.breach <= repair.breach + EXACT]
    saving = [candidate for candidate in candidates if saves_lateness(repair, candidate)]
    calmer = [candidate for candidate in candidates if prices and is_calmer(repair, candidate, prices.move)]
    if not (better := [candidate for candidate in saving if pays(repair, candidate)] + calmer):
        return None, f"replanning would {NOT_WORTH_IT if ahead or saving else 'not help'}"
    chosen = pick(state, "rescue", better)
    return chosen, f"replanning {_saving(repair.objectives.tardiness, chosen) if chosen in saving else 'moves less'}"


def _as_it_stands(state: State, prices: PriceList | None) -> Candidate:
    """The figures of the repaired plan, with the backlog left until the cycle ends."""
    shop, orders, plan = state.shop, state.orders.values(), with_backlog(state)
    due = deliveries(shop, orders, plan)
    expedited = tardiness(delivery for delivery in due if delivery.expedited)
    missed = sum(each.excess for each in breaches(shop, orders, state.plan, state.now)) / HOUR
    repair = Candidate((), (), objectives(shop, due, plan, None), expedited, 0, False, missed)
    if prices is None:
        return repair
    newly_late = len(prices.newly_late(due))
    places = ((key, op.machine, op.start) for key, op in state.plan.items())
    return repair._replace(cost=prices.cost(places, makespan(state.plan), newly_late), newly_late=newly_late)


def _partial_or_complete(state: State, candidates: list[Candidate], ahead: bool) -> tuple[Candidate, str]:
    partial, on_time = pick_partial(state, candidates)
    names = orders_named(key[0] for key in state.waiting())
    if on_time:
        return partial, f"idle time has room for {names}"

    def lateness(candidate: Candidate) -> float:
        by_dates = goal(state.shop.policy, "partial")[0] == "tardiness"
        return candidate.objectives.tardiness if by_dates else candidate.waiting_lateness / HOUR

    saving = [each for each in candidates if each.complete and saves_lateness(partial, each, lateness)]
    missed = f"using idle time for {names} misses a date by {span(partial.waiting_lateness)}"
    if not (better := [candidate for candidate in saving if pays(partial, candidate)]):
        verdict = NOT_WORTH_IT if ahead or saving else "do no better"
        return partial, f"{missed}, but replanning everything would {verdict}"
    chosen = pick(state, "partial", better)
    return chosen, f"{missed}, so the shop is replanned, which {_saving(partial.objectives.tardiness, chosen)}"


def _saving(tardiness_before: float, chosen: Candidate) -> str:
    after = chosen.objectives.tardiness
    if chosen.objectives.late_orders == 0:
        return "leaves no order late"
    if after < tardiness_before:
        return f"cuts tardiness from {span(tardiness_before * HOUR)} to {span(after * HOUR)}"
    return f"puts the urgent work first, at a tardiness of {span(after * HOUR)}"


def _rescheduled(state: State, plan: Plan) -> State:
    return replace(state, plan=plan, backlog=(), expedited=(), load=0.0)


def _mode(asked: State, request: SolveRequest, plan: Plan, complete: bool) -> Mode:
    """A plan is `partial` only if nothing but the waiting batches has moved since the last version."""
    if complete or request.kind != "partial" or request.repair:
        return "complete"
    waiting = set(asked.waiting())
    moved = any(op.moved_from(plan[key]) for key, op in asked.plan.items() if key[:2] not in waiting)
    return "complete" if moved else "partial"

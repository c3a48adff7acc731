"""Order promising: if the shop took these orders, when could they ship? Nothing is changed."""

from dataclasses import replace
from typing import NamedTuple

from domain.handlers.insert import insert
from domain.model.changes import Insert
from domain.model.objectives import Delivery, deliveries, scheme_deviation
from domain.model.plan import Plan
from domain.model.requests import Alternatives, Candidate, Decision, SolveRequest
from domain.model.settings import Policy
from domain.model.state import State
from domain.repair.append import with_backlog
from domain.repair.placements import plan_of
from domain.replan.run import OnProgress, run_request
from domain.time.moments import Moment

SECONDS = 0.7  # the most that a quote may take, whatever the shop's own budget
WEIGHT = 1e-3  # the quoted orders go ahead of all others, but behind dates that were expedited


class Offer(NamedTuple):
    quoted: list[Delivery]
    late: list[tuple[Delivery, int]]  # other deliveries that would be late, with how late they are without the quote
    scheme_deviation: float


class Quote(NamedTuple):
    state: State  # with the quoted orders in its backlog
    nothing_moved: Offer
    replanned: Offer


def quote(state: State, wanted: Insert, progress: OnProgress | None = None) -> Quote:
    was_late = {(d.order.id, d.due): d.late for d in deliveries(state.shop, state.orders.values(), with_backlog(state))}
    state = replace(insert(state, wanted, Moment(state.now)).state, expedited=(), published=state.plan)
    names = {new.id for new in wanted.orders}
    # An expedited date of now makes the solver finish the orders as early as it can.
    rushed = {
        name: replace(
            order,
            weight=WEIGHT,
            batches=tuple(batch._replace(due=Moment(state.now), expedited=True) for batch in order.batches),
        )
        for name, order in state.orders.items()
        if name in names
    }
    solver = replace(state.shop.solver, time_limit=min(state.shop.solver.time_limit or SECONDS, SECONDS))
    shop = replace(state.shop, policy=Policy(freeze=state.shop.policy.freeze), solver=solver)
    asking = replace(state, orders=state.orders | rushed, shop=shop)
    request = SolveRequest("partial", Decision((), ()), state.now)
    outcome = run_request(replace(asking, request=request), progress=progress, foresight=False)

    def offer(candidates: list[Candidate]) -> Offer:
        best = min(candidates, key=_rank)
        front = Alternatives(outcome.keys, tuple(state.shop.stage_of), (), 0)
        return _offer(state, plan_of(state, front, best), names, was_late)

    return Quote(state, offer([c for c in outcome.candidates if not c.complete]), offer(list(outcome.candidates)))


def _rank(candidate: Candidate) -> tuple[float, ...]:
    figures = candidate.objectives
    return (
        candidate.breach,
        round(candidate.expedited_lateness, 9),
        round(figures.tardiness, 6),
        figures.scheme_deviation,
    )


def _offer(state: State, plan: Plan, names: set[str], was_late: dict[tuple[str, Moment | None], int]) -> Offer:
    due = deliveries(state.shop, state.orders.values(), plan)
    others = [d for d in due if d.order.id not in names and d.late_elapsed and d.completion > state.now]
    return Offer(
        [delivery for delivery in due if delivery.order.id in names],
        [(delivery, was_late.get((delivery.order.id, delivery.due), 0)) for delivery in others],
        scheme_deviation(state.shop, state.plan, plan),
    )

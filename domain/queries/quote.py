"""Order promising: if the shop took these orders, when could they ship? Nothing is changed."""

from dataclasses import replace
from typing import NamedTuple

from domain.faults import InputError
from domain.handlers.clock import moved_to, time_of
from domain.handlers.insert import insert
from domain.model.answers import Published, Rejected
from domain.model.changes import Event, Insert
from domain.model.objectives import Delivery, deliveries, scheme_deviation
from domain.model.plan import Plan
from domain.model.requests import Alternatives, Candidate, Decision, SolveRequest
from domain.model.settings import Policy
from domain.model.state import State
from domain.offline import steps
from domain.repair.backlog import with_backlog
from domain.repair.lean import when_needed
from domain.repair.placements import plan_of
from domain.replan.run import OnProgress, run_request
from domain.time.moments import Moment

SECONDS = 0.7  # the most that the search for the earliest dates may take, whatever the shop's own budget
WEIGHT = 1e-3  # the quoted orders go ahead of all others, but behind dates that were expedited


class Offer(NamedTuple):
    quoted: list[Delivery]
    late: list[tuple[Delivery, int]]  # other deliveries that would be late, with how late they are without the quote
    scheme_deviation: float


class OnDate(NamedTuple):
    """What inserting the orders would do."""

    offer: Offer
    held: bool  # They would wait in the backlog, and the offer has their expected completion.

    @property
    def met(self) -> bool:
        return not any(delivery.late_elapsed for delivery in self.offer.quoted)


class Quote(NamedTuple):
    state: State  # with the quoted orders in its backlog
    nothing_moved: Offer
    replanned: Offer
    on_date: OnDate | None  # None if no quoted order has a due date


def quote(state: State, event: Event, progress: OnProgress | None = None) -> Quote:
    """`event` is the one that would insert the orders. On a wall clock, `state` has been brought up to date."""
    assert isinstance(event.change, Insert)
    names = {new.id for new in event.change.orders}
    before = replace(moved_to(state, time_of(state, event)), request=None)
    after = replace(insert(before, event.change, Moment(before.now)).state, expedited=(), published=before.plan)
    offers = [_offer(before, after, plan, names) for plan in _earliest_plans(after, names, progress)]
    dated = any(delivery.due for delivery in offers[0].quoted)
    return Quote(after, offers[0], offers[1], _on_date(state, event, names, progress) if dated else None)


def _on_date(state: State, event: Event, names: set[str], progress: OnProgress | None) -> OnDate:
    """Run the engine itself, with the shop's own policy and budget, so that the answer is the one it would give."""
    for step in steps(state, [event], state.instant or 0, progress):
        assert step.state
        for answer in step.answers:
            if isinstance(answer, Rejected):
                raise InputError(answer.faults)
            if names <= answer.state.orders.keys():
                offer = _offer(state, answer.state, with_backlog(answer.state), names)
                moved = answer.objectives.scheme_deviation if isinstance(answer, Published) else 0.0
                held = not names.isdisjoint(answer.state.backlog)
                quoted = [when_needed(state.shop, each) for each in offer.quoted] if held else offer.quoted
                return OnDate(Offer(quoted, offer.late, moved), held)
        if not names <= step.state.orders.keys():  # a timer, or a solve that was under way
            state = step.state
    raise AssertionError("every event is answered")


def _earliest_plans(state: State, names: set[str], progress: OnProgress | None) -> tuple[Plan, Plan]:
    """The plans that finish these orders of the backlog soonest: with nothing else moved, and with replanning."""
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
    outcome = run_request(replace(asking, request=request), progress=progress, robust=False)

    front = Alternatives(outcome.keys, tuple(state.shop.stage_of), (), 0)
    unmoved = min((candidate for candidate in outcome.candidates if not candidate.complete), key=_rank)
    return plan_of(state, front, unmoved), plan_of(state, front, min(outcome.candidates, key=_rank))


def _rank(candidate: Candidate) -> tuple[float, ...]:
    figures = candidate.objectives
    return (
        candidate.breach,
        round(candidate.expedited_lateness, 9),
        round(figures.tardiness, 6),
        figures.scheme_deviation,
    )


def _offer(before: State, after: State, plan: Plan, names: set[str]) -> Offer:
    """`plan` holds the quoted orders, which are among those of `after` and not of `before`."""
    shop = after.shop
    was_late = {(d.order.id, d.due): d.late for d in deliveries(shop, before.orders.values(), with_backlog(before))}
    due = deliveries(shop, after.orders.values(), plan)
    others = [d for d in due if d.order.id not in names and d.late_elapsed and d.completion > after.now]
    return Offer(
        [delivery for delivery in due if delivery.order.id in names],
        [(delivery, was_late.get((delivery.order.id, delivery.due), 0)) for delivery in others],
        scheme_deviation(shop, before.plan, plan),
    )

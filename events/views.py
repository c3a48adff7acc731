"""Answers to questions, as JSON: explanations, quotes, and other plans of the front."""

from collections import defaultdict
from typing import TYPE_CHECKING, get_args

from domain.faults import refusal
from domain.handlers.adopt import alternative
from domain.handlers.lookup import find_order
from domain.model.objectives import deliveries
from domain.model.state import State
from domain.queries.explain import Explanation, Kind, explain
from domain.time.moments import Moment
from domain.time.units import to_hours
from domain.wording import listing, orders_named, sentence, span
from events.rows import Row, Rows

if TYPE_CHECKING:
    from domain.queries.quote import Offer, Quote


def explanations(state: State, order: str | None = None) -> list[Row]:
    """One for each delivery of an order, or of all orders."""
    if order in state.backlog:
        until = f" until the cycle ends at {state.say(state.cycle_end)}" if state.cycle_end else ""
        raise refusal("order", f"order {order} is not planned yet: it is held in the backlog{until}")
    orders = list(state.orders.values()) if order is None else [find_order(state, order)]
    if order is not None and not orders[0].wanted:
        raise refusal("order", f"order {order} is cancelled")
    rows = Rows(state)
    return [_explanation(rows, each) for each in explain(state, orders)]


def _explanation(rows: Rows, explanation: Explanation) -> Row:
    totals = dict.fromkeys(get_args(Kind), 0)
    for part in explanation.parts:
        totals[part.kind] += part.end - part.start
    return {
        **rows.delivery(explanation.delivery),
        "batch": explanation.batch,
        "summary": _summary(rows.state, explanation, totals),
        "totals": {kind: to_hours(time) for kind, time in totals.items()},
        "parts": [
            {
                "kind": part.kind,
                "hours": to_hours(part.end - part.start),
                **rows.period("", part.start, part.end),
                "stage": part.stage,
                "machine": part.machine,
                "behind": part.behind and part.behind.order,
                "pinned": bool(part.behind and part.behind.pinned),
            }
            for part in explanation.parts
        ],
    }


def _summary(state: State, explanation: Explanation, totals: dict[str, int]) -> str:
    delivery = explanation.delivery
    verdict = f", {span(delivery.late)} late" if delivery.late else ", on time" if delivery.due else ""
    shares = listing((f"{span(time)} {_SHARE[kind]}" for kind, time in totals.items() if time), len(totals))
    waits: dict[str | None, int] = defaultdict(int)
    for part in explanation.parts:
        if part.behind:
            waits[part.machine] += part.end - part.start
    longest = ""
    if waits:
        machine = max(waits, key=waits.__getitem__)
        ahead = [part.behind for part in explanation.parts if part.behind and part.machine == machine]
        names = orders_named(f"{op.order} (pinned)" if op.pinned else op.order for op in ahead)
        own = all(op.order == delivery.order.id for op in ahead)
        longest = (
            f"the longest wait is {span(waits[machine])} for {machine}, behind {'its own batches' if own else names}"
        )
    finish = f"order {delivery.order.id} finishes at {state.say(delivery.completion)}{verdict}"
    return sentence(f"{finish}, after {shares}" if shares else finish, longest)


_SHARE = {
    "release": "before it was received or released",
    "processing": "of processing",
    "changeover": "of changeover",
    "transfer": "of transfer",
    "downtime": "of downtime",
    "waiting": "of waiting",
}


def quotation(quote: "Quote") -> Row:
    state, rows = quote.state, Rows(quote.state)
    return {
        "shop": state.shop.id,
        "version": state.version,
        **rows.time("at", Moment(state.now, state.now_instant)),
        "nothing_moved": _offer(rows, quote.nothing_moved),
        "replanned": _offer(rows, quote.replanned),
    }


def _offer(rows: Rows, offer: "Offer") -> Row:
    return {
        **rows.time("completion", max(delivery.completion for delivery in offer.quoted)),
        "deliveries": [rows.delivery(delivery) for delivery in offer.quoted],
        "late": [rows.delivery(delivery) | {"late_before": to_hours(before)} for delivery, before in offer.late],
        "scheme_deviation": round(offer.scheme_deviation, 6),
    }


def preview(state: State, version: int, index: int) -> Row:
    """The fields of the published plan that would differ with another plan of its front."""
    plan, rows = alternative(state, version, index), Rows(state)
    fields: Row = {
        "operations": rows.operations(plan),
        "deliveries": [rows.delivery(delivery) for delivery in deliveries(state.orders.values(), plan)],
        "changes": rows.changes(state.plan, plan),
        "layout": rows.layout(plan),
    }
    return fields | ({"objectives": rows.objectives(state.front.candidates[index].objectives)} if state.front else {})


def present(state: State) -> Row:
    """The fields of the published plan that can change with no new version, and what a form may offer."""
    rows = Rows(state)
    return {
        **rows.time("at", Moment(state.now, state.now_instant)),
        "backlog": list(state.backlog),
        "held": rows.held(),
        "deliveries": [rows.delivery(delivery) for delivery in deliveries(state.orders.values(), state.published)],
        "operations": rows.operations({key: op for key, op in state.published.items() if op.order in state.orders}),
        "products": list(state.shop.products),
    }

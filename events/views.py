"""Answers to questions, as JSON: explanations, quotes, the accuracy of standard times, and other plans of the front."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, get_args

from domain.faults import refusal
from domain.handlers.adopt import alternative
from domain.handlers.lookup import find_order
from domain.handlers.retraction import retract
from domain.model.objectives import deliveries
from domain.model.state import State
from domain.queries.accuracy import compared, samples
from domain.queries.causes import Kind
from domain.queries.explain import Explanation, Part, explain
from domain.time.units import to_hours
from domain.wording import listing, orders_named, sentence, span
from events.layout import surroundings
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
    totals, between = dict.fromkeys(get_args(Kind), 0), rows.state.shop.hours.between
    for part in explanation.parts:
        totals[part.kind] += between(part.start, part.end)
    return {
        **rows.delivery(explanation.delivery),
        "batch": explanation.batch,
        "summary": _summary(rows.state, explanation, totals),
        "totals": {kind: to_hours(time) for kind, time in totals.items()},
        "parts": [
            {
                "kind": part.kind,
                "hours": to_hours(between(part.start, part.end)),
                **rows.period("", part.start, part.end),
                "step": part.step,
                "stage": part.stage,
                "machine": part.machine,
                "behind": part.behind and part.behind.order,
                "resource": part.resource,
                "pinned": part.kind == "pin" or bool(part.behind and part.behind.pinned),
            }
            for part in explanation.parts
        ],
    }


def _summary(state: State, explanation: Explanation, totals: dict[str, int]) -> str:
    delivery, between = explanation.delivery, state.shop.hours.between
    late = delivery.late or delivery.late_elapsed
    verdict = f", {span(late)} late" if late else ", on time" if delivery.due else ""
    shares = listing((f"{span(time)} {_SHARE[kind]}" for kind, time in totals.items() if time), len(totals))
    waits: dict[str | None, int] = defaultdict(int)
    for part in explanation.parts:
        if part.behind and part.kind == "waiting":
            waits[part.machine] += between(part.start, part.end)
    longest = ""
    if waits:
        machine = max(waits, key=waits.__getitem__)
        queued = (part for part in explanation.parts if part.kind == "waiting" and part.machine == machine)
        ahead = [part.behind for part in queued if part.behind]
        names = orders_named(f"{op.order} (pinned)" if op.pinned else op.order for op in ahead)
        own = all(op.order == delivery.order.id for op in ahead)
        longest = (
            f"the longest wait is {span(waits[machine])} for {machine}, behind {'its own batches' if own else names}"
        )
    finish = f"order {delivery.order.id} finishes at {state.say(delivery.completion)}{verdict}"
    return sentence(f"{finish}, after {shares}" if shares else finish, *_other_causes(state, explanation), longest)


def _other_causes(state: State, explanation: Explanation) -> Iterator[str]:
    parts = explanation.parts
    if pins := [_pin(state, explanation, part) for part in parts if part.kind == "pin"]:
        yield f"it is held back by the pin on {listing(pins)}"
    if inputs := [part.behind.order for part in parts if part.kind == "part" and part.behind]:
        yield f"it cannot start before {orders_named(inputs)} is complete"
    if resources := [part.resource for part in parts if part.resource]:
        yield f"it waits for {listing(resources)}"
    if loads := [f"{p.machine} with order {p.behind.order}" for p in parts if p.kind == "load" and p.behind]:
        yield f"it waits to share a load of {listing(loads)}"
    if closed := [part.machine for part in parts if part.kind == "shift" and part.machine]:
        yield f"it waits for the shift of {listing(closed)}"
    idle = [p for p in parts if p.kind == "waiting" and not p.behind and p.end > state.now]
    if time := sum(state.shop.hours.between(max(part.start, state.now), part.end) for part in idle):
        yield f"the plan leaves it for {span(time)} beside an idle {listing(str(part.machine) for part in idle)}"


def _pin(state: State, explanation: Explanation, part: Part) -> str:
    op = part.behind or state.published[explanation.delivery.order.id, explanation.batch, str(part.step)]
    name = op.step if op.order == explanation.delivery.order.id else op.name
    return f"{name} on {op.machine} until {state.say(op.start)}"


_SHARE = {
    "release": "before it was received or released",
    "lean": "before the lean plan needed it",
    "processing": "of processing",
    "changeover": "of changeover",
    "transfer": "of transfer",
    "downtime": "of downtime",
    "waiting": "of waiting",
    "cooling": "of required waiting between steps",
    "crew": "of waiting for a crew or a tool",
    "load": "of waiting for the rest of a load",
    "shift": "of waiting for a machine's shift",
    "part": "of waiting for a part",
    "limit": "of being held back for a waiting limit",
    "pin": "held by a pin",
}


def quotation(quote: "Quote") -> Row:
    state, rows, asked = quote.state, Rows(quote.state), quote.on_date
    return {
        "shop": state.shop.id,
        "version": state.version,
        **rows.time("at", state.now),
        "nothing_moved": _offer(rows, quote.nothing_moved),
        "replanned": _offer(rows, quote.replanned),
        **({"on_date": _offer(rows, asked.offer) | {"met": asked.met, "held": asked.held}} if asked else {}),
    }


def _offer(rows: Rows, offer: "Offer") -> Row:
    return {
        **rows.time("completion", max(delivery.completion for delivery in offer.quoted)),
        "deliveries": [rows.delivery(delivery) for delivery in offer.quoted],
        "late": [rows.delivery(delivery) | {"late_before": to_hours(before)} for delivery, before in offer.late],
        "scheme_deviation": round(offer.scheme_deviation, 6),
    }


def accuracy(state: State) -> Row:
    """Each list has the largest difference between reported and standard hours first."""
    found, rows = samples(state), Rows(state)

    def by(*fields: str) -> list[Row]:
        groups = compared(found, lambda sample: tuple(getattr(sample, field) for field in fields))
        return [
            {
                **dict(zip(fields, names, strict=True)),
                "operations": group.operations,
                "standard_hours": to_hours(group.standard),
                "reported_hours": to_hours(group.reported),
                "ratio": round(group.reported / group.standard, 3),
                "median_ratio": round(group.median_ratio, 3),
            }
            for names, group in groups.items()
        ]

    return {
        "shop": state.shop.id,
        "operations": len(found),
        **rows.time("from", min((sample.start for sample in found), default=None)),
        **rows.time("until", max((sample.end for sample in found), default=None)),
        "machines": by("machine"),
        "products": by("product"),
        "standards": by("product", "step", "machine"),
    }


def preview(state: State, version: int, index: int) -> Row:
    """The fields of the published plan that would differ with another plan of its front."""
    plan, rows = alternative(state, version, index), Rows(state)
    fields: Row = {
        "operations": rows.operations(plan),
        "deliveries": [rows.delivery(delivery) for delivery in deliveries(state.shop, state.orders.values(), plan)],
        "changes": rows.changes(state.plan, plan),
        **surroundings(rows, plan),
    }
    return fields | ({"objectives": rows.objectives(state.front.candidates[index].objectives)} if state.front else {})


def retractable(state: State) -> list[Row]:
    """The events that `event.retracted` knows, newest first. One that is `blocked_by` a later one would be refused."""
    rows = Rows(state)
    return [
        {
            "id": entry.id,
            "source": entry.source,
            "type": entry.types[0],
            "inner_types": list(entry.types[1:]),
            "summary": sentence(entry.summary),
            **rows.time("at", entry.time),
            "blocked_by": later and later.id,
        }
        for entry, later in reversed(retract.retractable(state))
    ]


def present(state: State) -> Row:
    """The fields of the published plan that can change with no new version, and what a form may offer."""
    rows, plan = Rows(state), {key: op for key, op in state.published.items() if op.order in state.orders}
    return {
        **rows.time("at", state.now),
        "backlog": list(state.backlog),
        "held": rows.held(),
        "deliveries": [
            rows.delivery(delivery) for delivery in deliveries(state.shop, state.orders.values(), state.published)
        ],
        "operations": rows.operations(plan),
        **surroundings(rows, plan),
        "products": list(state.shop.products),
    }

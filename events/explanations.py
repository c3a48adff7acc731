"""Why each delivery is finished when it is, as JSON with a sentence that sums it up."""

from collections import defaultdict
from collections.abc import Iterator
from typing import get_args

from domain.faults import refusal
from domain.handlers.lookup import find_order
from domain.model.state import State
from domain.queries.causes import Kind
from domain.queries.explain import Explanation, Part, explain
from domain.time.units import to_hours
from domain.wording import listing, orders_named, sentence, span
from events.rows import Row, Rows

_SHARE = {
    "release": "of not yet being released",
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

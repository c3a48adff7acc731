"""Answers to questions, as JSON: quotes, the accuracy of standard times, and other plans of the front."""

from typing import TYPE_CHECKING

from domain.handlers.adopt import alternative
from domain.handlers.retraction import retract
from domain.model.objectives import deliveries
from domain.model.state import State
from domain.queries.accuracy import compared, samples
from domain.time.units import to_hours
from domain.wording import sentence
from events.rows import Row, Rows
from events.surroundings import surroundings

if TYPE_CHECKING:
    from domain.queries.quote import Offer, Quote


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


def front_plan(state: State, version: int, index: int) -> Row:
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

"""How far the service has got."""

from typing import Any

from domain.model.objectives import deliveries
from domain.model.plan import makespan
from domain.time.units import to_hours
from events.store import heartbeats
from events.store.codec import FormatError
from events.store.database import Database
from events.store.shops import Shops
from events.store.survey import survey


def unanswered(database: Database) -> int:
    """Events that await their turn."""
    return survey(database).awaiting_turn


def settled(database: Database, shop: str) -> bool:
    """Whether all input is routed, and a shop on an event clock has nothing left to do."""
    with database.redis.pipeline(transaction=False) as in_turn:
        in_turn.xlen(database.keys.service("events")).zscore(database.keys.service("due"), shop)
        unread, due = in_turn.execute()
    return not unread and due is None


def service_status(database: Database) -> dict[str, Any]:
    return {
        "workers": [worker._asdict() for worker in heartbeats.alive(database)],
        "unanswered": unanswered(database),
        "dead_letters": database.redis.xlen(database.keys.service("dead")),
        "warnings": database.risks(),
    }


def shop_status(shops: Shops, shop: str) -> dict[str, Any]:
    summary = {"shop": shop, "unanswered": shops.database.redis.llen(shops.database.keys.shop("inbox", shop))}
    try:
        state = shops.load(shop).state
    except FormatError as error:
        return summary | {"error": str(error)}
    if state is None:
        return summary | {"error": "its state is missing"}
    return summary | {
        "version": state.version,
        "orders": len(state.orders),
        "backlog": len(state.backlog),
        "makespan": to_hours(state.shop.hours.worked(makespan(state.published))),
        "late_orders": len(
            {d.order.id for d in deliveries(state.shop, state.orders.values(), state.published) if d.late_elapsed}
        ),
        "solving": state.request is not None,
    }

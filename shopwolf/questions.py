"""Questions about a shop that change nothing: quotes and dry runs. Each solves in this process."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from domain.engine import decide
from domain.faults import Fault, InputError, refusal, suggestion
from domain.handlers.clock import on_wall
from domain.model.answers import Rejected
from domain.model.changes import Insert
from domain.model.state import State
from events import views
from events.address import address_of
from events.reader import read_event
from events.store.shops import Shops
from shopwolf.local import LocalService
from shopwolf.story import Json, encoded

Progress = Callable[[float], None] | None


def current_state(shops: Shops, shop: str) -> State:
    """A running shop's state, with its clock brought up to date."""
    snapshot = shops.load(shop)
    if (state := snapshot.state) is None:
        raise refusal("shop", f"there is no shop '{shop}'{suggestion(shop, shops.names())}")
    return on_wall(state, snapshot.instant) if state.shop.clock == "wall" else state


def brought_up_to_date(plan: Json, shops: Shops) -> Json:
    """A published plan with what has changed since without a new version, such as held orders, labels and statuses."""
    state = current_state(shops, plan["shop"])
    if state.version != plan["version"] or state.request:
        return plan
    present = views.present(state)
    return plan | {field: present[field] for field in ("backlog", "held", "deliveries", "operations")}


def quote(state: State, data: Json, progress: Progress = None) -> Json:
    """`data` is that of an `order.inserted`. Orders with no id are given one."""
    from domain.queries import quote as promising  # brings in numba

    if isinstance(orders := data.get("orders"), list):
        names = ["quote" if len(orders) == 1 else f"quote-{n}" for n in range(1, len(orders) + 1)]
        orders = [
            o | {"id": o.get("id") or n} if isinstance(o, dict) else o for o, n in zip(orders, names, strict=True)
        ]
        data = data | {"orders": orders}
    raw = encoded({"id": "quote", "type": "order.inserted", "subject": state.shop.id, "data": data})
    event = read_event(raw)
    if event.faults or not isinstance(event.change, Insert):
        raise InputError(event.faults)
    return views.quotation(promising.quote(state, event, progress))


def faults_of(state: State, raw: bytes) -> tuple[Fault, ...]:
    """Why an event would be rejected, if it would be. Nothing is solved."""
    step = decide(replace(state, request=None), [read_event(raw)], state.instant or 0)
    return next((answer.faults for answer in step.answers if isinstance(answer, Rejected)), ())


def dry_run(
    state: State | None, shop: str, events: Sequence[bytes], instant: int, progress: Progress = None
) -> list[Json]:
    """The messages that the events would bring about. If a solve is under way, its plan comes first."""
    service = LocalService(progress)
    service.states[shop] = state
    if others := {address_of(raw).shop for raw in events} - {shop}:
        raise refusal("subject", f"is '{min(others)}', but this is a dry run on shop '{shop}'")
    return [message for raw in events for message in service.answer(raw, instant)]

"""A shop and its events as the entries that a replay sends, with or without the queue."""

import json
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from domain.faults import Fault, InputError, refusal
from events.address import parse
from events.fields import as_id
from shopwolf.files import Document, read_shop

Json = dict[str, Any]
ShopSource = Mapping[str, Any] | str | Path
EventSource = Mapping[str, Any] | str | bytes

EXAMPLES = Path(__file__).parent / "examples"  # each folder has a shop.json and a story.jsonl
POLICY_OPTIONS = ("preset", "prefer")
SOLVER_OPTIONS = ("algorithm", "seed", "evaluations", "time_limit", "islands")


def encoded(event: EventSource) -> bytes:
    """Text goes as it is, even if it is malformed: it is for the service to refuse."""
    if isinstance(event, bytes):
        return event
    if isinstance(event, str):
        return event.encode(errors="backslashreplace")
    try:
        return json.dumps(dict(event), default=_iso, separators=(",", ":")).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise refusal("", f"cannot be written as JSON: {error}") from None


def _iso(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"a value of type {type(value).__name__}")


def document_of(shop: ShopSource) -> Document:
    return Document(dict(shop), "shop") if isinstance(shop, Mapping) else read_shop(shop)


def configuring(shop: Json, event_id: str) -> Json:
    """The `shop.configured` event for a shop. One with no usable id still goes, to be told all its faults."""
    try:
        subject = as_id(shop.get("id"))
    except ValueError:
        subject = "unnamed"
    return {"id": event_id, "source": "urn:shopwolf", "type": "shop.configured", "subject": subject, "data": shop}


def errors_of(message: Json, document: Document | None = None) -> InputError:
    """The faults of an `event.rejected`, at their places in the file that the event was made from."""
    faults = [Fault(error["field"], error["message"]) for error in message["data"]["errors"]]
    return InputError(map(document.locate, faults) if document else faults)


def unless_rejected(message: Json, document: Document) -> Json:
    if message["type"] == "event.rejected":
        raise errors_of(message, document)
    return message


def entries(shop: Json, events: Iterable[EventSource], options: Mapping[str, Any]) -> list[bytes]:
    """The shop's configuration and then its events. Every configuration gets the event clock, and the options."""
    if unknown := options.keys() - {*POLICY_OPTIONS, *SOLVER_OPTIONS}:
        raise TypeError(f"unknown options: {', '.join(sorted(unknown))}")
    found = [encoded(configuring(_overridden(shop, options), "shop"))]
    for raw in map(encoded, events):
        try:
            event = parse(raw)
        except InputError:
            event = {}
        if event.get("type") == "shop.configured" and isinstance(event.get("data"), dict):
            raw = encoded(event | {"data": _overridden(event["data"], options)})
        found.append(raw)
    return found


def _overridden(shop: Json, options: Mapping[str, Any]) -> Json:
    """Values that are wrong in the file are left for validation to name."""
    shop = dict(shop)
    if shop.get("clock") in (None, "wall"):
        shop["clock"] = "event"
    for section, names in (("policy", POLICY_OPTIONS), ("solver", SOLVER_OPTIONS)):
        given = {name: options[name] for name in names if options.get(name) is not None}
        if given and isinstance(own := shop.get(section) or {}, dict):
            budget = {"evaluations", "time_limit"} if given.keys() & {"evaluations", "time_limit"} else set()
            shop[section] = {name: value for name, value in own.items() if name not in budget} | given
    return shop

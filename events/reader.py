"""From an entry's bytes to the domain's event."""

from functools import partial

from domain.faults import Fault, InputError, suggestion
from domain.model.changes import Configure, Event
from events.address import Address, Opened, opened
from events.cloudevents import plain_form
from events.incoming import EVENT_TYPES, Envelope
from events.validation import validated


def read_event(raw: bytes, address: Address | None = None) -> Event:
    """`address`, if given, takes the place of the entry's own. An InputError means that the entry has none."""
    entry = opened(raw)
    return event_in(entry._replace(address=address) if address else entry)


def event_in(entry: Opened) -> Event:
    """Never raises: what is wrong with the message comes along as the event's faults."""
    address, document, unread = entry
    event = partial(Event, address.id, address.digest, source=address.source)
    if unread:
        return event(None, faults=unread)
    try:
        document = plain_form(document)
    except InputError as error:
        return event(None, faults=_printable(list(error.faults)))
    kind, given = document.get("type"), document.get("data")
    envelope, faults = validated(Envelope, dict(document))
    if given is None:
        faults += [
            Fault(name[:200], "is not a known field; did you mean 'data'?") for name in document if _near_data(name)
        ]
    if not isinstance(kind, str) or not isinstance(given, dict | None):
        return event(None, faults=_printable(faults))
    if kind not in EVENT_TYPES:
        hint = suggestion(kind, EVENT_TYPES) or f"; known: {', '.join(EVENT_TYPES)}"
        return event(None, faults=_printable([*faults, Fault("type", f"'{kind[:60]}' is unknown{hint}")]))
    data, more = validated(EVENT_TYPES[kind], given or {})
    change = data.change() if data else None
    if isinstance(change, Configure) and change.id != address.shop:
        more.append(Fault("subject", f"is '{address.shop}', but the shop's id is '{change.id}'"))
    time = envelope.time if envelope else None
    return event(change, data.at if data else None, time, _printable(faults + more), type=kind)


def _near_data(name: str) -> bool:
    return name != "data" and bool(suggestion(name.lower(), ["data"]))


def _printable(faults: list[Fault]) -> tuple[Fault, ...]:
    """JSON can spell half of a surrogate pair, which no encoder will write back."""
    return tuple(
        Fault(*(text.encode(errors="backslashreplace").decode() for text in (fault.field, fault.message)))
        for fault in faults
    )

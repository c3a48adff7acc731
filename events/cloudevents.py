"""The other ways in which CloudEvents lets an event be written, brought to the one that the models read."""

import base64
import re
from typing import Any

from domain.faults import Fault, InputError, refusal
from events.address import parse

_LEAP_SECOND = re.compile(r"(?<=[Tt ]\d\d:\d\d:)60(\.\d+)?")


def plain_form(event: dict[str, Any]) -> dict[str, Any]:
    """The event with `data_base64` decoded into `data`, and a leap second in `time` put at the end of its minute."""
    if isinstance(time := event.get("time"), str) and _LEAP_SECOND.search(time):
        event = event | {"time": _LEAP_SECOND.sub("59.999", time)}
    if event.get("data_base64") is None:
        return event
    return {name: value for name, value in event.items() if name != "data_base64"} | {"data": _decoded(event)}


def is_json(content_type: str) -> bool:
    kind = content_type.partition(";")[0].strip().lower()
    return kind.endswith(("/json", "+json"))


def data_in(content: bytes, field: str) -> dict[str, Any] | None:
    """An event's data from its bytes, with any fault put at `field`. No bytes are no data."""
    if content.strip() in (b"", b"null"):
        return None
    try:
        return parse(content)
    except InputError as error:
        # What `parse` says of a value that is not an object speaks of a whole event.
        reasons = ("must hold a JSON object" if "JSON object" in f.message else str(f) for f in error.faults)
        raise InputError(Fault(field, reason) for reason in reasons) from None


def _decoded(event: dict[str, Any]) -> dict[str, Any] | None:
    if event.get("data") is not None:
        raise refusal("data_base64", "cannot be given together with `data`")
    # Senders label any bytes as an octet stream, so the content decides and not `datacontenttype`.
    try:
        content = base64.b64decode(event["data_base64"], validate=True)
    except (TypeError, ValueError):
        raise refusal("data_base64", "must be text in Base64") from None
    return data_in(content, "data_base64")

"""The first look at an entry's bytes: is it JSON, and whose event is it?"""

import hashlib
import json
import math
import re
from collections import Counter
from itertools import islice
from typing import Any, NamedTuple

from domain import limits
from domain.faults import Fault, InputError, refusal
from events.fields import as_id

LONGEST_ANSWERED_ID = 10_000
_NESTING = frozenset((dict, list))
_TOKENS = re.compile(rb'"(?:[^"\\]++|\\.)*+"\s*+:?|[\[{]++|[\]}]++|-?\d++')


class Address(NamedTuple):
    shop: str
    id: str
    digest: str  # of source and id: what a repeat has in common with the original
    source: str = ""


class Opened(NamedTuple):
    address: Address
    document: dict[str, Any]
    faults: tuple[Fault, ...]  # why the JSON was not read, beyond its outer attributes


def parse(raw: bytes) -> dict[str, Any]:
    """The JSON object in `raw`, within the limits on size and nesting."""
    if len(raw) > limits.MESSAGE_BYTES:
        raise refusal("", f"the event is {len(raw):,} bytes long, and the limit is {limits.MESSAGE_BYTES:,}")
    too_deep = refusal("", f"the event is nested more than {limits.NESTING} deep")
    try:
        document = json.loads(raw, parse_int=_integer, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise too_deep from None
    except json.JSONDecodeError as error:
        raise refusal("", f"not JSON: {error.msg} at character {error.pos + 1}") from None
    except UnicodeDecodeError as error:
        raise refusal("", f"not UTF-8 text at byte {error.start + 1}") from None
    if not isinstance(document, dict):
        raise refusal("", "an event must be a JSON object with id, type, subject and data")
    level: list[Any] = [document]
    for _ in range(limits.NESTING):
        inside = (each.values() if isinstance(each, dict) else each for each in level)
        if not (level := [value for values in inside for value in values if type(value) in _NESTING]):
            return document
    raise too_deep


def address_of(raw: bytes) -> Address:
    """Where the answer goes. An InputError means that there is nobody to answer."""
    return opened(raw).address


def opened(raw: bytes) -> Opened:
    """The address with the JSON that it was read from. An InputError means that there is nobody to answer."""
    unread: tuple[Fault, ...] = ()
    try:
        document = parse(raw)
    except InputError as error:
        document, unread = _top_level(raw), error.faults
    found, faults = [], list(unread)
    for name, longest in (("subject", limits.ID_LENGTH), ("id", LONGEST_ANSWERED_ID)):
        try:
            found.append(as_id(document.get(name), longest))
        except ValueError as error:
            faults += [] if unread else [Fault(name, str(error) if name in document else "is required")]
    if len(found) < 2:
        raise InputError(faults)
    digest = hashlib.blake2b(json.dumps([document.get("source") or "", found[1]]).encode(), digest_size=12)
    return Opened(Address(found[0], found[1], digest.hexdigest(), _source_of(document)), document, unread)


def _source_of(document: dict[str, Any]) -> str:
    """The source as an answer gives it back. One that is not valid is cut or escaped until it can be written."""
    source = document.get("source") or ""
    text = source if isinstance(source, str) else json.dumps(source)
    return text[:LONGEST_ANSWERED_ID].encode(errors="backslashreplace").decode()


def _integer(digits: str) -> float:
    """A number too long to be meant is refused by its field, as infinity would be."""
    return int(digits) if len(digits) <= limits.ID_LENGTH else math.inf


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise refusal(name[:200], "is given twice in one object")
    return found


def _top_level(raw: bytes) -> dict[str, Any]:
    """The outer text and number attributes of an object that is too large, too deep or too ambiguous to read.

    Text that is cut short yields nothing, so that the producer can send the whole event again under the same id.
    """
    found: dict[str, Any] = {}
    depth, name = 0, None
    for match in islice(_TOKENS.finditer(raw), 500_000):
        token = match[0]
        if token[:1] in b"[{]}":
            depth, name = depth + len(token) * (1 if token[:1] in b"[{" else -1), None
        elif depth == 1 and len(token) <= LONGEST_ANSWERED_ID:
            try:
                value = json.loads(token.rstrip(b": \t\r\n"))
            except ValueError:
                return {}
            if name is not None and not token.endswith(b":"):
                found[name] = value
            name = value if token.endswith(b":") else None
    return found if raw.rstrip().endswith(b"}") and (depth == 0 or len(raw) > 500_000) else {}

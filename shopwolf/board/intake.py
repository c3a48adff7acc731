"""The events in an HTTP request, in any of CloudEvents' three modes: structured, binary or batch."""

import json
import re
from typing import Annotated, NamedTuple
from urllib.parse import unquote_to_bytes

from fastapi import Depends, Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from domain.faults import Fault, InputError, refusal
from events.address import parse
from events.cloudevents import data_in, is_json
from events.store.sending import Addressed
from events.validation import MOST_FAULTS
from shopwolf.board.bodies import json_body, limited_body, media_type
from shopwolf.client import addressed
from shopwolf.story import Json

BATCH_TYPE = "application/cloudevents-batch+json"
MOST_IN_A_BATCH = 10_000

_SPACE = re.compile(r"[ \t\r\n]*")


class Posted(NamedTuple):
    documents: list[Json]  # each event as it was read
    events: list[Addressed]
    is_batch: bool


async def _posted(request: Request) -> Posted:
    """Another site cannot send any of these without asking first: each needs a JSON type or a `ce-` header."""
    kind = media_type(request)
    if kind == BATCH_TYPE:
        return await run_in_threadpool(_batch, await limited_body(request))
    if kind.startswith("application/cloudevents") or "ce-specversion" not in request.headers:
        return await run_in_threadpool(_structured, await json_body(request))
    if kind and not is_json(kind):
        raise HTTPException(415, "in binary mode the body is the event's data, and its Content-Type must be JSON")
    return await run_in_threadpool(_binary, request.headers, await limited_body(request))


PostedEvents = Annotated[Posted, Depends(_posted)]


def _structured(body: bytes) -> Posted:
    document = parse(body)
    return Posted([document], [addressed(document if document.get("id") is None else body)], False)


def _binary(headers: Headers, body: bytes) -> Posted:
    document: Json = {}
    for header, value in headers.items():
        if header.startswith("ce-") and (name := header.removeprefix("ce-")) not in ("data", "data_base64"):
            if name in document:
                raise refusal(header, "is given twice")
            document[name] = _attribute(header, value)
    if (data := data_in(body, "data")) is not None:
        document["data"] = data
    return Posted([document], [addressed(document)], False)


def _attribute(header: str, value: str) -> str:
    """A header's value may be in double quotes, and is percent-encoded UTF-8."""
    if len(value) > 1 and value[0] == value[-1] == '"':
        value = re.sub(r"\\(.)", r"\1", value[1:-1])
    try:
        return unquote_to_bytes(value.encode("latin-1")).decode()
    except UnicodeError:
        raise refusal(header, "is not percent-encoded UTF-8") from None


def _batch(body: bytes) -> Posted:
    """If any event in it could not be answered, the whole batch is refused."""
    batch, faults = Posted([], [], True), list[Fault]()
    for index, text in enumerate(_members(body)):
        try:
            one = _structured(text.encode())
        except InputError as error:
            faults += [Fault(f"[{index}].{each.field}".rstrip("."), each.message) for each in error.faults]
        else:
            batch.documents.extend(one.documents)
            batch.events.extend(one.events)
    if faults:
        raise InputError(faults[:MOST_FAULTS])
    return batch


def _members(body: bytes) -> list[str]:
    """The text of each member of a JSON array, so that each is queued just as it was written."""
    try:
        text = body.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise refusal("", f"not UTF-8 text at byte {error.start + 1}") from None

    def after_space(position: int) -> int:
        return _SPACE.match(text, position).end()  # type: ignore[union-attr]

    decoder, members, position = json.JSONDecoder(parse_int=str), list[str](), after_space(0)
    if re.fullmatch(r"\s*\[\s*\]\s*", text):
        return []
    while text.startswith("," if members else "[", position):
        if len(members) == MOST_IN_A_BATCH:
            raise HTTPException(413, f"the limit for a batch is {MOST_IN_A_BATCH:,} events")
        start = after_space(position + 1)
        try:
            _, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise refusal(f"[{len(members)}]", f"not JSON: {error.msg} at character {error.pos + 1}") from None
        except RecursionError:
            raise refusal(f"[{len(members)}]", "is nested too deep") from None
        members.append(text[start:end])
        position = after_space(end)
    if not members or text[position:].rstrip() != "]":
        raise refusal("", "a batch must be a JSON array of events")
    return members

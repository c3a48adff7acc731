"""Reading a request's body, within the limit on its size."""

from fastapi import Request
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from domain import limits


def media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def json_body(request: Request) -> bytes:
    """Another site cannot send these types without asking first."""
    if media_type(request) not in ("application/json", "application/cloudevents+json"):
        raise HTTPException(415, "the Content-Type must be application/json")
    return await limited_body(request)


async def limited_body(request: Request) -> bytes:
    """A request's bytes, counted as they come."""
    too_large = HTTPException(413, f"the limit for a body is {limits.MESSAGE_BYTES:,} bytes")
    if int(request.headers.get("content-length", 0)) > limits.MESSAGE_BYTES:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limits.MESSAGE_BYTES:
                raise too_large
    except ClientDisconnect:
        raise HTTPException(400, "the body was cut short") from None
    return bytes(body)

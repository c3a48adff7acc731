"""Following a shop's answers. It polls, so that a reader who waits holds neither a thread nor a connection."""

import asyncio
import contextlib
import json
import time
from collections.abc import AsyncIterator

from starlette.concurrency import run_in_threadpool

from events.address import Address
from events.store import feed
from events.store.database import UNAVAILABLE
from shopwolf.board.backend import Backend
from shopwolf.story import Json

STREAM_POLL_SECONDS = 0.2
ANSWER_POLL_SECONDS = 0.03
HEARTBEAT_SECONDS = 15  # proxies close a stream that is silent for long


async def _pages(backend: Backend, shop: str, cursor: str, pause: float) -> AsyncIterator[list[tuple[str, bytes]]]:
    """Until the board stops. A page is empty when nothing is new, or while the server is away."""
    while not backend.closing.is_set():
        found = []
        with contextlib.suppress(*UNAVAILABLE):
            found = await run_in_threadpool(feed.read_after, backend.database, shop, cursor)
        yield found
        if found:
            cursor = found[-1][0]
        else:
            await asyncio.sleep(pause)


async def answer_to(backend: Backend, event: Address, cursor: str, seconds: float) -> Json | None:
    """None if it does not come in time."""
    deadline = time.monotonic() + seconds
    with contextlib.suppress(feed.FellBehindError):
        async for page in _pages(backend, event.shop, cursor, ANSWER_POLL_SECONDS):
            if answer := await run_in_threadpool(_answer_in, page, event.id):
                return answer
            if time.monotonic() > deadline:
                break
    return None


def _answer_in(page: list[tuple[str, bytes]], event: str) -> Json | None:
    messages = (json.loads(text) for _, text in page)
    return next((message for message in messages if event in message["data"]["causes"]), None)


async def event_stream(backend: Backend, shop: str, cursor: str) -> AsyncIterator[bytes]:
    """Server-sent events. The first gives only the cursor, so that a reader who has had nothing can resume too."""
    yield f"retry: 1000\nid: {cursor}\n\n".encode()
    last_word = time.monotonic()
    while not backend.closing.is_set():
        try:
            async for page in _pages(backend, shop, cursor, STREAM_POLL_SECONDS):
                for position, text in page:
                    yield b"id: %b\ndata: %b\n\n" % (position.encode(), text)
                if time.monotonic() - last_word > HEARTBEAT_SECONDS:
                    last_word = time.monotonic()
                    yield b": still here\n\n"
        except feed.FellBehindError as error:
            cursor = await run_in_threadpool(feed.latest_cursor, backend.database, shop)
            yield f"event: fell-behind\nid: {cursor}\ndata: {json.dumps({'message': str(error)})}\n\n".encode()

"""Following a shop's answers. It polls, so that a reader who waits holds neither a thread nor a connection."""

import asyncio
import contextlib
import json
import time
from collections.abc import AsyncIterator

from starlette.concurrency import run_in_threadpool

from events.store import feed
from events.store.database import UNAVAILABLE
from events.store.sending import Awaited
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


async def answers_to(backend: Backend, awaited: Awaited, seconds: float) -> list[Json] | None:
    """Shop by shop, each in the order in which they were given. None if they do not all come in time."""
    deadline, answers = time.monotonic() + seconds, list[Json]()

    def read(page: list[tuple[str, bytes]]) -> None:
        answers.extend(filter(awaited.take, (json.loads(text) for _, text in page)))
        with contextlib.suppress(*UNAVAILABLE):
            awaited.send_again_if_lost()

    with contextlib.suppress(feed.FellBehindError):
        for shop, cursor in awaited.cursors.items():
            async for page in _pages(backend, shop, cursor, ANSWER_POLL_SECONDS):
                await run_in_threadpool(read, page)
                if not awaited.waits_for(shop):
                    break
                if time.monotonic() > deadline:
                    return None
    return None if awaited.open else answers


async def event_stream(backend: Backend, shop: str, cursor: str | None) -> AsyncIterator[bytes]:
    """Server-sent events. The first gives only the cursor, so that a reader who has had nothing can resume too.

    With no cursor the server is away, and the stream begins at the latest answer once it is back.
    """
    while cursor is None:
        if backend.closing.is_set():
            return
        yield b"retry: 1000\n\n"
        await asyncio.sleep(1)
        with contextlib.suppress(*UNAVAILABLE):
            cursor = await run_in_threadpool(feed.latest_cursor, backend.database, shop)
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

"""The public HTTP API. Ids go in the query, since a browser or a proxy would rewrite a path with `..` or `/` in it."""

from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import run_in_threadpool

from domain import limits
from events import views
from events.address import Address, parse
from events.outgoing import Message, PublishedData
from events.store import feed
from shopwolf import questions
from shopwolf.board import schemas, updates
from shopwolf.board.backend import Backend, Shared
from shopwolf.board.errors import json_response
from shopwolf.board.guards import json_body
from shopwolf.client import _addressed
from shopwolf.story import Json

LONGEST_WAIT_SECONDS = 600
CURSOR = r"^[0-9]{1,19}(-[0-9]{1,19})?$"

Body = Annotated[bytes, Depends(json_body)]
Shop = Annotated[str, Query(min_length=1, max_length=limits.ID_LENGTH, description="The shop's id.")]

router = APIRouter(
    prefix="/api/v1",
    generate_unique_id_function=lambda route: route.name,
    responses={
        "4XX": {"model": schemas.Errors, "description": "The request is refused."},
        503: {"model": schemas.Errors, "description": "Redis cannot be reached, or the board is stopping."},
    },
)


@router.post(
    "/events",
    response_model=Message,
    response_description="The answer, which may be an `event.rejected`.",
    responses={202: {"model": schemas.Queued, "description": "Queued, and not answered yet."}},
    openapi_extra=schemas.takes("Event"),
)
async def send_event(
    backend: Shared,
    body: Body,
    wait: Annotated[float, Query(ge=0, le=LONGEST_WAIT_SECONDS, description="Seconds to wait for the answer.")] = 0,
) -> Response:
    """Queue an event. A repeat of its `source` and `id` changes nothing, and gets the answer that the first got."""
    event, cursor = await run_in_threadpool(_queue, backend, body)
    if wait and (answer := await updates.answer_to(backend, event, cursor, wait)):
        return json_response(answer)
    return json_response({"shop": event.shop, "id": event.id}, 202)


@router.get("/shops")
def list_shops(backend: Shared) -> list[str]:
    """The ids of all shops."""
    return backend.client.shops()


@router.get(
    "/plan",
    response_model=PublishedData,
    responses={200: {"headers": {"Shopwolf-Cursor": {"schema": {"type": "string"}}}}},
)
def get_plan(backend: Shared, shop: Shop) -> Response:
    """The `data` of the latest `schedule.published`. Updates after `Shopwolf-Cursor` miss no later plan."""
    cursor, plan = backend.published(shop)
    return json_response(plan, headers={"Shopwolf-Cursor": cursor})


@router.get("/explanations", response_model=list[schemas.Explanation])
def explain(backend: Shared, shop: Shop, order: str | None = None) -> Response:
    """Why each delivery of an order, or of all orders, is finished when it is."""
    return json_response(views.explanations(backend.state(shop), order))


@router.post("/quote", response_model=schemas.Quote, openapi_extra=schemas.takes("QuoteRequest"))
async def quote(backend: Shared, shop: Shop, body: Body) -> Response:
    """When new orders could ship, with nothing else moved and with replanning. Changes nothing."""
    return json_response(
        await backend.solver.run(lambda progress: questions.quote(backend.state(shop), parse(body), progress))
    )


@router.post("/dry-run", response_model=list[Message], openapi_extra=schemas.takes("Event"))
async def dry_run(backend: Shared, body: Body) -> Response:
    """The messages that an event would bring about. Changes nothing."""

    def play(progress: questions.Progress) -> list[Json]:
        raw, event = _with_id(body)
        snapshot = backend.shops.load(event.shop)
        return questions.dry_run(snapshot.state, event.shop, [raw], snapshot.instant, progress)

    return json_response(await backend.solver.run(play))


@router.get(
    "/updates",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {"schema": {"type": "string"}}}}},
)
def follow_updates(
    backend: Shared,
    shop: Shop,
    after: Annotated[str | None, Query(pattern=CURSOR, description="A cursor; 0 is the oldest answer kept.")] = None,
    last_event_id: Annotated[str | None, Header(pattern=CURSOR, description="A cursor. It beats `after`.")] = None,
) -> Response:
    """A shop's answers as server-sent events, by default from now on. Each has a message as data and its cursor as id.

    If answers after the cursor are no longer kept, the event `fell-behind` says so and the stream goes on from now.
    """
    latest = feed.latest_cursor(backend.database, shop)  # also fails, while it still can, if the server is away
    stream = updates.event_stream(backend, shop, last_event_id or after or latest)
    return StreamingResponse(stream, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})


def _with_id(body: bytes) -> tuple[bytes, Address]:
    event = parse(body)
    return _addressed(event if event.get("id") is None else body)


def _queue(backend: Backend, body: bytes) -> tuple[Address, str]:
    """Also gives the cursor after which the answer will be found."""
    raw, event = _with_id(body)
    cursor = feed.answer_cursor(backend.database, event)
    backend.client.send(raw)
    return event, cursor

"""The public HTTP API. Ids go in the query, since a browser or a proxy would rewrite a path with `..` or `/` in it."""

from functools import cache
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from domain import limits
from domain.faults import refusal
from events import views
from events.address import parse
from events.explanations import explanations
from events.outgoing import Message, PublishedData
from events.store import feed
from events.store.database import UNAVAILABLE
from events.store.sending import Awaited
from shopwolf import questions
from shopwolf.board import previews, schemas, updates
from shopwolf.board.access import check_reports, role_of
from shopwolf.board.backend import Shared
from shopwolf.board.bodies import json_body
from shopwolf.board.errors import json_response
from shopwolf.board.intake import BATCH_TYPE, PostedEvents
from shopwolf.board.scene import same_version
from shopwolf.story import Json

LONGEST_WAIT_SECONDS = 600
CURSOR = r"^[0-9]{1,19}(-[0-9]{1,19})?$"

Body = Annotated[bytes, Depends(json_body)]
Shop = Annotated[str, Query(min_length=1, max_length=limits.ID_LENGTH, description="The shop's id.")]


def public_router() -> APIRouter:
    return APIRouter(
        prefix="/api/v1",
        generate_unique_id_function=lambda route: route.name,
        responses={
            "4XX": {"model": schemas.Errors, "description": "The request is refused."},
            503: {"model": schemas.Errors, "description": "Redis cannot be reached, or the board is stopping."},
        },
    )


router = public_router()


@router.post(
    "/events",
    response_model=Message | list[Message],
    response_description="The answer, which may be an `event.rejected`; for a batch, a list of its answers.",
    responses={202: {"model": schemas.Queued | list[schemas.Queued], "description": "Queued, and not answered yet."}},
    openapi_extra=schemas.takes("Event", batch_type=BATCH_TYPE),
)
async def send_event(
    request: Request,
    backend: Shared,
    posted: PostedEvents,
    wait: Annotated[float, Query(ge=0, le=LONGEST_WAIT_SECONDS, description="Seconds to wait for the answer.")] = 0,
) -> Response:
    """Queue an event, in CloudEvents' structured or binary mode, or a batch of them.

    A repeat of an event's `source` and `id` changes nothing, and gets the answer that the first got.
    """
    if role_of(request) != "plan":
        shops = [event.address.shop for event in posted.events]
        retractable = cache(lambda shop: views.retractable(backend.state(shop)))
        await run_in_threadpool(check_reports, posted.documents, shops, retractable)
    awaited = await run_in_threadpool(Awaited, backend.database, posted.events)
    await run_in_threadpool(awaited.send)
    if wait and (answers := await updates.answers_to(backend, awaited, wait)) is not None:
        return json_response(answers if posted.is_batch else answers[0])
    queued = [{"shop": event.address.shop, "id": event.address.id} for event in posted.events]
    return json_response(queued if posted.is_batch else queued[0], 202)


@router.get("/shops")
def list_shops(backend: Shared) -> list[str]:
    """The ids of all shops."""
    return backend.shops.names()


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
    return json_response(explanations(backend.state(shop), order))


@router.post("/quote", response_model=schemas.Quote, openapi_extra=schemas.takes("QuoteRequest"))
async def quote(backend: Shared, shop: Shop, body: Body) -> Response:
    """When new orders could ship, with nothing else moved and with replanning. Changes nothing."""
    return json_response(
        await backend.solver.run(lambda progress: questions.quote(backend.state(shop), parse(body), progress))
    )


@router.post("/dry-run", response_model=list[Message], openapi_extra=schemas.takes("Event"))
async def dry_run(backend: Shared, posted: PostedEvents) -> Response:
    """The messages that an event would bring about. Changes nothing."""
    if posted.is_batch:
        raise HTTPException(415, "a dry run takes one event, not a batch")

    def play(progress: questions.Progress) -> list[Json]:
        raw, event = posted.events[0]
        snapshot = backend.shops.load(event.shop)
        return questions.dry_run(snapshot.state, event.shop, [raw], snapshot.instant, progress)

    return json_response(await backend.solver.run(play))


@router.post("/preview", response_model=schemas.Preview, openapi_extra=schemas.takes("PreviewRequest"))
async def preview(
    backend: Shared,
    shop: Shop,
    body: Body,
    seconds: Annotated[float | None, Query(gt=0, le=600, description="The most that a solve may take.")] = None,
) -> Response:
    """What some events would do as one decision, and the event that publishes just that. Changes nothing."""

    def play(progress: questions.Progress) -> Response:
        if (events := parse(body).get("events")) is None:
            raise refusal("events", "is required")
        made = previews.preview(*same_version(backend, shop), events, seconds, progress)
        backend.previews.keep(made)
        return json_response(made.answer)

    return await backend.solver.run(play)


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
    accept: Annotated[str, Header(include_in_schema=False)] = "",
) -> Response:
    """A shop's answers as server-sent events, by default from now on. Each has a message as data and its cursor as id.

    If answers after the cursor are no longer kept, the event `fell-behind` says so and the stream goes on from now.
    """
    cursor = last_event_id or after
    try:
        cursor = cursor or feed.latest_cursor(backend.database, shop)
    except UNAVAILABLE:
        # An EventSource gives up for good after any status but 200, so its stream opens and waits for the server.
        if "text/event-stream" not in accept:
            raise
    stream = updates.event_stream(backend, shop, cursor)
    return StreamingResponse(stream, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})

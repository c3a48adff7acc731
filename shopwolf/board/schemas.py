"""The OpenAPI document, and the models that only the HTTP API has. They describe; they validate nothing."""

from functools import reduce
from operator import or_
from typing import Any, Literal, NotRequired

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel, Field, RootModel, create_model
from pydantic.json_schema import models_json_schema
from typing_extensions import TypedDict

from domain import limits
from domain.queries.explain import Kind
from events.fields import Id
from events.incoming import EVENT_TYPES, Data, Envelope, InnerEvent, OrderInserted
from events.row_types import DeliveryRow, ErrorRow, HeldRow
from events.shop_file import OrderEntry
from shopwolf.story import Json


class Errors(TypedDict):
    errors: list[ErrorRow]


class Queued(TypedDict):
    """The event is in the queue. Its answer will have `id` among its `causes`."""

    shop: str
    id: str


class LateRow(DeliveryRow):
    """`late_before` is how late it is without the quoted orders."""

    late_before: float


class Offer(TypedDict):
    """`deliveries` are those of the quoted orders, and `late` the others that would be late."""

    completion: float
    completion_at: NotRequired[str]
    deliveries: list[DeliveryRow]
    late: list[LateRow]
    scheme_deviation: float


class OfferOnDate(Offer):
    """What inserting the orders would do. If they would be `held`, their completion is the expected one."""

    met: bool
    held: bool


class Quote(TypedDict):
    shop: str
    version: int
    at: float
    at_at: NotRequired[str]
    nothing_moved: Offer
    replanned: Offer
    on_date: NotRequired[OfferOnDate]


class PartRow(TypedDict):
    """A wait is `behind` an order, which may be `pinned`, or for a `resource`."""

    kind: Kind
    hours: float
    start: float
    end: float
    start_at: NotRequired[str]
    end_at: NotRequired[str]
    step: str | None
    stage: str | None
    machine: str | None
    behind: str | None
    resource: str | None
    pinned: bool


class Explanation(DeliveryRow):
    """The story of a delivery's last `batch`. Its `parts`, and their `totals`, add up to `completion`."""

    batch: int
    summary: str
    totals: dict[Kind, float]
    parts: list[PartRow]


class ShiftedRow(DeliveryRow):
    """A delivery as it would be, with when it is finished in the plan in force."""

    previous_completion: float
    previous_completion_at: NotRequired[str]
    was_late: bool


class DifferenceRow(TypedDict):
    """How an order of an export differs from the shop's. `details` is for people."""

    order: str
    kind: Literal["new", "reopened", "changed", "progress", "closed", "finished"]
    details: str


class Preview(TypedDict):
    """`apply` is the event that publishes this `plan`. It is rejected if the shop has left `version`.

    `added` are the deliveries of orders that come into the plan, `held` the orders that come into the backlog, and
    `removed` the ids of those that leave.
    """

    id: str
    version: int
    later: list[ShiftedRow]
    earlier: list[ShiftedRow]
    added: list[DeliveryRow]
    held: list[HeldRow]
    removed: list[str]
    differences: NotRequired[list[DifferenceRow]]
    plan: Json
    apply: Json


class PreviewRequest(BaseModel):
    """The events to try together, each with its `type` and `data`."""

    events: list[InnerEvent]


class Upload(TypedDict):
    """The `event` has not been sent."""

    event: Json
    warnings: list[str]


class QuotedOrder(OrderEntry):
    id: Id = "quote"


class QuoteRequest(OrderInserted):
    """The data of an `order.inserted`, in which orders need no id."""

    orders: list[QuotedOrder] = Field(min_length=1, max_length=limits.OPEN_BATCHES)  # type: ignore[assignment]


def _event_model(kind: str, data: type[Data]) -> Any:
    required = any(field.is_required() for field in data.model_fields.values())
    fields: Json = {
        "id": (Id | None, Field(None, description="Makes it safe to send again. Without one, the event is given one.")),
        "type": (Literal[kind], ...),
        "data": (data, ...) if required else (data | None, None),
    }
    return create_model(f"{data.__name__}Event", __base__=Envelope, __doc__=data.__doc__, **fields)


def takes(model: Literal["Event", "QuoteRequest", "PreviewRequest"], batch_type: str | None = None) -> Json:
    """The request body of a route that reads its own bytes, as the workers do."""
    one = {"$ref": f"#/components/schemas/{model}"}
    content: Json = {"application/json": {"schema": one}}
    if batch_type:
        content[batch_type] = {"schema": {"type": "array", "items": one}}
    return {"requestBody": {"required": True, "content": content}}


def openapi(app: FastAPI) -> Json:
    document = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    any_event = reduce(or_, (_event_model(kind, data) for kind, data in EVENT_TYPES.items()))
    event = create_model("Event", __base__=RootModel, root=(any_event, Field(discriminator="type")))
    _, bodies = models_json_schema(
        [(model, "validation") for model in (event, QuoteRequest, PreviewRequest)],
        ref_template="#/components/schemas/{model}",
    )
    document["components"]["schemas"] |= bodies["$defs"]
    document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    return document | {"security": [{"token": []}, {}]}

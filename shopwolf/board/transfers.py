"""The routes of the public API that take or give a file."""

import json
import uuid
from datetime import date, datetime, time
from pathlib import PurePosixPath
from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import Depends, Query, Request, Response
from starlette.exceptions import HTTPException

from domain.faults import Fault, InputError, refusal, suggestion
from events.fields import as_date
from shopwolf import questions
from shopwolf.board import schemas
from shopwolf.board.api import Shop, public_router
from shopwolf.board.backend import Shared
from shopwolf.board.bodies import limited_body, media_type
from shopwolf.board.errors import NotFoundError, json_response
from shopwolf.board.previews import SOURCE
from shopwolf.board.scene import scene
from shopwolf.drawing import plan_svg
from shopwolf.files import ReadOptions, plan_bytes, read_export, read_shop, template_bytes, work_list, work_list_bytes
from shopwolf.files.work_lists import Bound
from shopwolf.local import check_shop
from shopwolf.story import EXAMPLES, Json, configuring, encoded

BYTES = "application/octet-stream"
MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "svg": "image/svg+xml",
    "json": "application/json",
}

Period = Annotated[str | None, Query(description="Working hours, or a time in ISO 8601. A date is its midnight.")]

router = public_router()


def _gives(*kinds: str) -> dict[int | str, Json]:
    return {200: {"content": {MEDIA_TYPES[kind]: {} for kind in kinds}}}


async def _file_body(request: Request) -> bytes:
    """Another site cannot send this type without asking first."""
    if media_type(request) != BYTES:
        raise HTTPException(415, f"the Content-Type must be {BYTES}")
    return await limited_body(request)


@router.post(
    "/upload", response_model=schemas.Upload, openapi_extra={"requestBody": {"required": True, "content": {BYTES: {}}}}
)
def upload(
    backend: Shared,
    content: Annotated[bytes, Depends(_file_body)],
    name: Annotated[str, Query(min_length=1, max_length=255, description="The file's name, which tells its kind.")],
    shop: Annotated[str | None, Query(description="The shop whose open orders the file holds.")] = None,
    force: Annotated[bool, Query(description="Take an export that closes most orders, or looks cut off.")] = False,
    date_order: Literal["dmy", "mdy"] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: Annotated[str | None, Query(max_length=40)] = None,
) -> Response:
    """The event that a file stands for: `orders.synced` with a `shop`, else `shop.configured`. Changes nothing."""
    name, options = PurePosixPath(name).name, ReadOptions(date_order, decimal, encoding)
    if shop is None:
        document = read_shop(name, options, content=content)
        event = _configuring(document.data)
        check_shop(document, encoded(event))
    else:
        state = backend.state(shop)
        options = options.with_columns(state.shop.columns)
        document = read_export(name, options, content=content, open_orders=list(state.orders), force=force)
        event = {"id": str(uuid.uuid4()), "source": SOURCE, "type": "orders.synced", "subject": shop}
        event["data"] = document.data
        if faults := questions.faults_of(state, encoded(event)):
            raise InputError(map(document.locate, faults))
    return json_response({"event": json.loads(encoded(event)), "warnings": document.warnings})


@router.get("/export", response_class=Response, responses=_gives(*MEDIA_TYPES))
def export(backend: Shared, shop: Shop, format: Literal["xlsx", "csv", "svg", "json"] = "xlsx") -> Response:
    """The plan as it stands now, as a file."""
    plan = scene(backend, shop).plan
    name = f"{shop} plan v{plan['version']}.{format}"
    if format in ("xlsx", "csv"):
        return _attachment(name, plan_bytes(plan, name))
    return _attachment(name, plan_svg(plan).encode() if format == "svg" else encoded(plan))


@router.get("/work-list", response_class=Response, responses=_gives("json", "xlsx", "csv"))
def get_work_list(
    backend: Shared,
    shop: Shop,
    machine: str,
    start: Annotated[Period, Query(alias="from")] = None,
    until: Period = None,
    format: Literal["json", "xlsx", "csv"] = "json",
) -> Response:
    """A machine's operations that touch a period, each with its due date, labels and next machine."""
    plan, bounds = scene(backend, shop).plan, (_bound("from", start), _bound("until", until))
    if format == "json":
        return json_response(work_list(plan, machine, *bounds))
    name = f"{machine} {bounds[0]:%Y-%m-%d %H%M}" if isinstance(bounds[0], datetime) else machine
    return _attachment(f"{name}.{format}", work_list_bytes(plan, machine, f".{format}", *bounds))


@router.get("/template", response_class=Response, responses=_gives("xlsx"))
def template(full: Annotated[bool, Query(description="With routes, crews and a furnace.")] = False) -> Response:
    """A workbook with a small shop, to be filled in and uploaded."""
    return _attachment("plant.xlsx" if full else "shop.xlsx", template_bytes(full=full))


@router.get("/examples")
def list_examples() -> list[str]:
    """The names of the bundled examples."""
    return sorted(folder.name for folder in EXAMPLES.iterdir() if (folder / "shop.json").is_file())


@router.get("/example", response_model=Json)
def example(name: str) -> Response:
    """The `shop.configured` event of a bundled example, on an event clock."""
    if name not in (names := list_examples()):
        raise NotFoundError([Fault("name", f"there is no example '{name[:60]}'{suggestion(name, names)}")])
    return json_response(_configuring(json.loads((EXAMPLES / name / "shop.json").read_bytes()) | {"clock": "event"}))


def _configuring(shop: Json) -> Json:
    return configuring(shop, str(uuid.uuid4())) | {"source": SOURCE}


def _bound(field: str, text: str | None) -> Bound:
    if not text:
        return None
    if text.replace(".", "", 1).isdecimal():
        return float(text)
    try:
        moment: datetime | date = as_date(text)
    except ValueError as error:
        raise refusal(field, f"{error}, or a number of working hours") from None
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())


def _attachment(name: str, content: bytes) -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(content, media_type=MEDIA_TYPES[name.rpartition(".")[2]], headers=headers)

"""Every failure is answered in one form, that of an `event.rejected`: a list of fields and messages."""

import json
from collections.abc import Iterable, Mapping

import redis
import structlog
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from domain.faults import Fault, InputError
from events.store.codec import FormatError
from events.store.database import UNAVAILABLE


def json_response(content: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """In ASCII, since an error may quote text that UTF-8 cannot hold."""
    return Response(json.dumps(content, separators=(",", ":")), status, headers, "application/json")


def error_response(status: int, faults: Iterable[Fault], headers: Mapping[str, str] | None = None) -> Response:
    errors = [{"field": fault.field, "message": fault.message} for fault in faults]
    return json_response({"errors": errors}, status, headers)


class NotFoundError(InputError):
    """There is no such shop, or it has no plan yet."""


def handle_errors(app: FastAPI) -> None:
    for kind in (InputError, RequestValidationError, HTTPException, FormatError, ConnectionError, redis.RedisError):
        app.add_exception_handler(kind, _answer)


async def _answer(request: Request, error: Exception) -> Response:
    match error:
        case InputError():
            return error_response(404 if isinstance(error, NotFoundError) else 422, error.faults)
        case RequestValidationError():
            return error_response(422, (Fault(str(each["loc"][-1]), each["msg"]) for each in error.errors()))
        case HTTPException():
            return error_response(error.status_code, [Fault("", error.detail)], error.headers)
        case FormatError():
            return error_response(503, [Fault("", str(error))])
    if not isinstance(error, (ConnectionError, *UNAVAILABLE)):
        structlog.get_logger().warning("the server refused a command", error=str(error))
    return error_response(503, [Fault("", "the board cannot use its Redis server")], {"Retry-After": "1"})

"""Pydantic's errors as faults that say where, what, and how to mend it."""

import json
import math
from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from domain.faults import Fault, suggestion

MOST_FAULTS = 1_000

M = TypeVar("M", bound=BaseModel)

_PLAIN = {
    "missing": "is required",
    "model_type": "must be an object",
    "dict_type": "must be an object",
    "list_type": "must be a list",
    "int_type": "must be a whole number",
    "float_type": "must be a number",
    "finite_number": "must be a finite number",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "too_short": "must not be empty",
}


def validated(model: type[M], data: dict[str, Any]) -> tuple[M | None, list[Fault]]:
    """The model and no faults; or the faults and, where possible, the model with stand-ins for the faulty values.

    The stand-ins, which are written into `data`, let the domain look for faults in the rest.
    """
    faults: list[Fault] = []
    for attempt in range(3):
        try:
            return model.model_validate(data), faults
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        if attempt == 0:
            faults = [Fault(_path(error["loc"]), _message(model, error)) for error in errors[:MOST_FAULTS]]
        if len(errors) > MOST_FAULTS:
            return None, [*faults, Fault("", f"and {len(errors) - MOST_FAULTS:,} more faults")]
        if not all(_stand_in(data, error, drop=attempt > 0) for error in errors):
            break
    return None, faults


def faults_of(failure: ValidationError, *within: str) -> list[Fault]:
    """For a value that is no model, and lies at the path `within` of its document."""
    errors = failure.errors(include_url=False)[:MOST_FAULTS]
    return [Fault(_path((*within, *error["loc"])), _cause(error)) for error in errors]


def non_finite(value: Any, *location: int | str) -> Iterator[Fault]:
    """Each NaN and Infinity in a JSON value."""
    if isinstance(value, float) and not math.isfinite(value):
        yield Fault(_path(location), f"{_PLAIN['finite_number']} (got {json.dumps(value)})")
    elif isinstance(value, dict | list):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from non_finite(inner, *location, step)


def _stand_in(data: Any, error: ErrorDetails, *, drop: bool) -> bool:
    """1 is a valid id, quantity and time. Where it is not valid either, the field is dropped."""
    location = error["loc"]
    # Everything else is read in the light of these, so faults found without them would mislead.
    if not location or location[0] in ("start", "calendar") or {"[key]", "id", "machines"} & set(location):
        return False
    try:
        for step in location[:-1]:
            data = data[step]
        if isinstance(data, dict) and (drop or error["type"] == "extra_forbidden"):
            del data[location[-1]]
        else:
            data[location[-1]] = 1
    except (LookupError, TypeError):
        return False
    return True


def _path(location: tuple[int | str, ...]) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:200]}" for step in location if step != "[key]")
    return "".join(steps).removeprefix(".")


def _message(model: type[BaseModel], error: ErrorDetails) -> str:
    if error["type"] == "extra_forbidden":
        known = _fields_at(model, error["loc"][:-1])
        return f"is not a known field{suggestion(str(error['loc'][-1]), known) or '; known: ' + ', '.join(known)}"
    return _cause(error)


def _cause(error: ErrorDetails) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "too_long":
        return f"has too many entries; the limit is {context['max_length']:,}"
    text = _PLAIN.get(kind) or error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    if kind == "missing" or isinstance(error["input"], dict | list):
        return text
    given = json.dumps(error["input"], default=str)
    return f"{text} (got {given if len(given) <= 40 else given[:39] + '…'})"


def _fields_at(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    for step in location:
        if step in model.model_fields:
            annotation = model.model_fields[str(step)].annotation
            model = next(
                kind for kind in get_args(annotation) if isinstance(kind, type) and issubclass(kind, BaseModel)
            )
    return [field.alias or name for name, field in model.model_fields.items()]

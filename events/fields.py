"""The kinds of value that messages hold. Nothing is guessed: `true` is no quantity, and "40" is no time."""

import json
import re
from datetime import date, datetime
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from domain import limits
from domain.model.orders import pieces
from domain.time.moments import GivenTime

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _null_is_absent(cls, data: Any) -> Any:
        if isinstance(data, dict) and None in data.values():
            return {name: value for name, value in data.items() if value is not None}
        return data


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def as_id(value: Any, longest: int = limits.ID_LENGTH) -> str:
    if type(value) is str and 0 < len(value) <= longest and value.isprintable():
        return value
    if type(value := _whole(value)) is int:
        value = str(value)
    if not isinstance(value, str) or not value:
        raise ValueError("must be text or a whole number, and not empty")
    if len(value) > longest:
        raise ValueError(f"is {len(value):,} characters long, and the limit is {longest}")
    if _UNPRINTABLE.search(value):
        raise ValueError("must not hold control characters")
    return value


def _as_label(value: Any) -> str:
    if isinstance(value, int | float):
        return json.dumps(_whole(value))
    if not isinstance(value, str):
        raise ValueError("must be text")
    if len(value) > limits.LABEL_LENGTH:
        raise ValueError(f"is {len(value):,} characters long, and the limit is {limits.LABEL_LENGTH:,}")
    if _UNPRINTABLE.search(re.sub("[\t\r\n]", "", value)):
        raise ValueError("must not hold control characters other than tabs and line breaks")
    return value


def _as_pieces(value: float) -> float:
    if not pieces(value):
        raise ValueError("must be at least 0.000001")
    return pieces(value)


def as_date(value: Any) -> datetime | date:
    if isinstance(value, str) and _DATE.match(value):
        try:
            return date.fromisoformat(value) if len(value) == 10 else datetime.fromisoformat(value.upper())
        except ValueError:
            pass
    raise ValueError("must be an ISO 8601 date or time that exists, such as 2026-03-02 or 2026-03-02T08:00:00+01:00")


def _as_time(value: Any) -> GivenTime:
    if isinstance(value, str) and _DATE.match(value):
        return as_date(value)
    if type(value) in (int, float) and abs(value) <= limits.HORIZON_HOURS:
        return float(value)
    raise ValueError(
        f"must be a number of working hours within ±{limits.HORIZON_HOURS:,}, or ISO 8601 text such as 2026-03-02T08:00"
    )


def _as_datetime(value: Any) -> datetime:
    moment = as_date(value)
    return moment if isinstance(moment, datetime) else datetime(moment.year, moment.month, moment.day)


_ISO = {"type": "string", "pattern": r"^\d{4}-\d\d-\d\d"}

Id = Annotated[
    str,
    PlainValidator(as_id),
    WithJsonSchema({"type": ["string", "integer"], "minLength": 1, "maxLength": limits.ID_LENGTH}),
]
_WHOLE = BeforeValidator(_whole)
Count = Annotated[int, Field(strict=True, gt=0, le=limits.QUANTITY), _WHOLE]
Index = Annotated[int, Field(strict=True, ge=0, lt=2**62), _WHOLE]
Evaluations = Annotated[int, Field(strict=True, gt=0, le=limits.EVALUATIONS), _WHOLE]
Islands = Annotated[int, Field(strict=True, gt=0, le=limits.ISLANDS), _WHOLE]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Quantity = Annotated[Number, Field(gt=0, le=limits.QUANTITY), AfterValidator(_as_pieces)]
Pieces = Annotated[Number, Field(ge=0, le=limits.QUANTITY), AfterValidator(pieces)]
Amount = Annotated[Number, Field(ge=0, le=limits.AMOUNT)]
Flag = Annotated[bool, Field(strict=True)]
Labels = Annotated[
    dict[Id, Annotated[str, PlainValidator(_as_label), WithJsonSchema({"type": ["string", "number", "boolean"]})]],
    Field(max_length=limits.LABELS),
]
Hours = Annotated[Number, Field(ge=0, le=limits.HORIZON_HOURS)]
Seconds = Annotated[Number, Field(ge=0, le=limits.HORIZON_HOURS * 3600)]
Time = Annotated[GivenTime, PlainValidator(_as_time), WithJsonSchema({"anyOf": [{"type": "number"}, _ISO]})]
Timestamp = Annotated[datetime, PlainValidator(_as_datetime), WithJsonSchema(_ISO)]

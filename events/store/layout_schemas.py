"""The stored layout as pydantic-core schemas, which write and check JSON in compiled code.

The layout gives names and order, and the model's annotations give each field's type.
"""

from dataclasses import MISSING, fields
from datetime import date
from enum import IntFlag
from functools import cache
from operator import attrgetter
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from pydantic_core import core_schema as core
from pydantic_core.core_schema import CoreSchema

from domain.model.plan import Operation, Plan
from events.store.layout import OBJECTS, ROWS, fields_in

_SCALARS: dict[Any, CoreSchema] = {
    str: core.str_schema(),
    int: core.int_schema(),
    bool: core.bool_schema(),
    date: core.date_schema(),
    # A whole quantity is an integer, and must come back as one.
    float: core.union_schema(
        [core.int_schema(strict=True), core.float_schema()],
        mode="left_to_right",
        custom_error_type="float_type",
        serialization=core.simple_ser_schema("any"),
    ),
}


@cache
def schema_of(kind: Any) -> CoreSchema:
    origin, inner = get_origin(kind), get_args(kind)
    if kind in _SCALARS:
        return _SCALARS[kind]
    if kind in OBJECTS:
        return _object(kind)
    if kind in ROWS:
        return _row(kind)
    if kind == Plan:
        return _converted(list[Operation], lambda rows: {op[:3]: op for op in rows}, lambda plan: list(plan.values()))
    if origin is Literal:
        return core.literal_schema(list(inner))
    if origin in (Union, UnionType) and len(inner) == 2 and inner[1] is NoneType:
        return core.nullable_schema(schema_of(inner[0]))
    if origin is list:
        return core.list_schema(schema_of(inner[0]))
    if origin is tuple and inner[-1] is ...:
        return core.tuple_schema([schema_of(inner[0])], variadic_item_index=0)
    if origin is tuple:
        return core.tuple_schema([schema_of(each) for each in inner])
    if origin is dict and inner[0] is str:
        return core.dict_schema(core.str_schema(), schema_of(inner[1]))
    if origin is dict:  # JSON has only text for keys, so this is a list of pairs
        return _converted(list[tuple[inner]], dict, lambda table: list(table.items()))  # type: ignore[valid-type]
    if isinstance(kind, type) and issubclass(kind, IntFlag):
        return _converted(int, kind, int)
    raise TypeError(f"{kind} cannot be stored; list it in events/store/layout.py")


def selection_of(kind: type, entry: str) -> CoreSchema:
    """For a dictionary that holds some of a dataclass's fields."""
    chosen = {
        name: core.typed_dict_field(_field(kind, name), validation_alias=stored, serialization_alias=stored)
        for stored, name in fields_in(entry).items()
    }
    return core.typed_dict_schema(chosen, extra_behavior="forbid", total=False)


def _object(kind: type) -> CoreSchema:
    names = fields_in(OBJECTS[kind])
    listed = [
        core.dataclass_field(name, _field(kind, name), validation_alias=stored, serialization_alias=stored)
        for stored, name in names.items()
    ]
    arguments = core.dataclass_args_schema(kind.__name__, listed, extra_behavior="forbid")
    return core.dataclass_schema(kind, arguments, list(names.values()), frozen=True)


def _row(kind: Any) -> CoreSchema:
    names = tuple(fields_in(ROWS[kind]).values())
    row = core.tuple_schema([_field(kind, name) for name in names])
    if names == kind._fields:
        return core.no_info_after_validator_function(kind._make, row)
    return core.no_info_after_validator_function(
        lambda values: kind(**dict(zip(names, values, strict=True))),
        row,
        serialization=core.plain_serializer_function_ser_schema(attrgetter(*names), return_schema=row),
    )


def _field(kind: Any, name: str) -> CoreSchema:
    """A field with a default may be missing from what is stored."""
    schema = schema_of(annotations_of(kind)[name])
    if kind in ROWS:
        default = kind._field_defaults.get(name, MISSING)
    else:
        field = next(field for field in fields(kind) if field.name == name)
        if field.default_factory is not MISSING:
            return core.with_default_schema(schema, default_factory=field.default_factory)
        default = field.default
    return schema if default is MISSING else core.with_default_schema(schema, default=default)


def _converted(stored_as: Any, read: Any, write: Any) -> CoreSchema:
    stored = schema_of(stored_as)
    writer = core.plain_serializer_function_ser_schema(write, return_schema=stored)
    return core.no_info_after_validator_function(read, stored, serialization=writer)


annotations_of = cache(get_type_hints)

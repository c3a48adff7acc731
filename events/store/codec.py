"""A shop's state as JSON, in parts, so that a step writes only what it changed.

`layout` says what is stored. A change to it that older data cannot follow needs a new FORMAT, and a module that reads
the format before; tests/events/samples holds what each release wrote.
"""

from collections.abc import Mapping
from functools import cache
from operator import attrgetter
from typing import Any

from pydantic_core import CoreSchema, SchemaSerializer, SchemaValidator, core_schema

from domain.model.journal import Entry
from domain.model.requests import Outcome
from domain.model.state import State
from events.store import layout
from events.store.layout_schemas import annotations_of, schema_of, selection_of

FORMAT = 2

_LARGE_PARTS, _CORE = layout.fields_in(layout.PARTS), layout.fields_in(layout.CORE).values()
PART_NAMES = (*_LARGE_PARTS, "core")  # those that every state has
_ENTRY = f"{layout.JOURNAL}-"  # an entry of the journal is the part that has its number after this


class FormatError(RuntimeError):
    """Stored state that this release cannot read. It is left untouched."""


def check_format(found: Any, what: str) -> None:
    """Passes the current format, and the older ones that `upgrade` reads."""
    if str(found) not in map(str, range(1, FORMAT + 1)):
        raise FormatError(f"{what} is in format {found}, and this release reads up to {FORMAT}; upgrade Shopwolf")


def upgrade(found: int, parts: Mapping[str, bytes]) -> dict[str, bytes]:
    """All the parts of a state that was stored in the format `found`, in the current one."""
    if found == FORMAT:
        return dict(parts)
    from events.store import format_1  # seldom needed, and slow to set up

    return {name: encode(name, value) for name, value in split(format_1.read(parts)).items()}


def split(state: State) -> dict[str, Any]:
    """A part that a step did not change is the same object as before. `published` is None where it is the plan."""
    parts = {name: getattr(state, field) for name, field in _LARGE_PARTS.items()}
    parts["published"] = None if state.published is state.plan else state.published
    parts.update({f"{_ENTRY}{entry.number}": entry for entry in state.journal})
    return parts | {"core": {field: getattr(state, field) for field in _CORE}}


def join(parts: Mapping[str, Any]) -> State:
    values = {field: parts[name] for name, field in _LARGE_PARTS.items() if name in parts} | parts["core"]
    values["journal"] = tuple(sorted((parts[name] for name in parts if is_entry(name)), key=attrgetter("number")))
    return State(**values | {"published": parts["plan"] if parts["published"] is None else parts["published"]})


def is_entry(name: str) -> bool:
    return name.startswith(_ENTRY)


def encode(name: str, value: Any) -> bytes:
    return _writer("entry" if is_entry(name) else name).to_json(value, by_alias=True)


def decode(name: str, text: bytes | str) -> Any:
    """Damaged text is a `pydantic.ValidationError`."""
    return _reader("entry" if is_entry(name) else name).validate_json(text)


def encode_outcome(outcome: Outcome) -> bytes:
    return encode("outcome", outcome)


def decode_outcome(text: bytes) -> Outcome:
    outcome: Outcome = decode("outcome", text)
    return outcome


@cache
def _writer(name: str) -> SchemaSerializer:
    return SchemaSerializer(_schema(name))


@cache
def _reader(name: str) -> SchemaValidator:
    return SchemaValidator(_schema(name))


def _schema(name: str) -> CoreSchema:
    if name == "core":
        return selection_of(State, layout.CORE)
    schema = schema_of({"outcome": Outcome, "entry": Entry}.get(name) or annotations_of(State)[_LARGE_PARTS[name]])
    return core_schema.nullable_schema(schema) if name == "published" else schema

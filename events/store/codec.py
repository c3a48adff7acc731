"""A shop's state as JSON, in parts, so that a step writes only what it changed.

The layout follows the domain's classes. A change to them that alters it needs a new FORMAT, and code here that reads
the formats before it; tests/events/samples holds one of each.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cache
from typing import Any, NamedTuple, get_type_hints

from pydantic import TypeAdapter
from typing_extensions import TypedDict

from domain.model.orders import Order
from domain.model.plan import Key, Operation, Plan
from domain.model.requests import Alternatives, Outcome
from domain.model.shop import Shop
from domain.model.state import Ending, Report, Retired, State

FORMAT = 1


class FormatError(RuntimeError):
    """Stored state that this release cannot read. It is left untouched."""


def check_format(found: Any, what: str) -> None:
    if str(found) != str(FORMAT):
        raise FormatError(f"{what} is in format {found}, and this release reads format {FORMAT}; upgrade Shopwolf")


def _same(value: Any) -> Any:
    return value


class _Part(NamedTuple):
    stored_as: Any
    pack: Callable[[Any], Any] = _same
    unpack: Callable[[Any], Any] = _same


def _plan(operations: list[Operation]) -> Plan:
    return {op.key: op for op in operations}


def _report_rows(reports: dict[Key, Report]) -> list[tuple[Key, int]]:
    return [(key, report.value) for key, report in reports.items()]


def _reports(rows: list[tuple[Key, int]]) -> dict[Key, Report]:
    return {key: Report(flags) for key, flags in rows}


_PARTS = {
    "shop": _Part(Shop),
    "orders": _Part(dict[str, Order]),
    "plan": _Part(list[Operation], lambda plan: list(plan.values()), _plan),
    # Null where it is the same as `plan`.
    "published": _Part(
        list[Operation] | None, lambda p: p if p is None else list(p.values()), lambda o: o and _plan(o)
    ),
    "reports": _Part(list[tuple[Key, int]], _report_rows, _reports),
    "retired": _Part(
        tuple[dict[str, Order], list[Operation], list[tuple[Key, int]]],
        lambda retired: (retired.orders, list(retired.plan.values()), _report_rows(retired.reports)),
        lambda rows: Retired(rows[0], _plan(rows[1]), _reports(rows[2])),
    ),
    "closed": _Part(dict[str, Ending]),
    "front": _Part(Alternatives | None),
}
_CORE = {field.name: get_type_hints(State)[field.name] for field in fields(State) if field.name not in _PARTS}
_PARTS["core"] = _Part(
    TypedDict("Core", {name.replace("request", "job"): kind for name, kind in _CORE.items()}),  # type: ignore[operator]
    lambda core: {name.replace("request", "job"): value for name, value in core.items()},
    lambda core: {name.replace("job", "request"): value for name, value in core.items()},
)
PART_NAMES = tuple(_PARTS)


def split(state: State) -> dict[str, Any]:
    """A part that a step did not change is the same object as before."""
    parts = {name: getattr(state, name) for name in PART_NAMES[:-1]}
    parts["published"] = None if state.published is state.plan else state.published
    return parts | {"core": {name: getattr(state, name) for name in _CORE}}


def join(parts: Mapping[str, Any]) -> State:
    values = {name: parts[name] for name in PART_NAMES[:-1]} | parts["core"]
    return State(**values | {"published": parts["plan"] if parts["published"] is None else parts["published"] or {}})


def encode(name: str, value: Any) -> bytes:
    return _adapter(name).dump_json(_PARTS[name].pack(value))


def decode(name: str, text: bytes | str) -> Any:
    return _PARTS[name].unpack(_adapter(name).validate_json(text))


def encode_outcome(outcome: Outcome) -> bytes:
    return _adapter("outcome").dump_json(outcome)


def decode_outcome(text: bytes) -> Outcome:
    return _adapter("outcome").validate_json(text)


@cache
def _adapter(name: str) -> TypeAdapter[Any]:
    return TypeAdapter(Outcome if name == "outcome" else _PARTS[name].stored_as)

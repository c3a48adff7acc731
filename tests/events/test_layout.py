"""The stored layout holds the whole state."""

from dataclasses import fields, is_dataclass, replace
from typing import get_args, get_type_hints

import pytest

from domain.model.orders import Order
from domain.model.requests import Outcome
from domain.model.state import State
from domain.time.moments import Moment
from events.store import codec, layout
from tests.support.shops import Run, order, shop

ENTRIES = {State: f"{layout.PARTS} {layout.JOURNAL} {layout.CORE}"} | layout.OBJECTS | layout.ROWS


def classes_in(kind, found):
    """Gathers the dataclasses and named tuples that a value of this type can hold."""
    is_record = is_dataclass(kind) or hasattr(kind, "_fields")
    if is_record and kind not in found:
        found.append(kind)
        for inner in get_type_hints(kind).values():
            classes_in(inner, found)
    for inner in get_args(kind):
        classes_in(inner, found)
    return found


STORED = classes_in(tuple[State, Outcome], [])


@pytest.mark.parametrize("kind", STORED, ids=lambda kind: kind.__name__)
def test_every_field_of_the_state_has_a_place_in_the_layout(kind):
    declared = [field.name for field in fields(kind)] if is_dataclass(kind) else kind._fields
    listed = layout.fields_in(ENTRIES.get(kind, "")).values()
    assert sorted(listed) == sorted(declared), "list the class's fields in events/store/layout.py"


def test_the_layout_lists_nothing_that_a_state_cannot_hold():
    assert set(ENTRIES) <= set(STORED)


def test_a_field_with_a_default_may_be_missing_from_what_is_stored():
    stored = '{"A": {"id": "A", "product": "P", "batches": [], "release": [5], "received": 0}}'
    assert codec.decode("orders", stored) == {"A": Order("A", "P", (), Moment(5, None), 0, weight=1.0)}


def test_a_step_that_changes_only_the_time_leaves_the_large_parts_as_they_are():
    state = Run(shop(order("A"))).state
    before, after = codec.split(state), codec.split(replace(state, now=5))
    assert [name for name in before if before[name] is not after[name]] == ["core"]

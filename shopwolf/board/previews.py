"""What-ifs: changes that are tried on a copy of the shop, and the event that then publishes exactly that result."""

import threading
import uuid
from dataclasses import replace
from typing import NamedTuple, cast

from starlette.exceptions import HTTPException

from domain.faults import Fault, InputError
from domain.model.plan import Operation
from domain.model.state import State
from domain.time.units import HOUR
from events.rows import Rows
from shopwolf.board.comparison import compared
from shopwolf.board.present import as_it_stands
from shopwolf.differences import differences
from shopwolf.local import LocalService
from shopwolf.questions import Progress
from shopwolf.story import Json, encoded

KEPT = 12  # previews that the page can still ask to have drawn
SOURCE = "urn:shopwolf:board"


class Preview(NamedTuple):
    """`answer` is what the API gives, and `state` the shop as it would be."""

    answer: Json
    state: State


def preview(state: State, published: Json, events: object, seconds: float | None, progress: Progress) -> Preview:
    """`published` is the data of the state's version. `seconds` limits the solver, if it is needed."""
    if state.request:
        raise HTTPException(409, "a new plan is being made; ask again when it is published", {"Retry-After": "1"})
    before, name = as_it_stands(state, published), str(uuid.uuid4())
    event = {"id": name, "source": SOURCE, "type": "changes.applied", "subject": state.shop.id}
    data = {"version": state.version, "events": events}
    service = LocalService(progress)
    service.states[state.shop.id] = _in_a_hurry(state, seconds) if seconds else state
    messages = [message["data"] for message in service.answer(encoded(event | {"data": data}), state.instant)]
    own = next(message for message in messages if name in message["causes"])
    if "errors" in own:
        raise InputError(Fault(error["field"], error["message"]) for error in own["errors"])
    after = service.states[state.shop.id]
    assert after
    rows = Rows(after)
    latest = next((message for message in reversed(messages) if "operations" in message), published)
    plan = as_it_stands(after, latest | own) | {"changes": rows.changes(state.published, after.published)}
    if "operations" in own:
        data |= {"plan": [_placed(rows, op) for op in after.published.values() if not after.begun(op)]}
    data |= {"at": before.get("at_at") or before["at"]}
    answer = {"id": name, "version": state.version, **compared(before, plan), "plan": plan}
    if "synced" in own:
        answer["differences"] = _of_export(own["synced"], state, cast(list[Json], events))
    return Preview(answer | {"apply": event | {"data": data}}, after)


def _of_export(synced: Json, state: State, events: list[Json]) -> list[Json]:
    """Of several exports, the answer tells of the last."""
    export = next(event for event in reversed(events) if event["type"] == "orders.synced")
    return [each._asdict() for each in differences(synced, state, export["data"]["orders"])]


def _in_a_hurry(state: State, seconds: float) -> State:
    solver = state.shop.solver
    solver = replace(solver, time_limit=min(solver.time_limit or seconds, seconds), islands=1)
    return replace(state, shop=replace(state.shop, solver=solver))


def _placed(rows: Rows, op: Operation) -> Json:
    """Hours are not rounded as in a message, or the plan would come back a millisecond out."""
    row: Json = {"order": op.order, "batch": op.batch, "step": op.step, "machine": op.machine}
    times = {"start": op.start} | ({"changeover_start": op.changeover_start} if op.changeover else {})
    if rows.calendar:
        return row | {f"{name}_at": rows.stamp(time) for name, time in times.items()}
    return row | {name: time / HOUR for name, time in times.items()}


class Previews:
    """The latest few, so that the page can zoom and search in one with no new solve."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._by_id: dict[str, Preview] = {}

    def keep(self, made: Preview) -> None:
        with self._lock:
            self._by_id[made.answer["id"]] = made
            for oldest in list(self._by_id)[:-KEPT]:
                del self._by_id[oldest]

    def find(self, shop: str, name: str) -> Preview | None:
        with self._lock:
            if found := self._by_id.pop(name, None):
                self._by_id[name] = found  # it is in use, so it is the last to go
        return found if found and found.state.shop.id == shop else None

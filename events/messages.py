"""The engine's answers as CloudEvents."""

from datetime import UTC, datetime
from typing import Any

from domain.model.answers import Answer, Kept, Published, Rejected
from domain.model.requests import Synced
from domain.wording import sentence
from events.outgoing import ANSWER_TYPES, Message
from events.rows import Row, Rows
from events.surroundings import surroundings

SOURCE = "urn:shopwolf"


def message_of(answer: Answer, shop: str, instant: int) -> Message:
    data: Row
    if isinstance(answer, Rejected):
        errors = [{"field": fault.field, "message": fault.message} for fault in answer.faults]
        kind, name = "event.rejected", answer.event.digest
        data = {"shop": shop, "causes": [answer.event.id], "sources": [answer.event.source], "errors": errors}
    elif isinstance(answer, Kept):
        kind, name = "schedule.kept", answer.decision.digest
        data = _decision(answer, Rows(answer.state)) | {"mode": "hold"}
    else:
        kind, name, data = "schedule.published", f"v{answer.state.version}", _plan(answer)
    # Validating these would copy each row, which is slow for a large plan.
    long_lists = {field: data[field] for field in ("operations", "changes") if field in data}
    message = ANSWER_TYPES[kind].model_validate(
        {
            "specversion": "1.0",
            "id": f"{shop}:{name}",
            "source": SOURCE,
            "type": kind,
            "subject": shop,
            "time": datetime.fromtimestamp(instant / 1000, UTC).isoformat(timespec="milliseconds"),
            "datacontenttype": "application/json",
            "data": data | dict.fromkeys(long_lists, ()),
        }
    )
    for field, rows in long_lists.items():
        setattr(message.data, field, rows)
    return message


def as_json(message: Message) -> bytes:
    return message.model_dump_json(exclude_unset=True).encode()


def as_dict(message: Message) -> dict[str, Any]:
    return message.model_dump(exclude_unset=True)


def _decision(answer: Kept | Published, rows: Rows) -> Row:
    state, decision = answer.state, answer.decision
    return {
        "shop": state.shop.id,
        "causes": list(decision.causes),
        "sources": list(decision.sources) or [""] * len(decision.causes),
        **rows.time("at", state.now),
        "version": state.version,
        "disturbance_degree": None if decision.degree is None else round(decision.degree, 6),
        "threshold": state.shop.policy.threshold,
        "reason": sentence(*decision.clauses),
        "backlog": list(state.backlog),
        "held": rows.held(),
        **({"synced": _synced(decision.synced)} if decision.synced else {}),
    }


def _synced(synced: Synced) -> Row:
    changed = [{"order": order, "fields": list(fields)} for order, fields in synced.changed.items()]
    return {kind: list(orders) for kind, orders in vars(synced).items()} | {"changed": changed}


def _plan(answer: Published) -> Row:
    state, rows, effort = answer.state, Rows(answer.state), answer.effort
    front = [candidate.objectives for candidate in state.front.candidates] if state.front else [answer.objectives]
    return {
        **_decision(answer, rows),
        "mode": answer.mode,
        **rows.time("cycle_end", state.cycle_end),
        "objectives": rows.objectives(answer.objectives),
        "solver": {
            "algorithm": state.shop.solver.algorithm,
            "seed": state.shop.solver.seed,
            "evaluations": effort.evaluations,
            "seconds": round(effort.seconds, 3),
            **rows.time("lower_bound", effort.lower_bound),
        },
        "alarm": answer.alarm,
        "front": [rows.objectives(figures) for figures in front],
        "deliveries": [rows.delivery(delivery) for delivery in answer.deliveries],
        "operations": rows.operations(state.plan),
        "changes": [] if answer.before is None else rows.changes(answer.before, state.plan),
        **surroundings(rows, state.plan),
    }

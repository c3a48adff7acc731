"""JSON Schemas and the AsyncAPI document, made from the models. `python -m events.schemas FOLDER` writes them."""

import json
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

from events.incoming import EVENT_TYPES, Envelope
from events.outgoing import ANSWER_TYPES
from events.shop_file import ShopFile

DIALECT = "https://json-schema.org/draft/2020-12/schema"

Schema = dict[str, Any]


def event_schema(kind: str) -> Schema:
    """The envelope with its `type` and `data` filled in."""
    envelope, data = Envelope.model_json_schema(), EVENT_TYPES[kind].model_json_schema()
    envelope["properties"] |= {"type": {"const": kind}, "data": data}
    envelope["required"] += ["data"] * bool(data.get("required"))
    definitions = {"$defs": data.pop("$defs")} if "$defs" in data else {}
    return envelope | {"title": kind, "description": data.pop("description")} | definitions


def schemas() -> dict[str, Schema]:
    found = {"shop": ShopFile.model_json_schema()} | {kind: event_schema(kind) for kind in EVENT_TYPES}
    found |= {kind: model.model_json_schema() | {"title": kind} for kind, model in ANSWER_TYPES.items()}
    return {name: {"$schema": DIALECT, **_without_field_titles(schema)} for name, schema in found.items()}


def _without_field_titles(schema: Any) -> Any:
    """Pydantic repeats each field's name as its title."""
    if not isinstance(schema, dict):
        return schema
    for field in schema.get("properties", {}).values():
        field.pop("title", None)
    return {name: _without_field_titles(value) for name, value in schema.items()}


def asyncapi() -> Schema:
    def messages(kinds: Any) -> Schema:
        return {kind: {"$ref": f"#/components/messages/{kind}"} for kind in kinds}

    def operation(action: str, channel: str, summary: str) -> Schema:
        return {"action": action, "channel": {"$ref": f"#/channels/{channel}"}, "summary": summary}

    found = schemas()
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "Shopwolf",
            "version": version("shopwolf"),
            "description": "Each message is a CloudEvent in JSON, in the field `event` of a Redis stream entry.",
        },
        "defaultContentType": "application/cloudevents+json",
        "servers": {"local": {"host": "127.0.0.1:6379", "protocol": "redis"}},
        "channels": {
            "events": {"address": "shopwolf:events", "description": "A stream.", "messages": messages(EVENT_TYPES)},
            "out": {
                "address": "shopwolf:out:{shop}",
                "description": "A stream, and a Pub/Sub channel of the same name.",
                "parameters": {"shop": {"description": "The shop's id."}},
                "messages": messages(ANSWER_TYPES),
            },
        },
        "operations": {
            "takeEvent": operation("receive", "events", "Take an event."),
            "answer": operation("send", "out", "Answer each event once, and publish each new plan."),
        },
        "components": {
            "messages": {
                kind: {"name": kind, "summary": found[kind]["description"], "payload": {"$ref": f"{kind}.json"}}
                for kind in (*EVENT_TYPES, *ANSWER_TYPES)
            }
        },
    }


def documents() -> dict[str, str]:
    """Each file's name and text."""
    found = schemas() | {"asyncapi": asyncapi()}
    return {f"{name}.json": json.dumps(document, indent=1) + "\n" for name, document in found.items()}


if __name__ == "__main__":
    for name, text in documents().items():
        Path(sys.argv[1], name).write_text(text)

"""A shop's whole state as one JSON document, to keep or to move to another server."""

import base64
import json
from itertools import islice
from secrets import token_hex
from typing import Any

from pydantic import ValidationError

from domain.faults import Fault, InputError, refusal
from domain.feasibility import violations
from events.store import codec
from events.store.database import Database
from events.store.keys import ShopKey
from events.validation import MOST_FAULTS, faults_of, non_finite

_REPLACED: tuple[ShopKey, ...] = ("state", "inbox", "seen", "job", "plan")


def export_shop(database: Database, shop: str) -> dict[str, Any]:
    """With the events that await their turn, and the ids by which repeats are known; without past answers."""
    fields, inbox, seen, plan = database.run("export", shop)
    state = dict(zip(fields[::2], fields[1::2], strict=True))
    if not state:
        raise refusal("shop", f"there is no shop '{shop}'")
    codec.check_format(found := state[b"format"].decode(), f"shop '{shop}'")
    stored = {name.decode(): text for name, text in state.items() if name + b"-stamp" in state}
    parts = codec.upgrade(int(found), stored)
    return {
        "format": codec.FORMAT,
        "shop": shop,
        "state": {name: json.loads(text) for name, text in _known(parts).items()},
        "inbox": [base64.b64encode(entry).decode() for entry in inbox],
        "seen": [digest.decode() for digest in seen],
        "plan": plan and json.loads(plan),
    }


def import_shop(database: Database, document: dict[str, Any], *, replace: bool = False) -> str:
    """Store an exported shop, all or nothing, and return its id. A solve that it was waiting for is begun again."""
    if "format" not in document:
        raise refusal("format", "is missing, so this is not what `shopwolf export` writes")
    if not str(document["format"]).isdecimal():
        raise refusal("format", f"must be a whole number (got {str(document['format'])[:40]})")
    try:
        codec.check_format(document["format"], "the file")
        _check_complete(document)
        parts = _current_parts(document)
        state = codec.join({name: _decoded(name, text) for name, text in parts.items()})
        inbox = [base64.b64decode(entry, validate=True) for entry in document["inbox"]]
        seen = {str(digest): place for place, digest in enumerate(document["seen"], 1)}
        plan, faults = document["plan"], violations(state, state.plan)
    except codec.FormatError as error:
        raise refusal("format", str(error)) from None
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, RecursionError) as error:
        raise refusal("state", f"is damaged: {type(error).__name__}: {str(error)[:300]}") from None
    if faults:
        raise refusal("state.plan", f"is damaged: {faults[0]}")
    shop, stamp = state.shop.id, token_hex(8)
    key = {name: database.keys.shop(name, shop) for name in _REPLACED}

    def write(together: Any) -> None:
        if found := together.hget(key["state"], "format"):
            codec.check_format(found.decode(), f"shop '{shop}'")
            if not replace:
                raise refusal("shop", f"'{shop}' exists already; --replace overwrites it")
        # Events that came for the shop ahead of it stay, behind its own.
        waiting = [entry for entry in together.lrange(key["inbox"], 0, -1) if entry not in inbox]
        stored = dict(parts)
        if found and (version := json.loads(together.hget(key["state"], "core"))["version"]) > state.version:
            # Versions go on from the last one published, and a new cycle tells subscribers of the restored plan.
            stored["core"] = json.dumps(json.loads(parts["core"]) | {"version": version}).encode()
            announce = {"id": f"import-{stamp}", "type": "cycle.ended", "subject": shop}
            waiting.append(f"{database.instant()}-{stamp} {json.dumps(announce)}".encode())
        together.multi()
        together.delete(*key.values())
        stamps = {f"{name}-stamp": stamp for name in parts}
        together.hset(key["state"], mapping={"format": codec.FORMAT, "revision": stamp, **stored, **stamps})
        if inbox or waiting:
            together.rpush(key["inbox"], *inbox, *waiting)
        if seen:
            together.zadd(key["seen"], seen)
        if plan:
            together.set(key["plan"], json.dumps(plan))
        for name in ("out", "out-sizes", "out-ledger"):
            together.persist(database.keys.shop(name, shop))
        together.sadd(database.keys.service("shops"), shop).zadd(database.keys.service("due"), {shop: 0})

    database.redis.transaction(write, key["state"], key["inbox"])
    return shop


def _check_complete(document: dict[str, Any]) -> None:
    missing = [name for name in ("state", "inbox", "seen", "plan") if name not in document]
    if faults := [*(Fault(name, "is required") for name in missing), *islice(non_finite(document), MOST_FAULTS)]:
        raise InputError(faults)


def _current_parts(document: dict[str, Any]) -> dict[str, bytes]:
    if not isinstance(document["state"], dict):
        raise refusal("state", "must be an object")
    given = {name: json.dumps(part).encode() for name, part in document["state"].items()}
    try:
        parts = codec.upgrade(int(document["format"]), given)
    except ValidationError as failure:
        raise InputError(faults_of(failure, "state")) from None
    if missing := [Fault(f"state.{name}", "is required") for name in codec.PART_NAMES if name not in parts]:
        raise InputError(missing)
    return _known(parts)


def _known(parts: dict[str, bytes]) -> dict[str, bytes]:
    return {name: parts[name] for name in (*codec.PART_NAMES, *sorted(filter(codec.is_entry, parts)))}


def _decoded(name: str, text: bytes) -> Any:
    try:
        return codec.decode(name, text)
    except ValidationError as failure:
        raise InputError(faults_of(failure, "state", name)) from None

"""Whether a server and its user will do for the workers, and if not, what is missing."""

from typing import Any

import redis

from events.store.database import Database

OLDEST_VERSION = (7, 0)


class UnfitServerError(RuntimeError):
    """The server is too old or of the wrong kind, or its user lacks rights."""


def check_server(database: Database) -> list[str]:
    """Raise UnfitServerError if the workers cannot work on this server. Returns what they will have to do without."""
    warnings = []
    try:
        about = database.redis.info("server")
    except redis.exceptions.NoPermissionError:
        about = _from_hello(database)
        warnings.append("this user may not run INFO, so message ids can repeat after a failover: grant `+info`")
    version, mode = str(about.get("redis_version")), about.get("redis_mode") or about.get("server_mode")
    if mode == "sentinel":
        raise UnfitServerError("the server is a Sentinel: use a URL such as redis+sentinel://host:26379/name/0")
    if mode == "cluster":
        raise UnfitServerError("the server is part of a Redis Cluster, and Shopwolf needs one primary")
    if tuple(int(part) for part in version.split(".")[:2] if part.isdecimal()) < OLDEST_VERSION:
        raise UnfitServerError(f"the server is Redis {version}, and Shopwolf needs Redis 7.0 or later, or Valkey")
    prefix = database.keys.prefix
    advice = f"grant `~{prefix}:* &{prefix}:* +@all -@dangerous +info`"
    try:
        missing, may_publish = database.run("rights", database.wait_replicas)
    except redis.ResponseError as error:
        if isinstance(error, redis.exceptions.OutOfMemoryError):
            raise
        raise UnfitServerError(f"this user may not run Shopwolf's scripts ({error}): {advice}") from None
    if missing:
        commands = ", ".join(sorted(command.decode() for command in missing))
        raise UnfitServerError(f"this user may not run {commands} on the keys {prefix}:*: {advice}")
    if not may_publish:
        warnings.append(f"this user may not publish, so answers go to the streams alone: grant `&{prefix}:* +publish`")
    return warnings


def _from_hello(database: Database) -> dict[str, Any]:
    """Every user may call HELLO."""
    reply = database.redis.execute_command("HELLO", 2)
    fields = dict(zip(reply[::2], reply[1::2], strict=True))
    return {"redis_version": fields[b"version"].decode(), "redis_mode": fields[b"mode"].decode()}

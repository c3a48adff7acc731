"""Whether the service is answering, and if not, why."""

import contextlib
import socket
from collections.abc import Iterator
from typing import Literal, NamedTuple

import redis

from domain.wording import counted
from events.store import heartbeats
from events.store.database import Database, redacted
from events.store.requirements import UnfitServerError, check_server
from events.store.survey import Survey, survey

STALL_MS = 15_000
MOST_SHOPS_NAMED = 5

Cause = Literal["server", "memory", "replicas", "policy", "solver", "shop"]


class Problem(NamedTuple):
    cause: Cause
    text: str


class Health(NamedTuple):
    problems: list[Problem]
    survey: Survey | None  # None if the server could not be read


def examine(database: Database, role: heartbeats.Role | None = None) -> Health:
    """With a `role`, only what concerns the server and the worker of that role on this host."""
    problems: list[Problem] = []
    found = None
    try:
        with contextlib.suppress(redis.exceptions.OutOfMemoryError):
            check_server(database)
        found = survey(database)
        problems += _refused_writes(database)
        problems += _missing_workers(database, role, found)
        problems += stalls(found)
    except (redis.RedisError, UnfitServerError) as error:
        problems.append(Problem("server", redacted(f"cannot use the server at {database.url}: {error}", database.url)))
    if role:
        problems = [problem for problem in problems if problem.cause in ("server", "memory", role)]
    return Health(problems, found)


def stalls(found: Survey) -> Iterator[Problem]:
    """Work that waits and does not move. A backlog that is being worked off, or a solve under way, is no fault."""

    def seconds_since(*instants: int) -> int:
        waited = found.instant - max(instants)
        return waited // 1000 if waited > STALL_MS else 0

    if found.worker_fault:
        yield Problem("policy", f"a policy worker cannot work: {found.worker_fault}")
    if seconds := seconds_since(found.unrouted_since, found.last_routed):
        yield Problem("policy", f"no policy worker has read the input for {seconds} s: {_events(found.unrouted)}")
    of_shops: dict[Cause, list[str]] = {"shop": [], "replicas": [], "solver": [], "policy": []}
    for shop, due, inbox, inbox_since, solve, replica, fault in found.shops:
        if fault:
            of_shops["shop"].append(f"shop '{shop}' cannot be served: {fault}")
        elif replica and (seconds := seconds_since(replica.last_progress)):
            of_shops["replicas"].append(f"answers of shop '{shop}' have waited {seconds} s for a replica")
        elif seconds := seconds_since(due or inbox_since, found.last_answered):  # an import makes a shop due at 0
            of_shops["policy"].append(f"no policy worker has served shop '{shop}' for {seconds} s: {_events(inbox)}")
        elif solve and not found.solvers_busy and (seconds := seconds_since(solve.last_progress)):
            of_shops["solver"].append(f"no solver has worked on the job of shop '{shop}' for {seconds} s")
    for cause, texts in of_shops.items():
        yield from (Problem(cause, text) for text in texts[:MOST_SHOPS_NAMED])
        if len(texts) > MOST_SHOPS_NAMED:
            yield Problem(cause, f"the same holds for {counted(len(texts) - MOST_SHOPS_NAMED, 'more shop')}")


def _events(count: int) -> str:
    return f"{counted(count, 'event')} waiting"


def _refused_writes(database: Database) -> Iterator[Problem]:
    """The probe sets a key only if it exists, which it never does. So it meets every refusal, and changes nothing."""
    try:
        database.redis.set(database.keys.service("probe"), 1, xx=True)
    except redis.exceptions.OutOfMemoryError:
        yield Problem("memory", "the server is at its maxmemory, and refuses new events")
    if wanted := database.wait_replicas:
        with contextlib.suppress(redis.exceptions.NoPermissionError):
            replicas = database.redis.info("replication").values()
            if (online := sum(isinstance(each, dict) and each.get("state") == "online" for each in replicas)) < wanted:
                yield Problem("replicas", f"wait_replicas is {wanted}, and the server has {counted(online, 'replica')}")


def _missing_workers(database: Database, role: heartbeats.Role | None, found: Survey) -> Iterator[Problem]:
    alive = {worker.role for worker in heartbeats.alive(database) if not role or worker.host == socket.gethostname()}
    roles: tuple[heartbeats.Role, ...] = (role,) if role else ("policy", "solver")
    for missing in (each for each in roles if each not in alive):
        compiling = missing == "solver" and found.solvers_busy and not role
        yield Problem(missing, "the solver worker is not ready yet" if compiling else f"no {missing} worker is running")

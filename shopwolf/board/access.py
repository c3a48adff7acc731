"""The board's three tokens, and what each one allows."""

import hmac
from collections.abc import Callable
from typing import Literal, NamedTuple

from fastapi import Request
from starlette.exceptions import HTTPException

from shopwolf.story import Json

Role = Literal["plan", "report", "view"]

REPORTS = (
    "operation.started",
    "operation.progressed",
    "operation.paused",
    "operation.completed",
    "batch.reworked",
    "machine.down",
    "machine.up",
)


class Tokens(NamedTuple):
    """`plan` allows everything, `report` looking and the floor's reports, and `view` only looking."""

    plan: str | None = None
    report: str | None = None
    view: str | None = None

    def role_of(self, authorization: str) -> Role | None:
        """What an Authorization header allows. A board with no token allows everything."""
        if not any(self):
            return "plan"
        scheme, _, given = authorization.partition(" ")
        # The weakest comes first, so that a token given for two roles does not get the stronger one.
        roles: dict[Role, str | None] = {"view": self.view, "report": self.report, "plan": self.plan}
        for role, token in roles.items() if scheme.lower() == "bearer" else ():
            if token and hmac.compare_digest(given.encode("latin-1"), token.encode(errors="surrogateescape")):
                return role
        return None


def may_request(role: Role, method: str, path: str) -> bool:
    """The events of the report token are checked one by one when they have been read."""
    return role == "plan" or method in ("GET", "HEAD") or (role, path) == ("report", "/api/v1/events")


def check_reports(events: list[Json], shops: list[str], retractable: Callable[[str], list[Json]]) -> None:
    """Refuse the whole request unless each of its events is a report, or takes one back.

    `shops` has the shop of each event, and `retractable` gives that view of a shop.
    """
    for event, shop in zip(events, shops, strict=True):
        if event.get("type") == "event.retracted":
            if not _takes_back_a_report(event.get("data"), retractable(shop)):
                raise HTTPException(403, "this token can take back only a report that the shop still remembers")
        elif event.get("type") not in REPORTS:
            raise HTTPException(403, f"this token can only look, and send these reports: {', '.join(REPORTS)}")


def _takes_back_a_report(data: object, known: list[Json]) -> bool:
    if not isinstance(data, dict):
        return False
    named = [row for row in known if row["id"] == data.get("id") and data.get("source") in (None, row["source"])]
    return bool(named) and all(row["type"] in REPORTS for row in named)


def role_of(request: Request) -> Role:
    """The guard has put it there."""
    role: Role = request.scope["role"]
    return role

"""The board's three tokens, and what each one allows."""

import hmac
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


def check_reports(events: list[Json]) -> None:
    """Refuse the whole request unless each of its events is a report."""
    if any(event.get("type") not in REPORTS for event in events):
        raise HTTPException(403, f"this token can only look, and send these reports: {', '.join(REPORTS)}")


def role_of(request: Request) -> Role:
    """The guard has put it there."""
    role: Role = request.scope["role"]
    return role

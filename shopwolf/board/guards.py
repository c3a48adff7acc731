"""Who may ask: the check of a request's token, host and origin."""

from urllib.parse import urlsplit

from fastapi import Response
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from domain.faults import Fault
from shopwolf.board.access import Tokens, may_request
from shopwolf.board.errors import error_response
from workers.ports import is_loopback

RESPONSE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Stands before every route. Only the `public` paths, which hold nothing of any shop, need no token.

    The page sends the token as a header too. With no cookie, a browser has nothing to lend to another site.
    """

    def __init__(self, app: ASGIApp, tokens: Tokens, public: frozenset[str]) -> None:
        self.app, self.public, self._tokens = app, public, tokens

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(RESPONSE_HEADERS)
            await send(message)

        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (refusal or self.app)(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> Response | None:
        path, headers = scope["path"], Headers(scope=scope)
        # A site can point its own name at this machine (DNS rebinding). It gains nothing if there is a token.
        if not any(self._tokens) and not _names_loopback(headers.get("host", "")):
            return error_response(
                403, [Fault("Host", "must be localhost or a loopback address, unless a token is set")]
            )
        if path in self.public:
            return None
        if _from_another_site(headers):
            return error_response(403, [Fault("Origin", "other sites may not use the board")])
        role = scope["role"] = self._tokens.role_of(headers.get("authorization", ""))
        if role is None:
            fault = Fault("Authorization", "must be 'Bearer' and the board's token")
            return error_response(401, [fault], {"WWW-Authenticate": "Bearer"})
        if not may_request(role, scope["method"], path):
            allowed = "look and report" if role == "report" else "look"
            return error_response(403, [Fault("Authorization", f"this token can only {allowed}")])
        return None


def _names_loopback(host: str) -> bool:
    try:
        return is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False


def _from_another_site(headers: Headers) -> bool:
    """A browser names the site that asks; other programs say nothing. A proxy may have changed the scheme."""
    if headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
        return True
    origin, host = headers.get("origin"), headers.get("host", "").lower()
    return origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")

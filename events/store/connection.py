"""Connections that follow the primary, and that tell a slow link from a dead one. Celery's are of this kind too."""

from collections.abc import Iterable, Iterator
from typing import Any

import redis

from events.store.sentinels import Sentinels
from events.store.url import parse_url

SLICE_BYTES = 64 * 1024
SLOWEST_BYTES_A_SECOND = 250_000

_DEMOTED = ("READONLY", "UNBLOCKED", "MASTERDOWN")
_PASSING = {
    **dict.fromkeys(_DEMOTED, "the server is a replica, not the primary"),
    "BUSY": "the server is busy with a script",
    "NOREPLICAS": "the server has too few replicas to take writes",
    "MISCONF": "the server cannot write to its disk",
}


class RefusedForNowError(redis.ConnectionError):
    """The server answers, but cannot do the work at present."""


class Endpoint:
    """What all of a process's connections to one service share."""

    def __init__(self, url: str) -> None:
        self._url, self.location = url, parse_url(url)
        self.sentinels = Sentinels(self.location) if self.location.sentinels else None
        # Raised when a connection proves frozen or demoted. Those opened earlier are then not tried one by one.
        self.generation = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Endpoint, (self._url,)

    def pool_arguments(self) -> dict[str, Any]:
        """Nothing is retried. A call that timed out may have happened, so only its caller knows if that is safe."""
        location = self.location
        kind = _Unix if "path" in location.options else _Tls if location.tls else _Tcp
        return {"connection_class": kind, "endpoint": self, "protocol": 2, **location.options}


class _Following(redis.connection.AbstractConnection):
    host: str
    port: int

    def __init__(self, endpoint: Endpoint, **options: Any) -> None:
        super().__init__(**options)
        self._endpoint, self._generation, self._bytes_sent = endpoint, endpoint.generation, 0

    def connect(self) -> None:
        """The pool calls this whenever it hands the connection out."""
        if self._sock and (self._generation != self._endpoint.generation or self._primary_has_moved()):
            self.disconnect()
        super().connect()

    def _connect(self) -> Any:
        self._generation = self._endpoint.generation
        if self._endpoint.sentinels:
            self.host, self.port = self._endpoint.sentinels.primary()
        return super()._connect()  # type: ignore[safe-super]

    def on_connect_check_health(self, check_health: bool = True) -> None:
        super().on_connect_check_health(check_health)
        if self._endpoint.sentinels:
            self.send_command("HELLO", 2)  # unlike ROLE, every user may call it
            reply = self.read_response()
            if reply[reply.index(b"role") + 1] != b"master":
                raise RefusedForNowError(f"the Sentinels name {self.host}:{self.port}, which is a replica")

    def send_packed_command(self, command: Any, check_health: bool = True) -> None:
        if self._sock and self._primary_has_moved():
            self.disconnect()
            raise RefusedForNowError(f"{self.host}:{self.port} is no longer the primary")
        pieces = [command] if isinstance(command, str | bytes) else command
        try:
            super().send_packed_command(self._in_slices(pieces), check_health)
        except redis.TimeoutError:
            self._endpoint.generation += 1
            raise

    def read_response(self, *arguments: Any, **options: Any) -> Any:
        # The end of a long command is still in the network's buffers when the wait for its reply begins.
        if self._bytes_sent > SLICE_BYTES and self.socket_timeout:
            options.setdefault("timeout", self.socket_timeout + self._bytes_sent / SLOWEST_BYTES_A_SECOND)
        self._bytes_sent = 0
        try:
            return super().read_response(*arguments, **options)
        except redis.TimeoutError:
            self._endpoint.generation += 1
            raise
        except redis.ResponseError as error:
            code = getattr(error, "status_code", None) or str(error).partition(" ")[0]
            code = "READONLY" if isinstance(error, redis.ReadOnlyError) else code
            if code not in _PASSING:
                raise
            # The same name may lead to the new primary by now, but only a new connection finds that out.
            self._endpoint.generation += code in _DEMOTED
            self.disconnect()
            raise RefusedForNowError(f"{_PASSING[code]} ({error})") from None

    def _in_slices(self, pieces: Iterable[Any]) -> Iterator[Any]:
        """The socket's timeout bounds a whole `sendall`, which a large plan on a slow link would never meet."""
        for piece in pieces:
            self._bytes_sent += len(piece)
            if len(piece) <= SLICE_BYTES:
                yield piece
            else:
                whole = memoryview(piece)
                yield from (whole[start : start + SLICE_BYTES] for start in range(0, len(whole), SLICE_BYTES))

    def _primary_has_moved(self) -> bool:
        sentinels = self._endpoint.sentinels
        return sentinels is not None and sentinels.primary() != (self.host, self.port)


class _Tcp(_Following, redis.Connection):
    pass


class _Tls(_Following, redis.SSLConnection):
    pass


class _Unix(_Following, redis.UnixDomainSocketConnection):
    pass

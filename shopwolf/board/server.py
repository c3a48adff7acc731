"""Running the board until it is told to stop."""

import threading
from types import FrameType

import uvicorn

from events.store.database import Database
from shopwolf.board.access import Tokens
from shopwolf.board.app import create_app
from shopwolf.board.backend import Backend

GRACE_SECONDS = 2


class Server(uvicorn.Server):
    """uvicorn waits for open responses as it stops, and a stream of updates never ends unless it is told to."""

    def __init__(self, database: Database, host: str, port: int, tokens: Tokens) -> None:
        self.backend = Backend(database)
        app = create_app(self.backend, tokens)
        super().__init__(
            uvicorn.Config(
                app,
                host,
                port,
                ws="none",
                log_config=None,
                access_log=False,
                server_header=False,
                timeout_graceful_shutdown=GRACE_SECONDS,
            )
        )

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.backend.closing.set()
        super().handle_exit(sig, frame)


def serve(
    database: Database,
    host: str,
    port: int,
    token: str | None,
    view_token: str | None = None,
    report_token: str | None = None,
) -> None:
    """Serve until SIGTERM or Ctrl-C. With no token, only requests addressed to a loopback name are answered."""
    server = Server(database, host, port, Tokens(token, report_token, view_token))
    threading.Thread(target=server.backend.solver.load, name="solver loader", daemon=True).start()
    server.run()

"""What the routes share: the connection, the solver, and word that the board is stopping."""

import json
import threading
from typing import Annotated

from fastapi import Depends, Request

from domain.faults import Fault, InputError
from domain.model.state import State
from events.store import feed
from events.store.database import Database
from events.store.shops import Shops
from shopwolf import questions
from shopwolf.board.decision_log import DecisionLogs
from shopwolf.board.errors import NotFoundError
from shopwolf.board.previews import Previews
from shopwolf.board.solving import Solver
from shopwolf.story import Json


class Backend:
    def __init__(self, database: Database) -> None:
        self.database, self.shops = database, Shops(database)
        self.closing = threading.Event()
        self.solver = Solver(self.closing)
        self.decision_logs, self.previews = DecisionLogs(self.database), Previews()

    def state(self, shop: str) -> State:
        try:
            return questions.current_state(self.shops, shop)
        except InputError as error:
            raise NotFoundError(error.faults) from None

    def published(self, shop: str) -> tuple[str, Json]:
        """The latest plan, after the cursor from which no later answer is missed."""
        cursor, text = feed.latest_plan(self.database, shop)
        if text is None:
            self.state(shop)
            raise NotFoundError([Fault("shop", f"shop '{shop}' has no plan yet")])
        return cursor, json.loads(text)["data"]


async def _backend_of(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


Shared = Annotated[Backend, Depends(_backend_of)]

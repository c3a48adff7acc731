"""Quotes, previews and dry runs solve in the board's own process, which has to go on answering meanwhile."""

import asyncio
import threading
from collections.abc import Callable
from typing import TypeVar

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from shopwolf.questions import Progress

AT_ONCE = 2
MOST_ASKED = 10  # running or waiting
POLL_SECONDS = 0.05

Answer = TypeVar("Answer")


class Solver:
    def __init__(self, closing: threading.Event) -> None:
        self._closing, self._loaded = closing, threading.Event()
        self._turns, self._asked = asyncio.Semaphore(AT_ONCE), 0

    def load(self) -> None:
        """Takes seconds, or the first time a minute. Questions wait for it."""
        try:
            from domain.solver.solve import warm_up

            warm_up()
        finally:
            self._loaded.set()

    async def run(self, question: Callable[[Progress], Answer]) -> Answer:
        """`question` is given a progress callback, through which it is interrupted if the board stops."""
        if self._asked >= MOST_ASKED:
            raise HTTPException(429, "too many quotes, previews and dry runs are waiting", {"Retry-After": "5"})
        self._asked += 1
        try:
            async with self._turns:
                while not self._loaded.is_set() and not self._closing.is_set():
                    await asyncio.sleep(POLL_SECONDS)
                self._check_open()
                answer = await run_in_threadpool(question, self._check_open)
                self._check_open()  # an interrupted dry run ends with the plan for a solver that failed
                return answer
        finally:
            self._asked -= 1

    def _check_open(self, progress: float = 0) -> None:
        if self._closing.is_set():
            raise HTTPException(503, "the board is stopping")

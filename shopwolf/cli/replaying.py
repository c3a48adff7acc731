"""`replay` and `demo`: a shop and its events through a queue and workers of their own."""

import contextlib
import threading
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from shopwolf.cli import options, serving
from shopwolf.cli.compiling import compile_for_workers, load_solver
from shopwolf.cli.planning import checked_entries, finish, play
from shopwolf.cli.reading import load_shop
from shopwolf.cli.terminal import note, working
from shopwolf.files import read_events, read_shop
from shopwolf.local import LocalService
from shopwolf.service import Service, temporary
from shopwolf.story import EXAMPLES

DEMO_PAGE = Path("shopwolf-demo.html")
BOARD_PAUSE_SECONDS = 6


def replay(arguments: Namespace) -> None:
    reading = options.read_options(arguments)
    shop, events = load_shop(arguments.shop, reading), read_events(arguments.events, reading)
    entries, state = checked_entries(arguments, shop, events)
    (load_solver if arguments.in_process else compile_for_workers)(state, disturbed=bool(events))
    with contextlib.nullcontext(LocalService()) if arguments.in_process else _service(arguments) as service:
        messages = play(arguments, entries, events, service)
    finish(arguments, messages)


def demo(arguments: Namespace) -> None:
    folder = EXAMPLES / arguments.example
    shop, events = read_shop(folder / "shop.json"), read_events(folder / "story.jsonl")
    arguments.out = arguments.out or [DEMO_PAGE]
    entries, state = checked_entries(arguments, shop, events)
    address = serving.board_address(arguments) if arguments.board else None
    compile_for_workers(state, disturbed=True)
    with _service(arguments, address) as service:
        if address:
            serving.start_board(service, address)
            note(f"The board is at {address.url}; the story begins now, with {BOARD_PAUSE_SECONDS} s between events.")
        messages = play(
            arguments, entries, events, service, lambda: service.pause(BOARD_PAUSE_SECONDS if address else 0)
        )
        finish(arguments, messages)
        if address:
            note(f"The story is over, and the shop is yours to try at {address.url}. Ctrl-C stops it.")
            arguments.until_interrupted = True
            service.pause(threading.TIMEOUT_MAX)


@contextlib.contextmanager
def _service(arguments: Namespace, board: serving.BoardAddress | None = None) -> Iterator[Service]:
    with temporary(arguments.redis, arguments.solvers, serving.child_variables(arguments, board)) as service:
        with working("Starting the queue and the workers"):
            service.wait_until_ready()
        yield service

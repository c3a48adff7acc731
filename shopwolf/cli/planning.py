"""`solve`, `replay` and `demo`."""

import contextlib
import threading
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

from domain.faults import InputError
from shopwolf import story
from shopwolf.cli import options, serving
from shopwolf.cli.printing import print_deliveries, print_message
from shopwolf.cli.reading import load_shop
from shopwolf.cli.terminal import note, prepare_solver, working
from shopwolf.files import Document, EventText, read_events, read_shop
from shopwolf.local import LocalService, check_shop
from shopwolf.plan_files import check_destination, write_plan
from shopwolf.service import Service, temporary
from shopwolf.story import Json

EXAMPLES = Path(__file__).parent.parent / "examples"
DEMO_PAGE = Path("shopwolf-demo.html")
BOARD_PAUSE_SECONDS = 6


def solve(arguments: Namespace) -> None:
    entries = _entries(arguments, load_shop(arguments.shop, options.read_options(arguments)), [])
    prepare_solver()
    _finish(arguments, _play(arguments, entries, [], LocalService()))


def replay(arguments: Namespace) -> None:
    reading = options.read_options(arguments)
    shop, events = load_shop(arguments.shop, reading), read_events(arguments.events, reading)
    entries = _entries(arguments, shop, events)
    prepare_solver(load=arguments.in_process)
    with contextlib.nullcontext(LocalService()) if arguments.in_process else _service(arguments) as service:
        messages = _play(arguments, entries, events, service)
    _finish(arguments, messages)


def demo(arguments: Namespace) -> None:
    folder = EXAMPLES / arguments.example
    shop, events = read_shop(folder / "shop.json"), read_events(folder / "story.jsonl")
    arguments.out = arguments.out or [DEMO_PAGE]
    entries = _entries(arguments, shop, events)
    address = serving.board_address(arguments) if arguments.board else None
    prepare_solver(load=False)
    with _service(arguments, address) as service:
        if address:
            serving.start_board(service, address)
            note(f"The board is at {address.url}; the story begins now, with {BOARD_PAUSE_SECONDS} s between events.")
        messages = _play(arguments, entries, events, service, BOARD_PAUSE_SECONDS if address else 0)
        _finish(arguments, messages)
        if address:
            note(f"The story is over, and the shop is yours to try at {address.url}. Ctrl-C stops it.")
            arguments.until_interrupted = True
            service.pause(threading.TIMEOUT_MAX)


def _entries(arguments: Namespace, shop: Document, events: Sequence[EventText]) -> list[bytes]:
    """Everything that can be refused is, before any process starts."""
    for path in arguments.out:
        check_destination(path)
    entries = story.entries(shop.data, events, options.overrides(arguments))
    check_shop(shop, entries[0])
    return entries


@contextlib.contextmanager
def _service(arguments: Namespace, board: serving.BoardAddress | None = None) -> Iterator[Service]:
    with temporary(arguments.redis, arguments.solvers, serving.child_variables(arguments, board)) as service:
        with working("Starting the queue and the workers"):
            service.wait_until_ready()
        yield service


def _play(
    arguments: Namespace,
    entries: list[bytes],
    events: Sequence[EventText],
    service: LocalService | Service,
    pause: float = 0,
) -> list[Json]:
    """Returns the messages that `--out` and the closing table need."""
    kept: list[Json] = []
    for count, (raw, place) in enumerate(zip(entries, ["", *(event.place for event in events)], strict=True)):
        if pause and count and isinstance(service, Service):
            service.pause(pause)
        try:
            with working(f"Event {count} of {len(events)}" if count else "Planning") as progress:
                if isinstance(service, LocalService):
                    service.progress = progress
                messages = list(service.answer(raw))
        except InputError as error:
            note(f"warning: {place} cannot be answered, and is skipped: {'; '.join(map(str, error.faults))}")
            continue
        if not messages:
            note(f"warning: {place} repeats an earlier event, and is skipped")
        for message in messages:
            print_message(message, arguments.json)
            if arguments.out:
                kept.append(message)
            elif message["type"] == "schedule.published":
                kept = [message]
    return kept


def _finish(arguments: Namespace, messages: list[Json]) -> None:
    if not arguments.json:
        print_deliveries([message for message in messages if message["type"] == "schedule.published"][-1]["data"])
    for path in arguments.out:
        write_plan(messages, path)
        note(f"Wrote {path}")

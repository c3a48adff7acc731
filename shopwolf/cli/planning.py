"""`solve`, and the steps that `replay` and `demo` share with it."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from domain.faults import InputError
from domain.model.state import State
from shopwolf import story
from shopwolf.cli import options
from shopwolf.cli.compiling import load_solver
from shopwolf.cli.printing import print_deliveries, print_message
from shopwolf.cli.reading import load_shop
from shopwolf.cli.terminal import note, working
from shopwolf.files import Document, EventText
from shopwolf.local import LocalService, check_shop
from shopwolf.plan_files import check_destination, last_plan, write_plan
from shopwolf.story import Json


class Answering(Protocol):
    def answer(self, raw: bytes) -> Iterator[Json]: ...


def solve(arguments: Namespace) -> None:
    entries, state = checked_entries(arguments, load_shop(arguments.shop, options.read_options(arguments)), [])
    load_solver(state, disturbed=False)
    finish(arguments, play(arguments, entries, [], LocalService()))


def checked_entries(arguments: Namespace, shop: Document, events: Sequence[EventText]) -> tuple[list[bytes], State]:
    """Everything that can be refused is, before any process starts."""
    for path in arguments.out:
        check_destination(path)
    entries = story.entries(shop.data, events, options.overrides(arguments))
    return entries, check_shop(shop, entries[0])


def play(
    arguments: Namespace,
    entries: list[bytes],
    events: Sequence[EventText],
    service: Answering,
    between: Callable[[], None] | None = None,
) -> list[Json]:
    """Returns the messages that `--out` and the closing table need."""
    kept: list[Json] = []
    for count, (raw, place) in enumerate(zip(entries, ["", *(event.place for event in events)], strict=True)):
        if between and count:
            between()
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
            elif message["type"] == "schedule.kept":
                kept = [kept[0], message]
    return kept


def finish(arguments: Namespace, messages: list[Json]) -> None:
    if not arguments.json:
        print_deliveries(last_plan(messages))
    for path in arguments.out:
        write_plan(messages, path)
        note(f"Wrote {path}")

"""Tables on standard output, and notes and progress on standard error. Users' text is never taken as markup."""

import contextlib
import json
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

Column = tuple[str, Sequence[object]]  # a heading and its cells

PIPED_WIDTH = 160
QUIET_SECONDS = 5  # without a terminal, how long work goes on between two lines about it


def _console(*, stderr: bool = False) -> Console:
    terminal = (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=None if terminal else PIPED_WIDTH)


def say(text: str = "", style: str | None = None) -> None:
    _console().print(text, style=style, soft_wrap=True)


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def print_json(value: Any) -> None:
    print(json.dumps(value, separators=(",", ":")), flush=True)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A heading that starts with `>` is for a column of figures."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        grid.add_column(heading.removeprefix(">"), justify="right" if heading[:1] == ">" else "left", overflow="fold")
    for row in rows:
        grid.add_row(*("" if cell is None else str(cell) for cell in row))
    _console().print(grid)


def table_of_columns(columns: Iterable[Column]) -> None:
    """A column with nothing in it is left out."""
    filled = [(heading, cells) for heading, cells in columns if any(cell not in (None, "") for cell in cells)]
    table([heading for heading, _ in filled], zip(*(cells for _, cells in filled), strict=True))


@contextlib.contextmanager
def working(label: str) -> Iterator[Callable[[float], None]]:
    """Show that long work goes on. Yields a function that takes the fraction done, where that is known."""
    began, over, fraction = time.monotonic(), threading.Event(), [0.0]
    terminal = sys.stderr.isatty()

    def show() -> None:
        while not over.wait(0.25 if terminal else QUIET_SECONDS):
            text = f"{label}: {time.monotonic() - began:.0f} s" + (f", {fraction[0]:.0%}" if fraction[0] else "")
            print(f"\x1b[K{text}\r" if terminal else f"{text}\n", end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield lambda done: fraction.__setitem__(0, done)
    finally:
        over.set()
        thread.join()
        if terminal:
            print("\x1b[K", end="", file=sys.stderr, flush=True)

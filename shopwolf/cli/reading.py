"""Files that a command is given. Their warnings go to standard error."""

from collections.abc import Iterable
from pathlib import Path

from shopwolf.cli.terminal import note
from shopwolf.files import Document, ReadOptions, read_orders, read_shop


def load_shop(path: Path, options: ReadOptions) -> Document:
    return warned_of(read_shop(path, options))


def load_orders(path: Path, options: ReadOptions) -> Document:
    return warned_of(read_orders(path, options))


def warned_of(document: Document) -> Document:
    warn(document.warnings)
    return document


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"warning: {warning}")

"""Files that a command is given. Their warnings go to standard error."""

from pathlib import Path

from shopwolf.cli.terminal import note
from shopwolf.files import Document, ReadOptions, read_orders, read_shop


def load_shop(path: Path, options: ReadOptions) -> Document:
    return _with_warnings(read_shop(path, options))


def load_orders(path: Path, options: ReadOptions) -> Document:
    return _with_warnings(read_orders(path, options))


def _with_warnings(document: Document) -> Document:
    for warning in document.warnings:
        note(f"warning: {warning}")
    return document

"""A shop from a file of any kind."""

from pathlib import Path

from domain.faults import refusal
from shopwolf.files import json_text
from shopwolf.files.decoding import decode
from shopwolf.files.disk import name_of, read_bytes
from shopwolf.files.document import Document
from shopwolf.files.options import NO_OPTIONS, ReadOptions


def is_sheet(path: str | Path) -> bool:
    """Whether the name is that of a spreadsheet."""
    return Path(path).suffix.lower() in (".csv", ".tsv", ".xlsx")


def read_shop(path: str | Path, options: ReadOptions = NO_OPTIONS) -> Document:
    """A shop in the form of the JSON contract. Its meaning is not checked here."""
    path = Path(path)
    name = name_of(path)
    warnings: list[str] = []
    text = decode(read_bytes(path), name, options.encoding, warnings)
    data = json_text.parse(json_text.unix_lines(text), name)
    if not isinstance(data, dict):
        raise refusal(name, "a shop is one JSON object, {...}, with id, stages and products")
    return Document(data, name, warnings=tuple(warnings))

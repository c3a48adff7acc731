"""Events from JSON Lines, a JSON array, or objects one after another."""

import json
import re
from pathlib import Path
from typing import Self

from domain.faults import Fault, InputError
from shopwolf.files.formats import json_text
from shopwolf.files.formats.decoding import decode
from shopwolf.files.formats.disk import name_of, read_bytes
from shopwolf.files.options import NO_OPTIONS, ReadOptions

_LINES_SUFFIXES = (".jsonl", ".ndjson")
_GAP = re.compile(r"[\s,]*")
_DECODER = json.JSONDecoder()


class EventText(str):
    """An event as it was written. `place` names its file and first line."""

    place: str

    @classmethod
    def at(cls, text: str, name: str, line: int) -> Self:
        event = cls(text)
        event.place = f"{name}, line {line}"
        return event


def read_events(path: str | Path, options: ReadOptions = NO_OPTIONS) -> list[EventText]:
    """The JSON text of each event in a file, or in standard input for `-`.

    A malformed line of JSON Lines is returned as it is, for the service to refuse. A repeated key is
    refused here, because the event would otherwise go through with one of its two values.
    """
    path = Path(path)
    name = name_of(path)
    text = json_text.unix_lines(decode(read_bytes(path), name, options.encoding))
    values = _split_values(text, 0)
    if text.lstrip().startswith("[") and values is not None and len(values) == 1:
        json_text.parse(text, name)
        values = _split_values(text[: text.rindex("]")], text.index("[") + 1)
    if values is None:
        values = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
        if path.suffix.lower() not in _LINES_SUFFIXES and not _has_event_line(text):
            json_text.parse(text, name)
    _refuse_misreadable(values, name)
    return [EventText.at(value.strip(), name, line) for line, value in values]


def _split_values(text: str, offset: int) -> list[tuple[int, str]] | None:
    """The first line and text of each JSON value from `offset` on, or None if anything else is there."""
    values = []
    line, counted = 1, 0
    while (gap := _GAP.match(text, offset)) and (start := gap.end()) < len(text):
        try:
            _, offset = _DECODER.raw_decode(text, start)
        except (ValueError, RecursionError):
            return None
        line += text.count("\n", counted, start)
        counted = start
        values.append((line, text[start:offset]))
    return values


def _has_event_line(text: str) -> bool:
    """Tells JSON Lines with a bad line from one broken document, whose inner objects are indented or in an array."""
    lines = text.strip().split("\n")
    return not lines[0].startswith("[") and any(line.startswith("{") and _is_json(line) for line in lines)


def _is_json(text: str) -> bool:
    try:
        _DECODER.decode(text)
    except (ValueError, RecursionError):
        return False
    return True


def _refuse_misreadable(values: list[tuple[int, str]], name: str) -> None:
    faults: list[Fault] = []
    for line, value in values:
        try:
            json_text.parse(value, name, line)
        except InputError as error:
            if _is_json(value):
                faults += error.faults
    if faults:
        raise InputError(faults)

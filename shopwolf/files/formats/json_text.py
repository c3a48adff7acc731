"""JSON text, with its faults named by line and column."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from domain.faults import Fault, InputError, refusal
from shopwolf.files.formats.decoding import decode
from shopwolf.files.formats.disk import name_of, read_bytes
from shopwolf.files.options import ReadOptions

_MAX_DEPTH = 100
_MAX_DIGITS = 300  # a longer whole number may not fit a float
_MAX_FAULTS = 50
_TOKEN = re.compile(r'("(?:[^"\\]++|\\.)*+"?)(\s*:)?|[\[\]{}]|[\d.]+')
_HINTS = (
    (re.compile(r"//|/\*|#"), "JSON has no comments"),
    (re.compile("['‘’“”„]"), 'JSON text goes between straight double quotes (")'),
    (re.compile(r"True|False|None"), "JSON spells these true, false and null"),
    (re.compile(r"\\"), r"a backslash is written \\"),
    (re.compile(r"\Z"), "the file ends too soon"),
)


class _Suspect(ValueError):
    """Legal JSON that we do not take. The parser's hooks know no position, so `_limit_faults` looks for it."""


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise _Suspect
    return result


def _short_integer(digits: str) -> int:
    if len(digits.lstrip("-")) > _MAX_DIGITS:
        raise _Suspect
    return int(digits)


def json_in(path: Path, options: ReadOptions, content: bytes | None = None) -> tuple[Any, tuple[str, ...]]:
    """The value in a JSON file, and the warnings about its text."""
    name = name_of(path)
    warnings: list[str] = []
    text = decode(read_bytes(path, content), name, options.encoding, warnings)
    return parse(unix_lines(text), name), tuple(warnings)


def parse(text: str, name: str, first_line: int = 1) -> Any:
    """The value of `text`, which begins on line `first_line` of the file. NaN and Infinity are let through."""
    if not text.strip():
        raise refusal(name, "is empty")
    try:
        return json.loads(text, object_pairs_hook=_unique_keys, parse_int=_short_integer)
    except json.JSONDecodeError as error:
        found = [(error.pos, _syntax_message(error))]
    except (_Suspect, RecursionError):
        found = list(islice(_limit_faults(text), _MAX_FAULTS))
    raise InputError(Fault(_place(text, offset, name, first_line), message) for offset, message in found)


def _place(text: str, offset: int, name: str, first_line: int) -> str:
    line = first_line + text.count("\n", 0, offset)
    column = offset - text.rfind("\n", 0, offset)
    return f"{name}, line {line}, column {column}"


def _syntax_message(error: json.JSONDecodeError) -> str:
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    message = f"not valid JSON: {cause[0].lower()}{cause[1:]}"
    if error.doc.startswith(("]", "}"), error.pos) and error.doc[: error.pos].rstrip().endswith(","):
        return f"{message}; remove the comma before this bracket"
    return next((f"{message}; {hint}" for pattern, hint in _HINTS if pattern.match(error.doc, error.pos)), message)


def _limit_faults(text: str) -> Iterator[tuple[int, str]]:
    """The offset and message of each repeated key, endless number and bottomless nesting."""
    open_keys: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        if token[0] in ("[", "{"):
            open_keys.append(set())
            if len(open_keys) > _MAX_DEPTH:
                yield token.start(), f"is nested more than {_MAX_DEPTH} deep"
                return
        elif token[0] in ("]", "}"):
            del open_keys[-1:]
        elif token[2] and open_keys:
            try:
                key = json.loads(token[1])
            except json.JSONDecodeError:
                return
            if key in open_keys[-1]:
                yield token.start(), f"the key {key[:60]!r} appears twice in one object; keep one"
            open_keys[-1].add(key)
        elif token[0].isdigit() and len(token[0]) > _MAX_DIGITS:
            yield token.start(), f"a number of {len(token[0])} digits is too long"


def unix_lines(text: str) -> str:
    """Safe for JSON, whose strings hold no raw line end."""
    return text.replace("\r\n", "\n").replace("\r", "\n")

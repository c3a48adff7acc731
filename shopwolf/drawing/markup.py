"""HTML and SVG in which all text is escaped, unless it was built here."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from html import escape
from typing import Any, TypeAlias

Json = dict[str, Any]
Content: TypeAlias = "str | Iterable[Content] | None"

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


class Markup(str):
    """Text that is already well-formed. Every operation on it gives a plain string, which is escaped again."""


def tag(name: str, /, *content: Content, **attributes: object) -> Markup:
    """`class_` is written `class` and `data_order` is `data-order`. An attribute of None is left out."""
    written = "".join([f'{_name(key)}"{_value(value)}"' for key, value in attributes.items() if value is not None])
    return Markup(f"<{name}{written}>{_written(content)}</{name}>")


def joined(content: Content) -> Markup:
    return Markup(_written(content))


def classes(*always: str, **sometimes: object) -> str:
    return " ".join([*always, *(name for name, applies in sometimes.items() if applies)])


def _written(content: Content) -> str:
    if isinstance(content, str):
        return content if isinstance(content, Markup) else _escaped(content)
    return "".join([_written(part) for part in content if part]) if content else ""


@cache
def _name(key: str) -> str:
    return f" {key.rstrip('_').replace('_', '-')}="


def _value(value: object) -> str:
    return f"{value:.1f}".removesuffix(".0") if isinstance(value, float) else _escaped(str(value))


@lru_cache(maxsize=1024)  # a chart repeats the same few classes and ids thousands of times
def _escaped(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text))

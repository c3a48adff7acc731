"""Pieces of the sentences that planners read."""

from collections.abc import Iterable

from domain.time.units import HOUR, MINUTE, SECOND


def span(time: float) -> str:
    if abs(time) < MINUTE:
        return f"{time / SECOND:.3g} s"
    if abs(time) < HOUR:
        return f"{time / MINUTE:.0f} min"
    return f"{round(time / HOUR, 1):,g} h"


def listing(names: Iterable[str], most: int = 4) -> str:
    """`a`, `a and b`, `a, b, c, d and 7 more`."""
    items = list(dict.fromkeys(names))
    if len(items) > most:
        items[most:] = [f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def orders_named(ids: Iterable[str], most: int = 4) -> str:
    items = list(dict.fromkeys(ids))
    return f"order{'s' * (len(items) != 1)} {listing(items, most)}"


def machine_named(name: str) -> str:
    """For the start of a sentence, whose capital letter must not change the machine's id."""
    return f"machine {name}" if name[:1].islower() else name


def counted(count: float, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def sentence(*clauses: str) -> str:
    text = "; ".join(filter(None, clauses))
    return f"{text[:1].upper()}{text[1:]}."

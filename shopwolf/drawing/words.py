"""Times, spans and labels as a planner reads them."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from unicodedata import east_asian_width

from domain.time.units import HOUR
from domain.wording import span
from shopwolf.drawing.markup import Json


def when(row: Json, name: str) -> str:
    """A row's time: its date if the shop has dates, else its working hour."""
    if stamp := row.get(f"{name}_at"):
        return _dated(stamp, name == "due")
    return "–" if row.get(name) is None else f"{round(row[name], 2):,.10g} h"


@lru_cache(maxsize=16_384)
def _dated(stamp: str, is_deadline: bool) -> str:
    moment = datetime.fromisoformat(stamp)
    if is_deadline and moment.time() == time():  # an order due on the 3rd must not seem to be due on the 4th
        return f"{day(moment - timedelta(days=1))} 24:00"
    return f"{day(moment)} {moment:%H:%M}"


def day(moment: date) -> str:
    return f"{moment:%a} {moment.day} {moment:%b}"


def duration(hours: float) -> str:
    return span(hours * HOUR) if hours else "0 h"


def amount(quantity: float) -> str:
    return f"{quantity:,.12g}"


def goods(row: Json) -> str:
    return f"{amount(row['quantity'])} × {row['product']}"


def is_late(delivery: Json) -> bool:
    return bool(delivery["late"] or delivery.get("late_elapsed"))


def lateness(delivery: Json) -> str:
    """In working hours. A delivery that is late only by hours in which the shop is closed has those instead."""
    return f"{duration(delivery['late'] or delivery['late_elapsed'])} late"


def labels_of(row: Json) -> list[str]:
    return [f"{name}: {value}" for name, value in (row.get("labels") or {}).items()]


def initials(name: str) -> str:
    """`Laser 12` is `L12`."""
    return "".join(word if word.isdigit() else word[0].upper() for word in re.findall(r"\d+|[^\W\d_]+", name))


def natural(text: str) -> list[tuple[int, str]]:
    """A sort key that puts order 2 before order 10."""
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(re.split(r"([0-9]+)", text))]


@lru_cache(maxsize=16_384)
def text_width(text: str) -> float:
    """Pixels in the chart's font. No font is at hand to measure, so this errs on the wide side."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "MWmw@%" or east_asian_width(letter) in "WF":
        return 11.5
    return 4 if letter in " .,:!·’ijl" else 8.2 if letter.isupper() else 7


def two_lines(text: str, room: float) -> list[str]:
    """A name that is too long for one line is broken near its middle, between words if that is possible."""
    if text_width(text) <= room:
        return [text]
    breaks = [match.end() for match in re.finditer(r"[ _/-]", text)]
    fitting = [at for at in breaks if max(text_width(text[:at].rstrip()), text_width(text[at:])) <= room]
    at = min(fitting, key=lambda at: abs(at - len(text) / 2), default=len(text) // 2)
    return [shortened(text[:at].rstrip(), room), shortened(text[at:], room)]


def shortened(text: str, room: float) -> str:
    """Ids often differ only at their end, so it is the middle that goes."""
    if text_width(text) <= room:
        return text
    for kept in range(min(len(text), int(room / 4)), 1, -1):
        if text_width(short := f"{text[: kept // 2]}…{text[kept // 2 - kept :]}") + 4 <= room:
            return short
    return ""

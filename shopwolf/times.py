"""The times of a published plan, as tables and the terminal show them."""

from datetime import date, datetime, timedelta
from typing import Any


def on_shop_clock(text: str) -> datetime:
    """A published time without its offset. The offset is the shop's, so this is what its clocks show."""
    return datetime.fromisoformat(text).replace(tzinfo=None, microsecond=0)


def due_as_given(text: str) -> date | datetime:
    """An order that is due at midnight is due by the end of the day before, which is the day that the planner gave."""
    moment = on_shop_clock(text)
    return moment.date() - timedelta(days=1) if moment.time() == datetime.min.time() else moment


def when(row: dict[str, Any], name: str) -> str:
    """A time as a date if the shop has them, else in hours."""
    if row.get(name) is None:
        return ""
    if f"{name}_at" not in row:
        return f"{row[name]:.2f} h"
    text = row[f"{name}_at"]
    return str(due_as_given(text) if name == "due" else on_shop_clock(text))[:16]

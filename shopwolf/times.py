"""The times of a published plan, as tables, forms and the terminal show them."""

from datetime import date, datetime, timedelta
from typing import Any


def on_shop_clock(text: str) -> datetime:
    """A published time without its offset. The offset is the shop's, so this is what its clocks show."""
    return datetime.fromisoformat(text).replace(tzinfo=None, microsecond=0)


def as_given(text: str, *, due: bool) -> date | datetime:
    """A published time as a planner would give it. A `due` time of midnight is the day that ends then."""
    moment = on_shop_clock(text)
    return moment.date() - timedelta(days=1) if due and moment.time() == datetime.min.time() else moment


def when(row: dict[str, Any], name: str) -> str:
    """A time as a date if the shop has them, else in hours."""
    if row.get(name) is None:
        return ""
    if f"{name}_at" not in row:
        return f"{row[name]:.2f} h"
    return str(as_given(row[f"{name}_at"], due=name == "due"))[:16]

"""Tiny shops with dates and routes, to go with `shops`. They start on Monday 2 March 2026 at 08:00."""

from datetime import date, datetime, timedelta

from tests.support.shops import shop

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
MONDAY = date(2026, 3, 2)


def on(day, clock="", week=0):
    """A date, or a time on it."""
    return f"{MONDAY + timedelta(DAYS.index(day) + 7 * week)}{'T' * bool(clock)}{clock}"


def shifts(begin="08:00", end="16:00", days=5):
    return {"shifts": {day: [[begin, end]] for day in DAYS[:days]}}


def dated_shop(*orders, **fields):
    """It works from 08:00 to 16:00 on weekdays."""
    return shop(*orders, **{"start": on("mon", "08:00"), "calendar": shifts()} | fields)


def routed(name, *steps, **fields):
    """A step is a place, its hours a piece, and perhaps more settings. The steps are numbered from 1."""
    route = [
        {"id": str(number), "seconds_per_piece": {place: hours * 3600}, **dict(*more)}
        for number, (place, hours, *more) in enumerate(steps, 1)
    ]
    return {"id": name, "steps": route, **fields}


def times(run, name):
    """When each of an order's operations starts and ends, as in `Mon 08:00`."""
    rows = (op for op in run.plan["operations"] if op["order"] == name)
    return [tuple(f"{datetime.fromisoformat(op[edge]):%a %H:%M}" for edge in ("start_at", "end_at")) for op in rows]

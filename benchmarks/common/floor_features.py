"""A generated shop with one feature of a real floor switched on."""

from collections.abc import Callable
from functools import reduce

from shopwolf.story import Json

FAMILIES = ("a", "b", "c", "d")


def _transfers(shop: Json) -> Json:
    return shop | {"stages": [stage | {"transfer_hours": 0.5} for stage in shop["stages"]]}


def _time_per_batch(shop: Json) -> Json:
    fixed = {stage["id"]: 900 for stage in shop["stages"]}
    return shop | {"products": [product | {"seconds_per_batch": fixed} for product in shop["products"]]}


def _shifts(shop: Json) -> Json:
    shifts = {day: [["06:00", "22:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}
    return shop | {"start": "2026-03-02T06:00:00+01:00", "calendar": {"timezone": "Europe/Berlin", "shifts": shifts}}


def _downtime(shop: Json) -> Json:
    """Three stops on every machine, staggered over the time that the work takes."""
    machines, span = [machine for stage in shop["stages"] for machine in stage["machines"]], len(shop["orders"]) / 2
    starts = [(machine, span * (n + place / len(machines))) for place, machine in enumerate(machines) for n in range(3)]
    return shop | {"downtime": [{"machine": machine, "from": at, "until": at + 1} for machine, at in starts]}


def _changeovers(shop: Json) -> Json:
    hours = {was: {then: 0.5 for then in FAMILIES if then != was} for was in FAMILIES}
    return shop | {
        "stages": [stage | {"changeover_hours": hours} for stage in shop["stages"]],
        "products": [item | {"family": FAMILIES[n % len(FAMILIES)]} for n, item in enumerate(shop["products"])],
    }


_SINGLE = {
    "transfer times": _transfers,
    "time per batch": _time_per_batch,
    "shifts": _shifts,
    "downtime": _downtime,
    "changeovers": _changeovers,
}
FEATURES: dict[str, Callable[[Json], Json]] = {
    "none": lambda shop: shop,
    **_SINGLE,
    "all": lambda shop: reduce(lambda so_far, add: add(so_far), _SINGLE.values(), shop),
}

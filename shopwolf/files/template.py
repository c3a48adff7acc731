"""A small plant to start from."""

import os
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from domain.faults import refusal
from shopwolf.files.formats.disk import list_folder
from shopwolf.files.writing import shop_workbook, write_shop


def write_template(dest: str | Path, *, full: bool = False) -> None:
    """Writes a plant that starts next Monday. A `full` one uses every sheet. A filled-in copy is never overwritten."""
    dest = Path(dest)
    if list_folder(dest) if os.path.isdir(dest) else os.path.exists(dest):
        raise refusal(str(dest), "already exists; choose another name, or remove it first")
    write_shop(_full_plant() if full else _starter(), dest)


def template_bytes(*, full: bool = False) -> bytes:
    """The same as a workbook."""
    return shop_workbook(_full_plant() if full else _starter())


def _day(offset: int) -> str:
    """A date counted from next Monday."""
    today = date.today()
    return (today + timedelta(days=7 - today.weekday() + offset)).isoformat()


def _starter() -> dict[str, Any]:
    full_day = [["08:00", "12:00"], ["12:30", "16:30"]]
    colour_change = {"white": {"black": 0.25}, "black": {"white": 0.75}}
    return {
        "id": "my-plant",
        "stages": [
            {"id": "Cutting", "machines": ["Saw 1", "Saw 2"], "transfer_hours": 0.25},
            {"id": "Welding", "machines": ["Robot", "Bench"]},
            {"id": "Painting", "machines": ["Booth"], "changeover_hours": colour_change},
        ],
        "products": [
            _product("Frame", "black", 40, {"Cutting": 180, "Robot": 240, "Bench": 360, "Booth": 60}, 1200),
            _product("Bracket", "white", 150, {"Cutting": 45, "Robot": 50, "Booth": 15}, 900),
            _product("Shelf", "white", 60, {"Cutting": 120, "Booth": 45}, 900),
        ],
        "orders": [
            {"id": "1001", "product": "Frame", "quantity": 80, "due": _day(1)},
            {"id": "1002", "product": "Bracket", "quantity": 300, "due": _day(2)},
            {"id": "1003", "product": "Shelf", "quantity": 120, "due": f"{_day(1)}T12:00:00", "weight": 2},
            {"id": "1004", "product": "Frame", "quantity": 50, "due": _day(3), "batches": [25, 25]},
            {"id": "1005", "product": "Shelf", "quantity": 60, "due": _day(4), "release": f"{_day(2)}T08:00:00"},
        ],
        "policy": {"prefer": "lean"},
        "downtime": [{"machine": "Saw 2", "from": f"{_day(1)}T08:00:00", "until": f"{_day(1)}T10:00:00"}],
        "start": f"{_day(0)}T08:00:00",
        "calendar": {
            "timezone": "Europe/Berlin",
            "shifts": dict.fromkeys(("mon", "tue", "wed", "thu"), full_day) | {"fri": [["08:00", "14:00"]]},
            "holidays": [f"{int(_day(0)[:4]) + 1}-01-01"],
        },
    }


def _full_plant() -> dict[str, Any]:
    """The starter with a welder, a setter, an oven and a cabinet whose route comes back to the bench."""
    shop = _starter()
    cutting, welding, painting = shop["stages"]
    cutting["overlap_pieces"] = 20
    welding["needs"] = {"Welders": 1}
    painting |= {"changeover_needs": {"Setters": 1}, "max_wait_hours": 96}
    curing = {"id": "Curing", "machines": ["Oven"], "calendar": "Oven hours", "unattended": True, "capacity": 120}
    shop["stages"].append(curing | {"min_wait_hours": 1})
    steps = [
        {"id": "10", "seconds_per_piece": {"Saw 1": 200, "Saw 2": 240}, "overlap_pieces": 10},
        {"id": "20", "seconds_per_piece": {"Bench": 300}, "needs": {"Welders": 1, "Jig": 1}},
        {"id": "30", "seconds_per_piece": {"Booth": 90}, "seconds_per_batch": {"Booth": 600}, "max_wait_hours": 72},
        {"id": "40", "seconds_per_batch": {"Oven": 7200}, "family": "180 °C", "load_per_piece": 2, "min_wait_hours": 2},
        {"id": "50", "seconds_per_piece": {"Bench": 120}},
    ]
    shop["products"].append({"id": "Cabinet", "family": "black", "batch_size": 30, "steps": steps})
    shop["orders"][0]["progress"] = [{"step": "Welding", "batch": 1, "done": 10, "machine": "Robot"}]
    shop["orders"].append({"id": "1006", "product": "Cabinet", "quantity": 60, "due": _day(8), "after": ["1001"]})
    shop["downtime"].append(
        {"machine": "Robot", "from": f"{_day(2)}T10:00:00", "until": f"{_day(2)}T10:15:00", "pause": True}
    )
    shop["policy"] |= {"completions": "assumed", "remake_scrap": True}
    mornings = {
        "shifts": {name: [["08:00", "12:00"]] for name in ("mon", "tue", "wed", "thu", "fri")},
        "holidays": shop["calendar"]["holidays"],
    }
    return shop | {
        "calendars": {"Mornings": mornings, "Oven hours": {}},
        "resources": [
            {"id": "Welders", "count": 2},
            {"id": "Setters", "count": 1, "calendar": "Mornings"},
            {"id": "Jig", "count": 1},
        ],
        "machines": [{"id": "Saw 2", "calendar": "Mornings"}, {"id": "Booth", "set_up_for": "white"}],
        "overtime": [{"machine": "Bench", "from": f"{_day(5)}T08:00:00", "until": f"{_day(5)}T12:00:00"}],
        "columns": {"Work order": "Order", "Ship date": "Due"},
    }


def _product(name: str, family: str, batch_size: int, per_piece: dict[str, int], drying: int) -> dict[str, Any]:
    return {
        "id": name,
        "family": family,
        "batch_size": batch_size,
        "seconds_per_piece": per_piece,
        "seconds_per_batch": {"Booth": drying},
    }

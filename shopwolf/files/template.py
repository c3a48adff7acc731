"""A small plant to start from."""

import os
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from domain.faults import refusal
from shopwolf.files.disk import list_folder
from shopwolf.files.writing import write_shop


def write_template(dest: str | Path) -> None:
    """Writes a plant that uses every sheet and starts next Monday. A filled-in copy is never overwritten."""
    dest = Path(dest)
    if list_folder(dest) if os.path.isdir(dest) else os.path.exists(dest):
        raise refusal(str(dest), "already exists; choose another name, or remove it first")
    today = date.today()
    write_shop(_starter(today + timedelta(days=7 - today.weekday())), dest)


def _starter(monday: date) -> dict[str, Any]:
    def day(offset: int) -> str:
        return (monday + timedelta(days=offset)).isoformat()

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
            {"id": "1001", "product": "Frame", "quantity": 80, "due": day(1)},
            {"id": "1002", "product": "Bracket", "quantity": 300, "due": day(2)},
            {"id": "1003", "product": "Shelf", "quantity": 120, "due": f"{day(1)}T12:00:00", "weight": 2},
            {"id": "1004", "product": "Frame", "quantity": 50, "due": day(3), "batches": [25, 25]},
            {"id": "1005", "product": "Shelf", "quantity": 60, "due": day(4), "release": f"{day(2)}T08:00:00"},
        ],
        "downtime": [{"machine": "Saw 2", "from": f"{day(1)}T08:00:00", "until": f"{day(1)}T10:00:00"}],
        "start": f"{day(0)}T08:00:00",
        "calendar": {
            "timezone": "Europe/Berlin",
            "shifts": dict.fromkeys(("mon", "tue", "wed", "thu"), full_day) | {"fri": [["08:00", "14:00"]]},
            "holidays": [f"{monday.year + 1}-01-01"],
        },
    }


def _product(name: str, family: str, batch_size: int, per_piece: dict[str, int], drying: int) -> dict[str, Any]:
    return {
        "id": name,
        "family": family,
        "batch_size": batch_size,
        "seconds_per_piece": per_piece,
        "seconds_per_batch": {"Booth": drying},
    }

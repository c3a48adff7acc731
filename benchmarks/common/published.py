"""Solving a shop through the public API, and refusing a plan that the solver did not make."""

import json
from pathlib import Path
from typing import Any

import shopwolf
from shopwolf.story import Json

PREFER = {"makespan": "makespan", "tardiness": "due_dates"}


def checked_message(shop: Json, **options: Any) -> Json:
    """The first `schedule.published`. The options are those of `shopwolf.solve`.

    The engine checks every plan against all of the shop's rules, with code that the solver does not share. It replaces
    one that fails by a repair, which took no evaluations.
    """
    [message] = shopwolf.replay(shop, [], **options)
    plan = message["data"]
    if not plan["solver"]["evaluations"] or plan.get("violations"):
        raise RuntimeError(f"{shop.get('id')}: the solver gave no feasible plan: {plan['reason']}")
    return message


def load_kernels(shop: Json, **options: Any) -> None:
    """Compile or load what this shop needs, so that no timed solve has to."""
    shopwolf.solve(shop, evaluations=1, **options)


def write_plan(folder: Path | None, name: str, shop: Json, message: Json) -> None:
    """Write the shop, and its plan as `shopwolf solve --json` prints it, for a checker from elsewhere."""
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.shop.json").write_text(json.dumps(shop), encoding="utf-8")
        (folder / f"{name}.plan.json").write_text(json.dumps(message) + "\n", encoding="utf-8")

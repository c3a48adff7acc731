"""The public instances: a folder with `index.csv` and `<set>/<name>.json`, which is not part of this repository."""

import csv
import json
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple, TypeVar

from benchmarks.common.options import Options
from benchmarks.common.shops import LAYOUTS, generated, with_scaled_dates
from shopwolf.story import Json

Item = TypeVar("Item")

SETS = ("carlier_neron", "ff2020_small", "ff2020_big", "naderi2023", "scc_steel", "sdst_naderi2010")


class Instance(NamedTuple):
    set: str
    name: str
    shop: Json
    lower_bound: float | None = None
    reference: float | None = None

    @property
    def size(self) -> int:
        return len(self.shop["orders"]) * len(self.shop["stages"])


def add_folder(options: Options) -> None:
    options.add_argument("folder", nargs="?", type=Path, help="the public instances; --quick can do without")


def instance_sets(options: Options, args: Namespace) -> dict[str, list[Instance]]:
    """Each set's instances, smallest first. A quick run with no folder gets generated ones."""
    if args.folder is None and args.quick:
        return {"generated": _stand_ins()}
    if args.folder is None or not (args.folder / "index.csv").is_file():
        options.error("give the folder that holds the public instances and their index.csv")
    sets: dict[str, list[Instance]] = {}
    for row in csv.DictReader((args.folder / "index.csv").read_text().splitlines()):
        shop = json.loads((args.folder / row["set"] / f"{row['name']}.json").read_text())
        bound, reference = (float(row[key]) if row[key] else None for key in ("lower_bound", "reference"))
        sets.setdefault(row["set"], []).append(Instance(row["set"], row["name"], shop, bound, reference))
    return {name: sorted(found, key=lambda instance: (instance.size, instance.name)) for name, found in sets.items()}


def evenly(instances: Sequence[Item], count: int) -> list[Item]:
    """The middle one of each of `count` equal parts."""
    count = min(count, len(instances))
    return [instances[(2 * part + 1) * len(instances) // (2 * count)] for part in range(count)]


def _stand_ins() -> list[Instance]:
    """Between them they have all that the public sets have."""
    random, awkward = Random("stand-in"), generated(LAYOUTS[0], identical=True)
    names = [product["id"] for product in awkward["products"]]
    for stage in awkward["stages"]:
        stage["changeover_hours"] = {was: {to: random.randint(0, 4) for to in names if to != was} for was in names}
    for product in awkward["products"][::3]:
        del product["seconds_per_piece"]["S2"]
    shops = {
        "identical": generated(LAYOUTS[1], identical=True),
        "unrelated": with_scaled_dates(generated(LAYOUTS[0])),
        "changeovers": awkward,
    }
    return [Instance("generated", name, shop) for name, shop in shops.items()]

"""Public instances beyond the flow shop, as the mean gap to each set's published values.

`fjsp` are flexible job shops and `no_wait` are no-wait flow shops, both for makespan. `fab` have routes, batch machines
and changeovers, and are for weighted tardiness. The folder holds `beyond_flow.csv` and `<set>/<name>.json`. Each
instance is solved once through `shopwolf.replay`, on one core.
"""

import csv
import json
from argparse import Namespace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.common.job_shops import STAND_INS
from benchmarks.common.options import Options, positive
from benchmarks.common.public_sets import add_folder, evenly
from benchmarks.common.published import PREFER, checked_message, load_kernels, write_plan
from benchmarks.common.report import GAP_COLUMNS, Report, Row, gap_cells, grouped
from shopwolf.story import Json

TIME_LIMIT = 10.0
TARGETS = {"fjsp": 0.015, "no_wait": 0.03, "fab": 0.03}


class Instance(NamedTuple):
    set: str
    name: str
    objective: str
    shop: Json
    reference: float | None = None


def instance_sets(options: Options, args: Namespace) -> dict[str, list[Instance]]:
    """A quick run with no folder gets one generated shop of each kind."""
    if args.folder is None and args.quick:
        return {name: [Instance(name, "generated", aim, make())] for name, (aim, make) in STAND_INS.items()}
    if args.folder is None or not (index := args.folder / "beyond_flow.csv").is_file():
        options.error("give the folder that holds the public instances and their beyond_flow.csv")
    sets: dict[str, list[Instance]] = {}
    for row in csv.DictReader(index.read_text().splitlines()):
        shop = json.loads((args.folder / row["set"] / f"{row['name']}.json").read_text())
        instance = Instance(row["set"], row["name"], row["objective"], shop, float(row["reference"]))
        sets.setdefault(instance.set, []).append(instance)
    return sets


def measure(instance: Instance, time_limit: float, seed: int, plans: Path | None) -> Row:
    """A generated shop has no published value, and is measured against our own due-date dispatch."""
    prefer = PREFER[instance.objective]
    load_kernels(instance.shop, prefer=prefer)
    message = checked_message(instance.shop, prefer=prefer, time_limit=time_limit, seed=seed)
    write_plan(plans, f"{instance.set}-{instance.name}", instance.shop, message)
    plan = message["data"]
    value = plan["objectives"][instance.objective]
    reference = instance.reference
    if reference is None:
        reference = checked_message(instance.shop, evaluations=1)["data"]["objectives"][instance.objective]
    return {
        "set": instance.set,
        "name": instance.name,
        "operations": len(plan["operations"]),
        "value": value,
        "reference": reference,
        "gap": value / reference - 1,
        "seconds": plan["solver"]["seconds"],
    }


def main() -> None:
    options = Options("beyond_flow", __doc__, parallel=True)
    add_folder(options)
    options.sized("--time-limit", TIME_LIMIT, 0.1, "seconds for each instance")
    options.add_argument("--sets", nargs="+", choices=TARGETS, help="default: all")
    options.add_argument("--sample", type=positive, metavar="N", help="only N of each set, evenly spread")
    options.add_argument("--seed", type=int, default=0)
    options.keeps_plans()
    args = options.read()
    sets = {name: found for name, found in instance_sets(options, args).items() if name in (args.sets or [name])}
    chosen = [instance for found in sets.values() for instance in evenly(found, args.sample or len(found))]
    report = Report(args)
    rows = report.run(partial(measure, time_limit=args.time_limit, seed=args.seed, plans=args.plans), chosen)
    by_set = grouped(rows, "set")
    report.table(
        f"Gaps to the published values, at {args.time_limit:g} s an instance and {args.jobs} at a time",
        ("Set", "Instances", *GAP_COLUMNS),
        [(f"`{name}`", len(found), *gap_cells(found)) for name, found in by_set.items()],
    )
    for name, found in by_set.items():
        if args.folder and name in TARGETS:
            gap = fmean(row["gap"] for row in found)
            figure = f"{gap:+.2%} on {len(found)} of {len(sets[name])} instances at {args.time_limit:g} s"
            report.target(
                f"`{name}` at {TIME_LIMIT:g} s: mean gap ≤ {TARGETS[name]:+.1%}", figure, gap <= TARGETS[name]
            )
    report.finish()


if __name__ == "__main__":
    main()

"""Makespan on the public instances, as the mean gap to each set's published reference.

Each instance is solved once, with `prefer=makespan` and a time limit. A set with no reference is measured against its
lower bound, which no plan need be able to reach.
"""

from functools import partial
from statistics import fmean

from benchmarks.common.driver import first_plan
from benchmarks.common.options import Options, positive
from benchmarks.common.public_sets import SETS, Instance, add_folder, evenly, instance_sets
from benchmarks.common.report import EQUAL, GAP_COLUMNS, Report, Row, gap_cells, grouped
from domain.time.units import HOUR

TIME_LIMIT = 5.0
TARGETS = {"carlier_neron": 0.0, "ff2020_small": 0.002, "ff2020_big": 0.010, "naderi2023": -0.007}


def measure(instance: Instance, time_limit: float, seed: int) -> Row:
    plan = first_plan(instance.shop, prefer="makespan", time_limit=time_limit, seed=seed)
    makespan, bound = plan.objectives.makespan, instance.lower_bound or plan.effort.lower_bound / HOUR
    if makespan < bound - EQUAL:
        raise RuntimeError(f"{instance.name}: a makespan of {makespan} is below the lower bound of {bound}")
    return {
        "set": instance.set,
        "name": instance.name,
        "makespan": makespan,
        "reference": instance.reference,
        "lower_bound": bound,
        "gap": makespan / (instance.reference or bound) - 1,
        "seconds": plan.effort.seconds,
    }


def line(name: str, rows: list[Row]) -> list[object]:
    return [f"`{name}`", len(rows), "reference" if rows[0]["reference"] else "lower bound", *gap_cells(rows)]


def main() -> None:
    options = Options("public", __doc__, parallel=True)
    add_folder(options)
    options.sized("--time-limit", TIME_LIMIT, 0.1, "seconds for each instance")
    options.add_argument("--sets", nargs="+", choices=SETS, help="default: all")
    options.add_argument("--sample", type=positive, metavar="N", help="only N of each set, evenly spread by size")
    options.add_argument("--seed", type=int, default=0)
    args = options.read()
    sets = {name: found for name, found in instance_sets(options, args).items() if name in (args.sets or [name])}
    report = Report(args)
    chosen = [instance for found in sets.values() for instance in evenly(found, args.sample or len(found))]
    by_set = grouped(report.run(partial(measure, time_limit=args.time_limit, seed=args.seed), chosen), "set")
    report.table(
        f"Makespan on the public sets, at {args.time_limit:g} s an instance and {args.jobs} at a time",
        ("Set", "Instances", "Against", *GAP_COLUMNS),
        [line(*item) for item in by_set.items()],
    )
    for name, rows in by_set.items():
        if name in TARGETS:
            gap = fmean(row["gap"] for row in rows)
            figure = f"{gap:+.3%} on {len(rows)} of {len(sets[name])} instances at {args.time_limit:g} s"
            wanted = f"`{name}` at {TIME_LIMIT:g} s: mean gap ≤ {TARGETS[name]:+.1%}"
            report.target(wanted, figure, gap <= TARGETS[name] + 1e-9)
    report.finish()


if __name__ == "__main__":
    main()

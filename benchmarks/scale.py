"""Large shops: time and memory, the cost of an evaluation, how well time limits hold, and the cost of floor features.

The shops have 10 stages of 3 unrelated machines and a due date for each batch. Time and memory are those of a new
process whose kernels are already compiled.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import shopwolf
from benchmarks.common.driver import first_plan
from benchmarks.common.floor_features import FEATURES
from benchmarks.common.options import Options
from benchmarks.common.processes import in_new_process, peak_megabytes
from benchmarks.common.report import Report, Row, grouped
from benchmarks.common.shops import Layout, generated, with_scaled_dates
from domain.solver.solve import warm_up
from shopwolf.story import Json

STAGES = 10
ALGORITHMS = ("imogwo", "imogwo-paper")
TIME_LIMIT = 1.0  # which leaves the other second for reading the shop, checking the plan and writing it out
CALL, CALL_UNTIMED = f"`shopwolf.solve`, `time_limit={TIME_LIMIT:g}`", "`shopwolf.solve`, default budget"
COMMAND = f"`shopwolf solve --json --time-limit {TIME_LIMIT:g}`, start-up included"
LINEAR = 1.5  # how much dearer an operation may get from the smallest shop to the largest


@cache
def shop_of(batches: int) -> Json:
    return with_scaled_dates(generated(Layout(batches, (3,) * STAGES)))


def whole_solve(way: str, batches: int) -> Row:
    shop = shop_of(batches)
    if way == COMMAND:
        with TemporaryDirectory() as folder:
            (path := Path(folder, "shop.json")).write_text(json.dumps(shop))
            command = [sys.executable, "-m", "shopwolf", "solve", str(path), "--json", "--time-limit", str(TIME_LIMIT)]
            began = perf_counter()
            output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
            seconds = perf_counter() - began
        plan = json.loads(output)["data"]
    else:
        warm_up()
        began = perf_counter()
        plan = shopwolf.solve(shop, time_limit=TIME_LIMIT if way == CALL else None)
        seconds = perf_counter() - began
    # A plan that fails the feasibility check is replaced by a repair, which took no evaluations.
    if len(plan["operations"]) != batches * STAGES or not plan["solver"]["evaluations"]:
        raise RuntimeError(f"{way} gave no plan from the solver: {plan['reason']}")
    megabytes = peak_megabytes(of_children=way == COMMAND)
    return {"way": way, "seconds": seconds, "megabytes": megabytes, **plan["objectives"]}


def timed(task: tuple[str, int, float], feature: str = "none") -> Row:
    algorithm, batches, limit = task
    effort = first_plan(FEATURES[feature](shop_of(batches)), algorithm=algorithm, time_limit=limit).effort
    settings = {"algorithm": algorithm, "batches": batches, "limit": limit, "feature": feature}
    return settings | {"seconds": effort.seconds, "evaluations": effort.evaluations}


def time_and_memory(report: Report, batches: int, ways: list[str], runs: int) -> None:
    by_way = grouped(report.run(partial(in_new_process, partial(whole_solve, batches=batches)), ways * runs), "way")

    def over(way: str, summary: Callable[[list[float]], float], key: str) -> float:
        return summary([row[key] for row in by_way[way]])

    columns = {
        "Median seconds": (median, "seconds"),
        "Slowest": (max, "seconds"),
        "Peak memory (MB)": (lambda values: round(max(values)), "megabytes"),
        "Makespan (h)": (median, "makespan"),
        "Tardiness (h)": (median, "tardiness"),
    }
    report.table(
        f"{batches:,} batches × {STAGES} stages, {runs} runs",
        ("Through", *columns),
        [(way, *(over(way, *column) for column in columns.values())) for way in ways],
    )
    seconds, megabytes = over(CALL, max, "seconds"), over(CALL, max, "megabytes")
    figure = f"at worst {seconds:.2f} s and {megabytes:.0f} MB for {batches:,} batches"
    report.target(f"2,000 batches within 2 s and 500 MB ({CALL})", figure, seconds <= 2 and megabytes <= 500)


def evaluation_cost(report: Report, sizes: list[int], seconds: float, runs: int) -> None:
    """The sizes take turns, so that a slow spell of the machine does not fall on one of them."""
    rows = report.run(timed, list(product(ALGORITHMS, sizes, [seconds])) * runs)
    nanoseconds = {
        algorithm: [
            median(1e9 * row["seconds"] / (row["evaluations"] * batches * STAGES) for row in found)
            for batches, found in grouped(solves, "batches").items()
        ]
        for algorithm, solves in grouped(rows, "algorithm").items()
    }
    report.table(
        f"Nanoseconds for each operation evaluated: the median of {runs} solves of {seconds:g} s",
        ("Algorithm", *(f"{batches:,} batches" for batches in sizes)),
        [(f"`{algorithm}`", *costs) for algorithm, costs in nanoseconds.items()],
    )
    growth = nanoseconds["imogwo"][-1] / nanoseconds["imogwo"][0]
    wanted = f"`imogwo`'s cost grows about linearly: at most {LINEAR} times as much an operation"
    report.target(wanted, f"{growth:.2f} times, from {sizes[0]:,} to {sizes[-1]:,} batches", growth <= LINEAR)


def time_limits(report: Report, sizes: list[int], limits: list[float]) -> None:
    rows = report.run(timed, list(product(ALGORITHMS, sizes, limits)))
    report.table(
        "Seconds that the solver took, by time limit",
        ("Algorithm", "Batches", *(f"{limit:g} s" for limit in limits)),
        [
            (f"`{algorithm}`", batches, *(f"{row['seconds']:.3f}" for row in found))
            for algorithm, runs in grouped(rows, "algorithm").items()
            for batches, found in grouped(runs, "batches").items()
        ],
    )
    held = sum(row["seconds"] <= 1.1 * row["limit"] + 0.1 for row in rows)
    worst = max(rows, key=lambda row: row["seconds"] - 1.1 * row["limit"])
    figure = f"{held} of {len(rows)}; at worst {worst['seconds']:.3f} s for a limit of {worst['limit']:g} s"
    report.target("Every time limit is held within 10% + 0.1 s", figure, held == len(rows))


def feature_cost(report: Report, batches: int, seconds: float) -> None:
    rows = report.run(partial(timed, ("imogwo", batches, seconds)), list(FEATURES))
    rates = {row["feature"]: row["evaluations"] / row["seconds"] for row in rows}
    report.table(
        f"What floor features cost, at {batches} batches",
        ("Feature", "Evaluations a second", "Of the plain shop's"),
        [(feature, f"{rate:,.0f}", f"{rate / rates['none']:.0%}") for feature, rate in rates.items()],
    )


def main() -> None:
    args = Options("scale", __doc__).read()
    report = Report(args)
    if args.quick:
        time_and_memory(report, 200, [CALL, COMMAND], runs=1)
        evaluation_cost(report, [50, 200], 0.1, runs=1)
        time_limits(report, [20], [0.01, 0.1])
        feature_cost(report, 20, 0.05)
    else:
        time_and_memory(report, 2_000, [CALL, CALL_UNTIMED, COMMAND], runs=5)
        evaluation_cost(report, [200, 500, 1_000, 2_000], 2.0, runs=5)
        time_limits(report, [20, 200, 2_000], [0.01, 0.1, 0.5, 1.0, 5.0])
        feature_cost(report, 50, 1.0)
    report.finish()


if __name__ == "__main__":
    main()

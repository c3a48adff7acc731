"""A plant with every feature: what the default budget gives, and how time and memory grow with ten times the orders.

The plant is a shop file in JSON, or else a generated one of 150 orders. Each solve has a new process whose kernels are
already loaded, and is timed around `shopwolf.replay`: reading the shop, searching, checking and publishing the plan.
"""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean
from time import perf_counter
from timeit import repeat
from typing import NamedTuple

import numpy as np

from benchmarks.common.driver import general_input, unplanned
from benchmarks.common.options import Options
from benchmarks.common.plants import multiplied, plant
from benchmarks.common.processes import in_new_process, peak_megabytes
from benchmarks.common.published import checked_message, load_kernels, write_plan
from benchmarks.common.report import Report, Row, grouped
from domain.solver.general.bounds import bounds_of
from domain.solver.general.decoding import decode
from domain.solver.general.scoring import new_context
from domain.solver.general.searches import ANNEALING
from domain.solver.general.seeds import operations_of, seed_orders
from domain.solver.general.solve import solve
from domain.solver.problem import Search
from shopwolf.story import Json

TIMES = 10
DEFAULT, LONG, LARGE = "default", "long", "large"
EVALUATIONS = 100  # of the search whose cost is measured
COSTS = {
    "placing": "in one pass of the placement kernel",
    "searching": "in an evaluation of the search",
    "publishing": "from reading the shop to publishing its due-date dispatch",
}


class Case(NamedTuple):
    kind: str
    shop: Json
    seed: int = 0
    time_limit: float | None = None


def costs(shop: Json) -> Row:
    """Nanoseconds for each operation, for each kind of work in COSTS. Each is the least of several times."""
    load_kernels(shop)
    problem = general_input(unplanned(shop)).problem
    context = new_context(problem, Search())
    context.layout.look_back = ANNEALING.look_back
    operations = operations_of(context.layout, next(seed_orders(context.layout, bounds_of(context.layout))))
    # A search ends once it meets the lower bounds. With all due at once it cannot, and so spends its whole budget.
    overdue = problem._replace(due=np.zeros_like(problem.due))

    def nanoseconds(work: Callable[[], object], times: int) -> float:
        return 1e9 * min(repeat(work, number=1, repeat=times)) / len(problem.ready)

    return {
        "placing": nanoseconds(partial(decode, context, operations, True), 20),
        "searching": nanoseconds(partial(solve, overdue, Search(evaluations=EVALUATIONS)), 2) / EVALUATIONS,
        "publishing": nanoseconds(partial(checked_message, shop, evaluations=1), 2),
    }


def measure(case: Case, plans: Path | None) -> Row:
    load_kernels(case.shop)
    began = perf_counter()
    message = checked_message(case.shop, seed=case.seed, time_limit=case.time_limit)
    seconds, megabytes, plan = perf_counter() - began, peak_megabytes(), message["data"]
    write_plan(plans, f"plant-{case.kind}-{case.seed}", case.shop, message)
    effort = {"operations": len(plan["operations"]), "evaluations": plan["solver"]["evaluations"]}
    return {"kind": case.kind, **effort, "seconds": seconds, "megabytes": megabytes, **plan["objectives"]}


def main() -> None:
    options = Options("plant", __doc__, parallel=True)
    options.add_argument("shop", nargs="?", type=Path, help="a shop file in JSON (default: a generated plant)")
    options.sized("--long", 30.0, 0.5, "seconds of the solves that the default budget is held against")
    options.sized("--seeds", 3, 1, "solves with each of the two budgets")
    options.keeps_plans()
    args = options.read()
    shop = json.loads(args.shop.read_text(encoding="utf-8")) if args.shop else plant(4 if args.quick else 150)
    report = Report(args)
    larger = multiplied(shop, TIMES)
    cases = [Case(LONG, shop, seed, args.long) for seed in range(args.seeds)]
    cases += [*(Case(DEFAULT, shop, seed) for seed in range(args.seeds)), Case(LARGE, larger)]
    rows = grouped(report.run(partial(in_new_process, partial(measure, plans=args.plans)), cases), "kind")

    def mean(kind: str, key: str) -> float:
        return fmean(row[key] for row in rows[kind])

    def most(kind: str, key: str) -> float:
        return float(max(row[key] for row in rows[kind]))

    names = {DEFAULT: "Default budget", LONG: f"{args.long:g} s", LARGE: f"{TIMES} times the orders, default budget"}

    def line(kind: str) -> list[object]:
        counts = (round(mean(kind, key)) for key in ("operations", "evaluations"))
        effort = (*counts, mean(kind, "seconds"), round(most(kind, "megabytes")))
        return [names[kind], *effort, mean(kind, "tardiness"), mean(kind, "makespan")]

    report.table(
        f"`{shop['id']}`: means of {args.seeds} seeds, and one solve with {TIMES} times the orders",
        ("Solve", "Operations", "Evaluations", "Seconds", "Peak memory (MB)", "Tardiness (h)", "Makespan (h)"),
        map(line, names),
    )
    seconds = most(DEFAULT, "seconds")
    report.target("The default budget takes at most 5 s", f"at worst {seconds:.1f} s", seconds <= 5)
    short, long = mean(DEFAULT, "tardiness"), mean(LONG, "tardiness")
    figure = f"{short:.1f} h against {long:.1f} h at {args.long:g} s"
    report.target("Its tardiness is within 20% or 20 h of that at 30 s", figure, short <= max(1.2 * long, long + 20))
    seconds, megabytes = most(LARGE, "seconds"), most(LARGE, "megabytes")
    wanted = f"{TIMES} times the orders: a feasible plan in 10 s and 600 MB"
    report.target(wanted, f"{seconds:.1f} s and {megabytes:.0f} MB", seconds <= 10 and megabytes <= 600)
    small, large = costs(shop), costs(larger)
    for key, work in COSTS.items():
        figure = f"{large[key] / small[key]:.2f} times: {large[key]:,.0f} ns against {small[key]:,.0f} ns"
        report.target(f"The cost of an operation grows at most 2 times, {work}", figure, large[key] <= 2 * small[key])
    report.finish()


if __name__ == "__main__":
    main()

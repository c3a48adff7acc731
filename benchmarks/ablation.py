"""What each part is worth: `imogwo-paper` without each of the paper's parts, and `imogwo` without each addition.

Both are measured as the paper does, by IGD and hypervolume on its 12 layouts. Some additions act only on other kinds
of problem, so they are also measured by the best plan for pure makespan, for tardiness and in a rescheduling: on
those layouts, and on large ones with five times the jobs and three machines at every stage.
"""

from argparse import Namespace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from benchmarks.common.disturbances import KINDS, disturbance, disturbed
from benchmarks.common.driver import first_plan, problem_of, repaired, unplanned, verified
from benchmarks.common.fronts import (
    DATES,
    DATES_TITLE,
    Samples,
    Trial,
    experiment_options,
    our_front,
    samples,
    trials,
)
from benchmarks.common.present import present
from benchmarks.common.rankings import claims_table, contest
from benchmarks.common.report import Report, Row, grouped
from benchmarks.common.shops import LAYOUTS, Layout, generated, with_scaled_dates
from domain.model.state import State
from domain.policy.choice import goal
from domain.replan.flowshop_input import FlowShopInput
from domain.solver.parts import ADDITIONS, PAPER_PARTS
from domain.solver.problem import Algorithm, Search
from domain.solver.solve import solve

FAMILIES: dict[Algorithm, tuple[str, ...]] = {"imogwo-paper": PAPER_PARTS, "imogwo": ADDITIONS}
SMALL = {"makespan": ("makespan",), "tardiness": ("tardiness",), "rescheduling": ("tardiness", "scheme_deviation")}
PROBLEMS = SMALL | {f"large {name}": measures for name, measures in SMALL.items()}
FIRST_PLAN_EVALUATIONS = 10_000
WORDS = ("helps", "unclear", "**harms**")


class Run(NamedTuple):
    problem: str
    layout: Layout
    variant: str
    seed: int
    share: float


def variants(algorithm: Algorithm) -> list[str]:
    return [algorithm, *(f"no {part}" for part in FAMILIES[algorithm])]


def left_out(variant: str) -> frozenset[str]:
    return frozenset() if variant in FAMILIES else frozenset({variant.removeprefix("no ")})


def front(trial: Trial, algorithm: Algorithm) -> Row:
    return our_front(trial, algorithm, left_out(trial.variant)) | {"algorithm": algorithm}


@cache
def posed(problem: str, layout: Layout) -> tuple[State, FlowShopInput]:
    number = LAYOUTS.index(layout)
    if problem not in SMALL:
        problem, layout = problem.removeprefix("large "), Layout(5 * layout.jobs, (3,) * len(layout.machines))
    shop = with_scaled_dates(generated(layout), tight=problem == "tardiness")
    if problem == "makespan":
        state = unplanned(generated(layout, identical=True, longest=99), prefer="makespan")  # like the public sets
    elif problem == "tardiness":
        state = unplanned(shop)
    else:
        running = first_plan(shop, evaluations=FIRST_PLAN_EVALUATIONS).state
        kind = list(KINDS)[(number + number // 3) % len(KINDS)]  # so that each meets every number of stages
        state = disturbed(running, kind, disturbance(running, kind, number))
    return state, problem_of(state)


def best_plan(run: Run) -> Row:
    state, given = posed(run.problem, run.layout)
    assert state.request
    order = goal(state.shop.policy, state.request.kind)
    search = Search(goal=order, seed=run.seed, share=run.share, without=left_out(run.variant))
    plans = solve(given.problem, search, [repaired(state, given)] if state.plan else []).plans
    schedule, scores = min(plans, key=lambda plan: [getattr(plan[1], name) for name in ("expedited_lateness", *order)])
    verified(state, given, schedule)
    return run._asdict() | {"layout": run.layout.name} | {name: getattr(scores, name) for name in PROBLEMS[run.problem]}


def by_fronts(report: Report, args: Namespace, algorithm: Algorithm) -> dict[str, tuple[Samples, ...]]:
    results = {}
    for dates in DATES:
        rows = report.run(partial(front, algorithm=algorithm), trials(args, dates, variants(algorithm)))
        title = DATES_TITLE[dates]
        results[title] = present(report, rows, f"{algorithm}, {title}", f"{algorithm}-{dates}")
    return results


def by_best_plan(report: Report, args: Namespace) -> dict[str, tuple[Samples, ...]]:
    runs = [
        Run(problem, layout, variant, seed, args.share)
        for problem in PROBLEMS
        for layout in LAYOUTS[: args.layouts]
        for variant in variants("imogwo")
        for seed in range(args.other_runs)
    ]
    by_problem = grouped(report.run(best_plan, runs), "problem")
    return {name: tuple(samples(key, rows) for key in PROBLEMS[name]) for name, rows in by_problem.items()}


def additions_table(report: Report, title: str, results: dict[str, tuple[Samples, ...]]) -> None:
    columns = {f"{each.measure.replace('_', ' ')} ({name})": each for name, found in results.items() for each in found}

    def cell(each: Samples, variant: str) -> str:
        whole, without = (np.mean(each.values[each.variants.index(name)]) for name in ("imogwo", variant))
        change = f"{without / whole - 1:+.2%}" if whole else f"{without:+.2f}"
        return f"{change}, {contest(each, 'imogwo', variant).verdict(*WORDS)}"

    report.table(
        f"{title}: the change of the mean without an addition, and its worth (layouts won : lost with it, sign test)",
        ("Addition", *columns),
        [(f"`{part}`", *(cell(each, f"no {part}") for each in columns.values())) for part in ADDITIONS],
    )


def main() -> None:
    options = experiment_options("ablation", __doc__)
    options.sized("--other-runs", 3, 1, "runs on each layout for makespan, tardiness and rescheduling")
    options.sized("--share", 0.2, 0.01, "the share of the default budget that those runs get")
    args = options.read()
    report = Report(args, "moocore")
    claims = {f"`{part}` improves IMOGWO": f"no {part}" for part in PAPER_PARTS}
    claims_table(report, by_fronts(report, args, "imogwo-paper"), claims, "its parts")
    additions_table(report, f"Fronts at {args.evaluations:,} evaluations", by_fronts(report, args, "imogwo"))
    additions_table(report, f"Best plans at {args.share:.0%} of the default budget", by_best_plan(report, args))
    report.finish()


if __name__ == "__main__":
    main()

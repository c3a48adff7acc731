"""The paper's experiments: fronts of makespan and delivery deviation on its layouts, and their IGD and hypervolume."""

from argparse import Namespace
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import moocore
import numpy as np

from benchmarks.common.driver import problem_of, unplanned, verified
from benchmarks.common.options import Options
from benchmarks.common.report import Row, grouped
from benchmarks.common.shops import LAYOUTS, Layout, generated, with_paper_dates, with_scaled_dates
from domain.model.state import State
from domain.policy.choice import goal
from domain.replan.flowshop_input import FlowShopInput
from domain.solver.problem import Algorithm, Floats, Search
from domain.solver.solve import solve
from shopwolf.story import Json

DATES = {"5to15": with_paper_dates, "scaled": with_scaled_dates}
DATES_TITLE = {"5to15": "the paper's due dates", "scaled": "due dates scaled to the load"}
REFERENCE_POINT = (1.1, 1.1)


class Trial(NamedTuple):
    dates: str
    layout: Layout
    variant: str
    seed: int
    evaluations: int

    @property
    def shop(self) -> Json:
        return DATES[self.dates](generated(self.layout))

    def row(self, front: Sequence[Sequence[float]]) -> Row:
        return self._asdict() | {"layout": self.layout.name, "front": front}


class Samples(NamedTuple):
    """One measure of several variants, `values` being [variants, layouts, runs]."""

    measure: str
    variants: list[str]
    layouts: list[str]
    values: Floats
    more_is_better: bool = False

    @property
    def costs(self) -> Floats:
        return -self.values if self.more_is_better else self.values


def experiment_options(name: str, description: str | None) -> Options:
    options = Options(name, description, parallel=True)
    options.sized("--layouts", len(LAYOUTS), 2, "the first so many layouts")
    options.sized("--runs", 10, 2, "runs on each layout")
    options.sized("--evaluations", 10_000, 500, "the budget of a run")
    return options


def trials(args: Namespace, dates: str, variants: Sequence[str]) -> list[Trial]:
    return [
        Trial(dates, layout, variant, seed, args.evaluations)
        for layout in LAYOUTS[: args.layouts]
        for variant in variants
        for seed in range(args.runs)
    ]


@cache
def prepared(dates: str, layout: Layout) -> tuple[State, FlowShopInput]:
    state = unplanned(DATES[dates](generated(layout)), preset="paper")
    return state, problem_of(state)


def our_front(trial: Trial, algorithm: Algorithm, without: frozenset[str] = frozenset()) -> Row:
    """Solve as the `paper` preset does. The two ends of the front go through the feasibility check."""
    state, given = prepared(trial.dates, trial.layout)
    policy = state.shop.policy
    search = Search(
        algorithm, policy.second_objective, goal(policy, "cycle"), trial.seed, trial.evaluations, without=without
    )
    found = solve(given.problem, search)
    if found.evaluations > trial.evaluations:
        raise RuntimeError(f"{trial} took {found.evaluations} evaluations")
    points = np.array([(scores.makespan, scores.delivery_deviation) for _, scores in found.plans])
    for end in set(points.argmin(axis=0)):
        verified(state, given, found.plans[end][0])
    return trial.row(moocore.filter_dominated(points).tolist())


def samples(measure: str, rows: list[Row], *, more_is_better: bool = False) -> Samples:
    """From rows that each have a variant, a layout, a seed and the measure."""
    variants, layouts, seeds = (list(dict.fromkeys(row[key] for row in rows)) for key in ("variant", "layout", "seed"))
    value = {(row["variant"], row["layout"], row["seed"]): row[measure] for row in rows}
    values = [[[value[variant, layout, seed] for seed in seeds] for layout in layouts] for variant in variants]
    return Samples(measure, variants, layouts, np.array(values, np.float64), more_is_better)


def indicators(rows: list[Row]) -> tuple[Samples, ...]:
    """IGD and hypervolume. On each layout an objective is scaled to [0, 1] over the fronts of all runs and variants."""
    scored = []
    for runs in grouped(rows, "layout").values():
        every = np.concatenate([run["front"] for run in runs])
        least, span = every.min(axis=0), np.maximum(np.ptp(every, axis=0), 1e-9)
        best = moocore.filter_dominated((every - least) / span)
        for run in runs:
            front = (np.array(run["front"]) - least) / span
            volume = moocore.hypervolume(front, ref=REFERENCE_POINT)
            scored.append(run | {"IGD": moocore.igd(front, ref=best), "Hypervolume": volume})
    return samples("IGD", scored), samples("Hypervolume", scored, more_is_better=True)

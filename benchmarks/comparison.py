"""The paper's comparison: `imogwo` and `imogwo-paper` against MOGWO, NSGA-II and MOPSO at equal evaluations.

Each algorithm runs 10 times on each of the paper's 12 layouts, with the paper's due dates and with dates scaled to the
load. The rivals use the paper's decoder. Their fronts are saved, and used again until their code or instance changes.
"""

from functools import cache, partial
from importlib.metadata import version
from inspect import getsource
from pathlib import Path
from typing import cast

import numpy as np

from benchmarks.common.fronts import (
    DATES,
    DATES_TITLE,
    Samples,
    Trial,
    experiment_options,
    indicators,
    our_front,
    prepared,
    trials,
)
from benchmarks.common.present import present
from benchmarks.common.rankings import claims_table, leaders
from benchmarks.common.report import Report, Row
from benchmarks.common.saved import Saved, say_if_reused
from benchmarks.rivals import mogwo, pymoo_algorithms, random_keys
from domain.solver.problem import Algorithm

OURS = ("imogwo", "imogwo-paper")
RIVALS = {"MOGWO": mogwo.mogwo, "NSGA-II": pymoo_algorithms.nsga2, "MOPSO": pymoo_algorithms.mopso}


def rival_front(trial: Trial) -> Row:
    keys = random_keys.RandomKeys(prepared(trial.dates, trial.layout)[1].problem)
    RIVALS[trial.variant](keys, trial.evaluations, trial.seed)
    if keys.evaluations != trial.evaluations:
        raise RuntimeError(f"{trial} took {keys.evaluations} evaluations")
    return {"front": keys.front().tolist()}


@cache
def _saved(path: Path, reuse: bool) -> Saved:
    """Each process reads the file once."""
    return Saved(path, reuse)


@cache
def _rival_code() -> list[str]:
    return [version("pymoo"), *(getsource(module) for module in (mogwo, pymoo_algorithms, random_keys))]


def _decoder_probe(trial: Trial) -> list[list[float]]:
    """What the decoder makes of a few fixed points: this changes with its behaviour, but not when it is only tuned."""
    keys = random_keys.RandomKeys(prepared(trial.dates, trial.layout)[1].problem)
    return keys.score(np.random.default_rng(0).random((8, keys.dimensions))).round(6).tolist()


def measure(trial: Trial, path: Path, reuse: bool) -> Row:
    if trial.variant in OURS:
        return our_front(trial, cast(Algorithm, trial.variant))
    inputs = (trial, trial.shop, _rival_code(), _decoder_probe(trial))
    found, reused = _saved(path, reuse).result(inputs, lambda: rival_front(trial))
    return trial.row(found["front"]) | {"reused": reused}


def steadiness(report: Report, results: dict[str, tuple[Samples, ...]]) -> None:
    """The paper also claims the least spread between runs."""
    spreads = {
        title: tuple(
            each._replace(values=each.values.std(axis=2, keepdims=True), more_is_better=False) for each in measures
        )
        for title, measures in results.items()
    }
    claims_table(report, spreads, {f"IMOGWO varies less between runs than {name}": name for name in RIVALS}, "spread")


def main() -> None:
    options = experiment_options("comparison", __doc__)
    options.add_argument("--fresh", action="store_true", help="run the rivals again even where their fronts are saved")
    args = options.read()
    if args.evaluations % pymoo_algorithms.POPULATION or args.evaluations < 2 * pymoo_algorithms.POPULATION:
        options.error("--evaluations must be a multiple of 50 from 100 up, since the rivals run whole generations")
    report = Report(args, "pymoo", "moocore")
    # A quick run is there to exercise the code, so it takes nothing from an earlier one.
    run = partial(measure, path=report.path("-peer.jsonl"), reuse=not (args.fresh or args.quick))
    results, rivals = {}, []
    for dates in DATES:
        rows, title = report.run(run, trials(args, dates, [*OURS, *RIVALS])), DATES_TITLE[dates]
        rivals += [row for row in rows if row["variant"] in RIVALS]
        # The paper's claims are judged among its own four, since `imogwo` would supply the whole reference front.
        results[title] = indicators([row for row in rows if row["variant"] != "imogwo"])
        for each in present(report, rows, title, dates):
            led = leaders(each)[each.variants.index("imogwo")]
            report.target(
                f"`imogwo` leads on every layout: {each.measure}, {title}", f"{led.sum()} of {len(led)}", led.all()
            )
    claims_table(report, results, {f"IMOGWO beats {name}": name for name in RIVALS}, "quality")
    steadiness(report, results)
    report.say(f"Every run had {args.evaluations:,} evaluations.")
    say_if_reused(report, rivals)
    report.finish()


if __name__ == "__main__":
    main()

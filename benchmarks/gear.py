"""The paper's gear shop: the first plan against its targets, and the paper's Table 10.

Every figure is the median over seeds 0 to 4. In Table 10 both strategies start from the same first plan, under the
`paper` preset and the default budget.
"""

from collections.abc import Callable
from functools import partial
from statistics import median
from typing import NamedTuple

from benchmarks.common.driver import always_complete, answers, event_of, first_plan
from benchmarks.common.options import Options
from benchmarks.common.report import EQUAL, Report, Row, grouped
from benchmarks.common.shops import gear_file
from domain.model.answers import Kept, Published
from domain.model.objectives import deliveries, objectives
from domain.model.state import State
from domain.time.units import HOUR
from shopwolf.story import Json

PAPER, DEFAULT, PUBLISHED = "`paper` preset, 1 s", "Default preset, 1 s", "`imogwo-paper`, 50 × 200"
PAPER_UNTIMED, DEFAULT_UNTIMED = "`paper` preset, default budget", "Default preset, default budget"
SETTINGS: dict[str, Json] = {
    PAPER: {"preset": "paper", "time_limit": 1},
    DEFAULT: {"time_limit": 1},
    PUBLISHED: {"preset": "paper", "algorithm": "imogwo-paper"},
    PAPER_UNTIMED: {"preset": "paper"},
    DEFAULT_UNTIMED: {},
}
QUICK_BUDGET = {"time_limit": None, "evaluations": 3_000}
FIGURES = ("makespan", "delivery_deviation", "scheme_deviation", "seconds")
TABLE_10 = {
    ("insertion", "adaptive"): (59.8, 11.71, 14.0, 295.7),
    ("insertion", "always complete"): (59.6, 12.24, 85.2, 312.5),
    ("expediting", "adaptive"): (59.8, 11.84, 203.3, 322.4),
    ("expediting", "always complete"): (60.2, 12.35, 210.5, 330.3),
}


class Run(NamedTuple):
    setting: str
    seed: int
    quick: bool


def measure(run: Run) -> Row:
    first = first_plan(gear_file(), seed=run.seed, **SETTINGS[run.setting] | (QUICK_BUDGET if run.quick else {}))
    row = {"setting": run.setting, "seed": run.seed} | _figures(first)
    if run.setting == PAPER_UNTIMED:
        row["table_10"] = {" ".join(case): _disturbed(first.state, *case) for case in TABLE_10}
    if run.setting == DEFAULT_UNTIMED:
        row["expedited_completion"] = _expedite_last_order(first)
    return row


def _figures(answer: Published) -> Row:
    return answer.objectives._asdict() | {"seconds": answer.effort.seconds, "evaluations": answer.effort.evaluations}


def _disturbed(state: State, disturbance: str, strategy: str) -> Row:
    event, override = gear_file(f"{disturbance}.jsonl"), None if strategy == "adaptive" else always_complete
    *_, answer = answers(state, event_of(event["type"], event["data"]), override)
    if isinstance(answer, Kept):
        plan = answer.state.plan
        standing = objectives(
            answer.state.shop, deliveries(answer.state.shop, answer.state.orders.values(), plan), plan, plan
        )
        return standing._asdict() | {"seconds": 0.0, "mode": "hold", "covers_paper": False}
    assert isinstance(answer, Published)
    front = [plan.objectives for plan in answer.state.front.candidates] if answer.state.front else [answer.objectives]
    paper = dict(zip(FIGURES[:3], TABLE_10[disturbance, strategy], strict=False))
    covered = any(all(getattr(plan, name) <= paper[name] + EQUAL for name in paper) for plan in front)
    return _figures(answer) | {"mode": answer.mode, "covers_paper": covered}


def _expedite_last_order(first: Published) -> float:
    """When the order that was planned to finish last does finish, once it is expedited at hour 2 to hour 45."""
    name = max(first.deliveries, key=lambda delivery: delivery.completion).order.id
    *_, answer = answers(first.state, event_of("order.expedited", {"at": 2, "order": name, "due": 45}))
    assert isinstance(answer, Published | Kept)
    return (
        max(due.completion for due in deliveries(answer.state.shop, [answer.state.orders[name]], answer.state.plan))
        / HOUR
    )


def _covers_paper(disturbance: str, row: Row) -> bool:
    return row["table_10"][f"{disturbance} adaptive"]["covers_paper"]


def _middle(rows: list[Row], key: str) -> float:
    return float(median(row[key] for row in rows))


def first_plans(report: Report, by_setting: dict[str, list[Row]]) -> None:
    def line(setting: str, rows: list[Row]) -> list[object]:
        spans = [row["makespan"] for row in rows]
        figures = [_middle(rows, key) for key in ("delivery_deviation", "tardiness", "seconds")]
        return [setting, median(spans), f"{min(spans):.2f} to {max(spans):.2f}", *figures]

    report.table(
        f"The gear shop's first plan: median of {len(by_setting[PAPER])} seeds",
        ("Setting", "Makespan (h)", "Range", "Delivery deviation (h)", "Tardiness (h)", "Seconds"),
        [*(line(*item) for item in by_setting.items()), ("The paper", 59.8, None, 12.81, None, None)],
    )
    for setting, key, most, unit in (
        (PAPER, "makespan", 52.8, "h"),
        (DEFAULT, "makespan", 54.5, "h"),
        (PUBLISHED, "seconds", 0.3, "s"),
    ):
        figure = _middle(by_setting[setting], key)
        report.target(f"{setting}: median {key} ≤ {most} {unit}", f"{figure:.3f} {unit}", figure <= most + EQUAL)


def table_10(report: Report, rows: list[Row]) -> None:
    lines, medians = [], {}
    for case, paper in TABLE_10.items():
        runs = [row["table_10"][" ".join(case)] for row in rows]
        medians[case] = [_middle(runs, key) for key in FIGURES]
        modes = ", ".join(f"{mode} × {len(found)}" for mode, found in grouped(runs, "mode").items())
        lines.append([*case, modes, *(f"{a:.2f} ({b:g})" for a, b in zip(medians[case], paper, strict=True))])
    report.table(
        "The paper's Table 10, with its figures in brackets",
        ("Disturbance", "Strategy", "Modes", "Makespan (h)", "Delivery deviation (h)", "Scheme deviation", "Seconds"),
        lines,
    )
    claims = []
    for disturbance in ("insertion", "expediting"):
        adaptive, complete = (disturbance, "adaptive"), (disturbance, "always complete")
        for place, name in enumerate(FIGURES[:3]):
            if TABLE_10[adaptive][place] < TABLE_10[complete][place]:
                ours, theirs = medians[adaptive][place], medians[complete][place]
                verdict = "reproduces" if ours < theirs - EQUAL else "does not reproduce"
                claims.append((f"{disturbance}: lower {name.replace('_', ' ')}", ours, theirs, verdict))
    report.table("The paper's claims for its strategy", ("Claim", "Adaptive", "Always complete", "Verdict"), claims)


def on_every_seed(report: Report, by_setting: dict[str, list[Row]]) -> None:
    def check(setting: str, wanted: str, holds: Callable[[Row], bool]) -> None:
        count, seeds = sum(map(holds, by_setting[setting])), len(by_setting[setting])
        report.target(f"{setting}: {wanted}", f"{count} of {seeds} seeds", count == seeds)

    for setting in (DEFAULT, DEFAULT_UNTIMED):
        check(setting, "no late order", lambda row: row["late_orders"] == 0)
    check(DEFAULT_UNTIMED, "the last order meets hour 45", lambda row: row["expedited_completion"] <= 45)
    check(PAPER_UNTIMED, "makespan ≤ 54 h", lambda row: row["makespan"] <= 54)
    check(PAPER_UNTIMED, "delivery deviation < 12.81 h", lambda row: row["delivery_deviation"] < 12.81)
    for name in ("insertion", "expediting"):
        check(
            PAPER_UNTIMED,
            f"the {name}'s front has a plan as good as Table 10's in all three objectives",
            partial(_covers_paper, name),
        )


def main() -> None:
    options = Options("gear", __doc__)
    options.sized("--seeds", 5, 1, "how many seeds")
    args = options.read()
    report = Report(args)
    runs = [Run(setting, seed, args.quick) for setting in SETTINGS for seed in range(args.seeds)]
    by_setting = grouped(report.run(measure, runs), "setting")
    first_plans(report, by_setting)
    table_10(report, by_setting[PAPER_UNTIMED])
    on_every_seed(report, by_setting)
    report.finish()


if __name__ == "__main__":
    main()

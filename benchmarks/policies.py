"""Four rescheduling policies on the same long random event streams.

Each stream runs through the engine on an event clock, with a fixed number of evaluations a solve, until all work is
done. An order's tardiness counts once, as it finished. Scheme deviation is summed over every published version.
"""

from collections import Counter
from statistics import fmean
from typing import NamedTuple

from benchmarks.common.driver import Override, always_complete, answers, cycle_end_only, event_of, first_plan
from benchmarks.common.options import Options
from benchmarks.common.report import Report, Row, grouped
from benchmarks.common.streams import stream
from domain.faults import InputError
from domain.model.answers import Published, Rejected
from domain.model.objectives import deliveries, tardiness
from shopwolf.story import Json

POLICIES: dict[str, tuple[Json, Override | None]] = {
    "paper": ({"preset": "paper"}, None),
    "guarded": ({"preset": "guarded"}, None),
    "always-complete": ({"preset": "guarded", "threshold": 0}, always_complete),
    "cycle-end-only": ({"preset": "guarded", "threshold": 1000}, cycle_end_only),
}
MODES = ("complete", "partial", "left_shift", "right_shift", "remove")
DRAIN_HOURS = 5_000  # after the last event: long enough for every order to finish


class Run(NamedTuple):
    policy: str
    seed: int
    events: int
    evaluations: int


def measure(run: Run) -> Row:
    shop, events = stream(run.seed, run.events)
    settings, override = POLICIES[run.policy]
    state = first_plan(shop | {"policy": settings}, seed=run.seed, evaluations=run.evaluations).state
    late: dict[str, float] = {}  # by the last plan that held the order, which is how it was made
    modes: Counter[str] = Counter()
    deviation, unavoidable = 0.0, 0

    def note_lateness() -> None:
        late.update(
            {name: tardiness(deliveries(state.shop, [order], state.plan)) for name, order in state.orders.items()}
        )

    note_lateness()
    for kind, data in [*events, ("clock.ticked", {"at": events[-1][1]["at"] + DRAIN_HOURS})]:
        for answer in answers(state, event_of(kind, data), None if kind == "clock.ticked" else override):
            if isinstance(answer, Rejected):
                # Under one policy an order may be finished by the time that it is expedited or cancelled.
                if any(fault.field != "order" for fault in answer.faults):
                    raise InputError(answer.faults)
                continue
            state = answer.state
            note_lateness()
            if isinstance(answer, Published) and state.plan:
                modes[answer.mode] += 1
                deviation += answer.objectives.scheme_deviation
                unavoidable += len((answer.before or {}).keys() ^ state.plan.keys())
    if state.backlog or not all(map(state.done, state.plan.values())):
        raise RuntimeError(f"{run} left work unfinished")
    cancelled = {data["order"] for kind, data in events if kind == "order.cancelled"}
    hours = [value for name, value in late.items() if name not in cancelled]
    return run._asdict() | {
        "tardiness": sum(hours),
        "late_share": fmean(value > 0 for value in hours),
        "deviation": deviation,
        "unavoidable": unavoidable,
        "modes": {mode: modes[mode] for mode in MODES},
    }


def summarise(report: Report, rows: list[Row]) -> None:
    by_policy = grouped(rows, "policy")

    def mean(policy: str, key: str) -> float:
        return fmean(row[key] for row in by_policy[policy])

    def line(policy: str) -> list[object]:
        modes = {mode: fmean(row["modes"][mode] for row in by_policy[policy]) for mode in MODES}
        figures = [mean(policy, "tardiness"), f"{mean(policy, 'late_share'):.0%}"]
        figures += [f"{mean(policy, key):,.0f}" for key in ("deviation", "unavoidable")]
        return [policy, *figures, *(f"{count:.1f}" for count in (sum(modes.values()), *modes.values()))]

    report.table(
        "Tardiness (h) / scheme deviation of each stream",
        ("Seed", *by_policy),
        [
            (seed, *(f"{row['tardiness']:,.1f} / {row['deviation']:,.0f}" for row in runs))
            for seed, runs in grouped(rows, "seed").items()
        ],
    )
    figures = ("Tardiness (h)", "Late orders", "Scheme deviation", "of which work added or removed", "Reschedulings")
    report.table(
        f"Policies: mean of streams of {rows[0]['events']} events, at {rows[0]['evaluations']:,} evaluations a solve",
        ("Policy", *figures, *(f"`{mode}`" for mode in MODES)),
        map(line, by_policy),
    )
    if {"guarded", "always-complete"} <= by_policy.keys():
        for key, name, most in (("tardiness", "tardiness", 1.05), ("deviation", "scheme deviation", 0.5)):
            ours, theirs = mean("guarded", key), mean("always-complete", key)
            figure = f"{ours:,.1f} against {theirs:,.1f}" + (f": {ours / theirs:.1%}" if theirs else "")
            report.target(
                f"`guarded` has at most {most:.0%} of always-complete's {name}", figure, ours <= most * theirs
            )


def main() -> None:
    options = Options("policies", __doc__, parallel=True)
    options.sized("--streams", 10, 1, "how many streams")
    options.sized("--events", 200, 40, "events in a stream")
    options.sized("--evaluations", 20_000, 1_000, "the budget of a solve")
    options.add_argument("--seed", type=int, default=0, help="the first stream's seed (default: 0)")
    options.add_argument("--policies", nargs="+", choices=POLICIES, default=list(POLICIES))
    args = options.read()
    report = Report(args)
    seeds = range(args.seed, args.seed + args.streams)
    runs = [Run(policy, seed, args.events, args.evaluations) for seed in seeds for policy in args.policies]
    summarise(report, report.run(measure, runs))
    report.finish()


if __name__ == "__main__":
    main()

"""Shopwolf's default policy at 1 s against a CP-SAT model of the same step at 60 s on two cores.

Each of ten cases is a planned shop and a disturbance that needs a rescheduling. Both sides get the same fixed work and
the same free operations, and CP-SAT starts from the repaired plan. Plans are ranked by lateness against expedited
dates, which Shopwolf puts first, then by tardiness, then by scheme deviation.
"""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from benchmarks.common.disturbances import disturbance, disturbed
from benchmarks.common.driver import first_plan, placed, problem_of, repaired, solved, unplanned, verified
from benchmarks.common.options import Options
from benchmarks.common.report import EQUAL, Report, Row
from benchmarks.common.saved import Saved, say_if_reused
from benchmarks.common.shops import LAYOUTS, gear_file, generated, with_scaled_dates
from benchmarks.rivals import cpsat_step
from domain.model.objectives import deliveries, scheme_deviation, tardiness
from domain.model.plan import Plan
from domain.model.requests import Decision
from domain.model.state import State
from domain.policy.publish import publish
from domain.replan.common_input import places_in
from shopwolf.story import Json

LEVELS = ("expedited lateness", "tardiness", "scheme deviation")
SEED_STRIDE = 1000  # between Shopwolf's runs of one case


class Case(NamedTuple):
    shop: str
    kind: str
    seed: int


CASES = (
    Case("gear", "insertion", 0),
    Case("20×3", "expediting", 1),
    Case("20×5", "breakdown", 2),
    Case("gear", "expediting", 3),
    Case("gear", "breakdown", 4),
    Case("gear", "insertion", 5),
    Case("30×3", "insertion", 6),
    Case("30×5", "expediting", 7),
    Case("20×8", "insertion", 8),
    Case("50×3", "breakdown", 9),
)


def shop_of(case: Case) -> Json:
    if case.shop == "gear":
        return gear_file()
    return with_scaled_dates(generated(next(layout for layout in LAYOUTS if layout.name == case.shop)))


def scores(state: State, plan: Plan) -> list[float]:
    due = deliveries(state.shop, state.orders.values(), plan)
    return [
        tardiness(d for d in due if d.expedited),
        tardiness(due),
        scheme_deviation(state.shop, state.published, plan),
    ]


def peer_result(case: Case, args: Namespace) -> Row:
    """The step goes with the result, since a later version of our solver would make another first plan."""
    running = first_plan(shop_of(case), seed=case.seed, evaluations=args.first_evaluations).state
    event = disturbance(running, case.kind, case.seed)
    state = disturbed(running, case.kind, event)
    given = problem_of(state)
    hint = repaired(state, given)
    attempt = cpsat_step.solve(given.problem, hint, args.peer_seconds, args.peer_workers)
    return {
        "first_plan": [part.tolist() for part in places_in(running, running.plan, sorted(running.plan))],
        "event": event,
        "free": len(given.keys),
        "repaired": scores(state, verified(state, given, hint)),
        "peer": scores(state, verified(state, given, attempt.schedule)),
        "optimal": attempt.optimal,
        "peer_seconds": attempt.seconds,
    }


def measure(case: Case, args: Namespace, saved: Saved) -> Row:
    inputs = (case, shop_of(case), args.first_evaluations, args.peer_seconds, args.peer_workers)
    peer, reused = saved.result(inputs, lambda: peer_result(case, args))
    runs = [our_result(case, peer, case.seed + run * SEED_STRIDE, args.time_limit) for run in range(args.runs)]
    held = sum(not run["result"].startswith("worse") for run in runs)
    median = sorted(runs, key=lambda run: [round(score, 6) for score in run["ours"]])[len(runs) // 2]
    return case._asdict() | peer | median | {"runs": runs, "held": held, "reused": reused}


def our_result(case: Case, peer: Row, seed: int, time_limit: float) -> Row:
    new = unplanned(shop_of(case), seed=seed, time_limit=time_limit)
    plan = placed(new, sorted(problem_of(new).keys), *peer["first_plan"])
    running = publish(replace(new, plan=plan, backlog=(), load=0.0), Decision((), ()), "initial").state
    assert running
    state = disturbed(running, case.kind, peer["event"])
    answer = solved(state)
    ours = scores(state, answer.state.plan)
    differences = ((name, a - b) for name, a, b in zip(LEVELS, ours, peer["peer"], strict=True))
    level, excess = next(((name, excess) for name, excess in differences if abs(excess) > EQUAL), ("", 0.0))
    if peer["optimal"] and excess < 0:
        raise RuntimeError(f"{case}: {ours} beats a proven optimum, so the two models differ")
    result = f"{'worse' if excess > 0 else 'better'} in {level}" if level else "equal"
    return {"ours": ours, "mode": answer.mode, "result": result}


def line(row: Row) -> list[object]:
    repair, ours, peer = (" / ".join(f"{value:,.2f}" for value in row[key]) for key in ("repaired", "ours", "peer"))
    status = f"{'optimal' if row['optimal'] else 'feasible'}, {row['peer_seconds']:.0f} s"
    held = f"{row['held']} of {len(row['runs'])}"
    return [row["shop"], row["kind"], row["free"], repair, ours, peer, status, row["result"], held]


def main() -> None:
    options = Options("rescheduling", __doc__)
    options.against_peer()
    options.sized("--cases", len(CASES), 3, "the first so many cases")
    options.sized("--runs", 5, 1, "Shopwolf's runs of each case, with different seeds")
    options.add_argument(
        "--seed", type=int, default=0, help="the first case's seed; others draw other cases (default: 0)"
    )
    options.sized("--first-evaluations", 200_000, 5_000, "the budget of the plan that is disturbed")
    args = options.read()
    report = Report(args, "ortools")
    saved = Saved(report.path("-peer.jsonl"), args.reuse_peer)
    cases = [case._replace(seed=args.seed + case.seed) for case in CASES[: args.cases]]
    rows = report.run(partial(measure, args=args, saved=saved), cases)
    report.table(
        f"Shopwolf at {args.time_limit:g} s against CP-SAT at {args.peer_seconds:g} s × {args.peer_workers} threads",
        (
            "Shop",
            "Event",
            "Free operations",
            "Repair",
            "Shopwolf",
            "CP-SAT",
            "Its status",
            "Shopwolf is",
            "No worse in",
        ),
        map(line, rows),
    )
    report.say(f"Each plan is given as {' / '.join(LEVELS)}, and both sides minimise them in that order.")
    report.say(f"Shopwolf's is the median of {args.runs} runs, and every run counts toward the target.")
    say_if_reused(report, rows)
    held, runs = sum(row["held"] for row in rows), args.runs * len(rows)
    wanted = "No more tardiness and then no more scheme deviation on 8 in 10"
    report.target(wanted, f"{held} of {runs}", 10 * held >= 8 * runs)
    report.finish()


if __name__ == "__main__":
    main()

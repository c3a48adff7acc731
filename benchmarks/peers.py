"""Shopwolf at 1 s on one core against PyJobShop on CP-SAT at 60 s on two.

The cases are the gear shop and 20 public instances: a quota from each set, evenly spread by size, with makespan and
weighted tardiness as the objective in turn. The peer runs twice: from nothing, and from the plan that Shopwolf
gets by dispatching in order of due date. Its plans are checked and scored by Shopwolf's own rules.
"""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import NamedTuple

from benchmarks.common.driver import first_plan, problem_of, unplanned, verified
from benchmarks.common.options import Options, positive
from benchmarks.common.public_sets import SETS, Instance, add_folder, evenly, instance_sets
from benchmarks.common.published import PREFER
from benchmarks.common.report import EQUAL, Report, Row
from benchmarks.common.saved import Saved, say_if_reused
from benchmarks.common.shops import gear_file, with_scaled_dates
from benchmarks.rivals import pyjobshop_model
from domain.model.objectives import deliveries, objectives
from domain.repair.left_shift import left_shift
from domain.solver.problem import Schedule, Search
from domain.solver.solve import solve

QUOTAS = dict(zip(SETS, (3, 4, 4, 4, 3, 2), strict=True))
STARTS = {"nothing": "starting from nothing", "dispatch": "starting from our due-date dispatch"}


class Case(NamedTuple):
    instance: Instance
    objective: str


def sample(sets: dict[str, list[Instance]]) -> list[Case]:
    chosen = [instance for name, found in sets.items() for instance in evenly(found, QUOTAS.get(name, len(found)))]
    cases = []
    for instance, objective in zip(chosen, cycle(PREFER)):
        if objective == "tardiness" and not any("due" in order for order in instance.shop["orders"]):
            instance = instance._replace(shop=with_scaled_dates(instance.shop, tight=True))
        cases.append(Case(instance, objective))
    return cases


def peer_result(case: Case, start: str, seconds: float, workers: int) -> Row:
    """A peer that was given a plan is credited with that plan if it returns nothing better."""
    state = unplanned(case.instance.shop)
    given = problem_of(state)

    def value(schedule: Schedule) -> float:
        # CP-SAT may leave idle time that serves nothing. Closing it can only help the peer.
        plan = left_shift(replace(state, plan=verified(state, given, schedule)))
        due = deliveries(state.shop, state.orders.values(), plan)
        return getattr(objectives(state.shop, due, plan, None), case.objective)

    # A solve's first evaluation is the dispatch by due date.
    dispatched = solve(given.problem, Search(evaluations=1)).plans[0][0] if start == "dispatch" else None
    attempt = pyjobshop_model.solve(given.problem, case.objective, seconds, workers, dispatched)
    began, found = (value(schedule) if schedule else None for schedule in (dispatched, attempt.schedule))
    best = min((each for each in (began, found) if each is not None), default=None)
    return {"began": began, "found": found, "peer": best, "optimal": attempt.optimal, "peer_seconds": attempt.seconds}


def measure(case: Case, start: str, args: Namespace, saved: Saved) -> Row:
    shop, budget = case.instance.shop, (args.peer_seconds, args.peer_workers)
    plan = first_plan(shop, prefer=PREFER[case.objective], time_limit=args.time_limit)
    ours = getattr(plan.objectives, case.objective)
    peer, reused = saved.result((shop, case.objective, start, budget), lambda: peer_result(case, start, *budget))
    if peer["optimal"] and ours < peer["peer"] - EQUAL:
        raise RuntimeError(f"{case.instance.name}: {ours} beats a proven optimum, so the two models differ")
    lead = float("inf") if peer["peer"] is None else peer["peer"] - ours
    return {
        "set": case.instance.set,
        "name": case.instance.name,
        "objective": case.objective,
        "start": start,
        "ours": ours,
        **peer,
        "result": "better" if lead > EQUAL else "worse" if lead < -EQUAL else "equal",
        "reused": reused,
    }


def line(row: Row) -> list[object]:
    status = "no plan" if row["found"] is None else "optimal" if row["optimal"] else "feasible"
    gap = f"{row['ours'] / row['peer'] - 1:+.2%}" if row["peer"] else None
    figures = (row[key] for key in ("name", "objective", "ours", "began", "peer"))
    return [f"`{row['set']}`", *figures, f"{status}, {row['peer_seconds']:.0f} s", gap, row["result"]]


def summarise(report: Report, args: Namespace, start: str, rows: list[Row]) -> None:
    (gear, *rest), title = rows, STARTS[start]
    figures = ("Shopwolf (h)", "PyJobShop's start (h)", "PyJobShop (h)", "Its status", "Gap", "Shopwolf is")
    report.table(
        f"Shopwolf at {args.time_limit:g} s against PyJobShop at {args.peer_seconds:g} s × {args.peer_workers} threads,"
        f" {title}",
        ("Set", "Instance", "Objective", *figures),
        map(line, rows),
    )
    say_if_reused(report, rows)
    figure = f"{gear['ours']:.3f} h against " + (f"{gear['peer']:.3f} h" if gear["peer"] else "no plan")
    report.target(f"As good or better on the gear shop, with the peer {title}", figure, gear["result"] != "worse")
    held, unsolved = sum(row["result"] != "worse" for row in rest), sum(row["found"] is None for row in rest)
    figure = f"{held} of {len(rest)}; the peer found no plan for {unsolved}"
    wanted = f"As good or better on 9 in 10 of the sample, with the peer {title}"
    report.target(wanted, figure, 10 * held >= 9 * len(rest))


def main() -> None:
    options = Options("peers", __doc__)
    add_folder(options)
    options.against_peer()
    options.add_argument("--cases", nargs="+", type=positive, metavar="N", help="only these of the sample, from 1")
    options.add_argument("--starts", nargs="+", choices=STARTS, default=list(STARTS), help="the peer's (default: both)")
    args = options.read()
    cases = sample(instance_sets(options, args))
    cases = [case for number, case in enumerate(cases, 1) if number in (args.cases or [number])]
    report = Report(args, "pyjobshop", "ortools")
    saved = Saved(report.path("-peer.jsonl"), args.reuse_peer)
    cases.insert(0, Case(Instance("paper", "gear", gear_file()), "makespan"))
    for start in args.starts:
        summarise(report, args, start, report.run(partial(measure, start=start, args=args, saved=saved), cases))
    report.finish()


if __name__ == "__main__":
    main()

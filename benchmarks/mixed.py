"""Shopwolf at 1 s on one core against PyJobShop on CP-SAT at 60 s on two, on shops that mix many rules.

Ten generated shops of 100 to 1,500 operations have calendars, crews, returning routes, changeovers, and least and
longest waits. Makespan and weighted tardiness are the objective in turn. Both sides solve the same problem, with no
time rounded. The peer starts from our due-date dispatch, and its plan is checked and scored by Shopwolf's own rules.
"""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import NamedTuple

from benchmarks.common.driver import general_input, unplanned, verified
from benchmarks.common.options import Options, positive
from benchmarks.common.plants import MIXED_SIZES, mixed_shop
from benchmarks.common.published import PREFER, checked_message, load_kernels, write_plan
from benchmarks.common.report import EQUAL, Report, Row
from benchmarks.common.saved import Saved, say_if_reused
from benchmarks.rivals import pyjobshop_plant
from domain.model.objectives import deliveries, objectives
from domain.model.plan import Plan
from domain.repair.left_shift import left_shift
from domain.solver.general.problem import GeneralSchedule
from domain.solver.general.solve import solve
from domain.solver.problem import Search
from domain.time.units import DAY
from shopwolf.story import Json

QUICK_SIZES = (30, 40)
SPARE_TIME = 7 * DAY  # The peer's plan may end so much later than the due-date dispatch.


class Case(NamedTuple):
    shop: Json
    objective: str


def peer_result(case: Case, seconds: float, workers: int, from_dispatch: bool) -> Row:
    state = unplanned(case.shop)
    given = general_input(state)

    def value_of(plan: Plan) -> float:
        figures = objectives(state.shop, deliveries(state.shop, state.orders.values(), plan), plan, None)
        return float(getattr(figures, case.objective))

    dispatch = solve(given.problem, Search(evaluations=1)).plans[0][0]
    assert isinstance(dispatch, GeneralSchedule)
    horizon = int(dispatch.end.max()) + SPARE_TIME
    start = dispatch if from_dispatch else None
    attempt = pyjobshop_plant.solve(given.problem, case.objective, seconds, workers, horizon, start)
    # A peer that was given a plan is never counted as worse than that.
    plans = [verified(state, given, schedule) for schedule in (attempt.schedule, start) if schedule]
    # CP-SAT may leave idle time that serves nothing. Closing it can only help the peer.
    plans += [left_shift(replace(state, plan=plan)) for plan in plans]
    return {
        "dispatch": value_of(verified(state, given, dispatch)),
        "peer": min(map(value_of, plans), default=None),
        "status": "optimal" if attempt.optimal else "feasible" if attempt.schedule else "no plan",
        "peer_seconds": attempt.seconds,
    }


def measure(case: Case, args: Namespace, saved: Saved) -> Row:
    prefer, settings = PREFER[case.objective], (args.peer_seconds, args.peer_workers, not args.from_nothing)
    load_kernels(case.shop, prefer=prefer)
    message = checked_message(case.shop, prefer=prefer, time_limit=args.time_limit)
    write_plan(args.plans, case.shop["id"], case.shop, message)
    ours = message["data"]["objectives"][case.objective]
    peer, reused = saved.result((*case, settings), lambda: peer_result(case, *settings))
    if peer["status"] == "optimal" and ours < peer["peer"] - EQUAL:
        raise RuntimeError(f"{case.shop['id']}: {ours} beats a proven optimum, so the two models differ")
    lead = float("inf") if peer["peer"] is None else peer["peer"] - ours
    return {
        "operations": len(message["data"]["operations"]),
        "objective": case.objective,
        "ours": ours,
        **peer,
        "result": "better" if lead > EQUAL else "worse" if lead < -EQUAL else "equal",
        "reused": reused,
    }


def line(row: Row) -> list[object]:
    gap = f"{row['ours'] / row['peer'] - 1:+.1%}" if row["peer"] else None
    figures = (row[key] for key in ("operations", "objective", "dispatch", "ours", "peer"))
    return [*figures, f"{row['status']}, {row['peer_seconds']:.0f} s", gap, row["result"]]


def main() -> None:
    options = Options("mixed", __doc__)
    options.against_peer()
    options.add_argument("--from-nothing", action="store_true", help="give the peer no plan to start from")
    options.add_argument("--cases", nargs="+", type=positive, metavar="N", help="only these of the shops, from 1")
    options.keeps_plans()
    args = options.read()
    args.name += "-from-nothing" * args.from_nothing
    cases = list(map(Case, map(mixed_shop, QUICK_SIZES if args.quick else MIXED_SIZES), cycle(PREFER)))
    cases = [case for number, case in enumerate(cases, 1) if number in (args.cases or [number])]
    report = Report(args, "pyjobshop", "ortools")
    saved = Saved(report.path("-peer.jsonl"), args.reuse_peer)
    rows = report.run(partial(measure, args=args, saved=saved), cases)
    report.table(
        f"Shopwolf at {args.time_limit:g} s against PyJobShop at {args.peer_seconds:g} s × {args.peer_workers} threads"
        f", which starts from {'nothing' if args.from_nothing else 'the dispatch'}",
        (
            "Operations",
            "Objective",
            "Dispatch (h)",
            "Shopwolf (h)",
            "PyJobShop (h)",
            "Its status",
            "Gap",
            "Shopwolf is",
        ),
        map(line, rows),
    )
    say_if_reused(report, rows)
    held, unsolved = sum(row["result"] != "worse" for row in rows), sum(row["status"] == "no plan" for row in rows)
    figure = f"{held} of {len(rows)}; the peer found no plan of its own for {unsolved}"
    report.target("As good or better on 8 of the 10 shops", figure, 10 * held >= 8 * len(rows))
    report.finish()


if __name__ == "__main__":
    main()

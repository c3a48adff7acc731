"""What `prefer: lean` gains over `due_dates` in a plant, and whether its plan stays lean as things happen.

A plant is a shop file in JSON. With no file, three are generated. Each gets a first plan under both preferences, on the
default budget. Each plan then meets a day of events, one after another.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import fmean
from time import perf_counter
from typing import Any, NamedTuple

from benchmarks.common.driver import answers, event_of, first_plan
from benchmarks.common.options import Options
from benchmarks.common.plants import flow_plant, plant
from benchmarks.common.published import load_kernels
from benchmarks.common.report import Report, Row, grouped
from domain.model.objectives import deliveries, objectives
from domain.model.state import State
from domain.time.units import HOUR
from domain.wording import counted
from shopwolf.story import Json

DUE_DATES, LEAN, AFTER = "`due_dates`", "`lean`", ", after the events"
COLUMNS = {
    "flow_hours": "On the floor (h)",
    "changeover_hours": "Changeovers (h)",
    "apart": "First to last batch (h)",
    "early": "Before the date (h)",
    "tardiness": "Tardiness (h)",
    "late_orders": "Late orders",
    "seconds": "Seconds",
}


class Case(NamedTuple):
    name: str
    shop: Json
    settings: dict[str, Any]


def events(shop: Json, state: State, seed: int) -> Iterator[tuple[str, Json]]:
    """Events after which work may be shifted left or planned again."""
    random = Random(f"lean {seed}")
    machine, cancelled = random.choice(list(state.shop.stage_of)), random.choice(shop["orders"][-10:])
    yield "machine.down", {"at": 3, "machine": machine, "until": 11}
    yield "machine.up", {"at": 5, "machine": machine}
    rush = {"id": "rush", "product": cancelled["product"], "quantity": 50, "due": 45}
    yield "order.inserted", {"at": 8, "orders": [rush]}
    yield "order.cancelled", {"at": 10, "order": cancelled["id"]}
    yield "cycle.ended", {"at": 15}


def figures(state: State) -> Row:
    shop, plan = state.shop, state.plan
    due = deliveries(shop, state.orders.values(), plan)
    ends = [[plan[d.order.id, batch.number, batch.route[-1]].end for batch in d.batches if batch.route] for d in due]
    apart = [shop.hours.between(min(each), max(each)) for each in ends if len(each) > 1]
    early = [max(delivery.slack, 0) for delivery in due if delivery.due]
    means = {"apart": fmean(apart or [0]) / HOUR, "early": fmean(early or [0]) / HOUR}
    return objectives(shop, due, plan, None)._asdict() | means


def measure(case: Case) -> Row:
    rows = {}
    for name, prefer in ((DUE_DATES, "due_dates"), (LEAN, "lean")):
        load_kernels(case.shop, prefer=prefer)
        began = perf_counter()
        state = first_plan(case.shop, prefer=prefer, **case.settings).state
        rows[name], operations = {"seconds": perf_counter() - began} | figures(state), len(state.plan)
        for kind, data in events(case.shop, state, case.settings["seed"]):
            *_, answer = answers(state, event_of(kind, data))
            state = answer.state  # type: ignore[union-attr]
        rows[name + AFTER] = figures(state)
    return {"plant": f"{case.name}, {operations:,} operations", **rows}


def main() -> None:
    options = Options("lean", __doc__, parallel=True)
    options.add_argument("plants", nargs="*", type=Path, help="shop files in JSON (default: generated plants)")
    options.sized("--seeds", 1, 1, "solves of each plant")
    args = options.read()
    orders, budget = (12, {"evaluations": 200}) if args.quick else (150, {})
    shops = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in args.plants} or {
        "flow shop": flow_plant(orders),
        "flow shop, overloaded": flow_plant(orders, load=1.3),
        "every feature": plant(orders),
    }
    report = Report(args)
    cases = [Case(name, shop, {"seed": seed} | budget) for name, shop in shops.items() for seed in range(args.seeds)]
    results = grouped(report.run(measure, cases), "plant")

    def mean(name: str, plan: str, key: str) -> float | None:
        return fmean(row[plan][key] for row in results[name]) if key in results[name][0][plan] else None

    plans = [(name, plan) for name in results for plan in (DUE_DATES, LEAN, DUE_DATES + AFTER, LEAN + AFTER)]
    lines = ([*each, *(mean(*each, key) for key in COLUMNS)] for each in plans)
    report.table(f"Means over {counted(args.seeds, 'seed')}", ("Plant", "Plan", *COLUMNS.values()), lines)
    for name, rows in results.items():
        wanted = f"{name}: at most 40 h on the floor, and no more changeovers or tardiness than under `due_dates`"
        no_worse = ("changeover_hours", "tardiness")
        met = sum(
            row[LEAN]["flow_hours"] <= 40 and all(row[LEAN][key] <= row[DUE_DATES][key] + 1e-6 for key in no_worse)
            for row in rows
        )
        report.target(wanted, f"{met} of {len(rows)} seeds", met == len(rows))
    report.finish()


if __name__ == "__main__":
    main()

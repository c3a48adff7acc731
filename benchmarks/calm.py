"""How much work a small disturbance moves in a plant of over a thousand operations, and what it leaves late.

Each disturbance meets the first plan on its own. It is answered by the policy, and again by replanning everything. An
operation counts as moved if it is on another machine, or starts over an hour of the shop's working time off its
published start. A plant is a shop file in JSON, with its events in `NAME-disturbances.jsonl` beside it. With no file,
three plants are generated.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

from benchmarks.common.driver import Override, always_complete, answers, event_of, first_plan
from benchmarks.common.options import Options
from benchmarks.common.plants import flow_plant, plant
from benchmarks.common.report import Report, Row, grouped
from domain.model.objectives import deliveries, tardiness
from domain.model.state import State
from domain.replan.kernels import families, warm_up
from domain.time.units import HOUR
from shopwolf.story import Json


class Case(NamedTuple):
    plant: str
    state: State
    event: Json


def disturbances(shop: Json, state: State, seed: int) -> Iterator[Json]:
    """At three moments of the first two days: a short stop, a rush order, and a late date brought forward to 50 h."""
    random = Random(f"calm {seed}")
    last = sorted(deliveries(state.shop, state.orders.values(), state.plan), key=lambda delivery: -delivery.completion)
    for at in (5, 13, 26):
        stop = {"machine": random.choice(list(state.shop.stage_of)), "until": at + random.choice((0.5, 2, 4))}
        rush = {"id": "rush", "product": random.choice(shop["orders"])["product"], "quantity": 50, "due": at + 35}
        yield {"type": "machine.down", "data": {"at": at, **stop}}
        yield {"type": "order.inserted", "data": {"at": at, "orders": [rush]}}
        order = random.choice(last[: len(last) // 2 + 1]).order.id
        yield {"type": "order.expedited", "data": {"at": at, "order": order, "due": at + 50}}


def answered(case: Case, override: Override | None = None) -> Row:
    before, began = case.state, perf_counter()
    *_, answer = answers(before, event_of(case.event["type"], case.event["data"]), override)
    seconds, after, hours = perf_counter() - began, answer.state, before.shop.hours  # type: ignore[union-attr]
    pairs = [(old, after.plan[key]) for key, old in before.plan.items() if key in after.plan]
    moved = sum(old.machine != op.machine or abs(hours.between(old.start, op.start)) > HOUR for old, op in pairs)
    late = tardiness(deliveries(after.shop, after.orders.values(), after.plan))
    return {"moved": moved, "tardiness": late, "seconds": seconds}


def measure(case: Case) -> Row:
    replanned = {f"all_{key}": value for key, value in answered(case, always_complete).items()}
    return {"plant": case.plant, "event": case.event["type"], **answered(case), **replanned}


def cases_of(name: str, shop: Json, events: list[Json] | None, **options: Any) -> list[Case]:
    state = first_plan(shop, **options).state
    for family in families(state, disturbed=True):
        warm_up(family)
    return [Case(name, state, event) for event in events or disturbances(shop, state, options["seed"])]


def main() -> None:
    options = Options("calm", __doc__, parallel=True)
    options.add_argument("plants", nargs="*", type=Path, help="shop files in JSON (default: generated plants)")
    options.add_argument("--seed", type=int, default=0, help="of the solver, and of what is generated (default: 0)")
    args = options.read()
    report, settings = Report(args), {"seed": args.seed} | ({"evaluations": 20} if args.quick else {})
    cases = []
    for path in args.plants:
        lines = path.with_name(f"{path.stem}-disturbances.jsonl").read_text(encoding="utf-8").splitlines()
        shop = json.loads(path.read_text(encoding="utf-8"))
        cases += cases_of(path.stem, shop, [json.loads(line) for line in lines if line], **settings)
    orders = 25 if args.quick else 150
    generated = {
        "flow shop": flow_plant(orders, args.seed),
        "flow shop, overloaded": flow_plant(orders, args.seed, load=1.3),
        "every feature": plant(orders, args.seed),
    }
    for name, shop in () if args.plants else generated.items():
        cases += cases_of(name, shop, None, **settings)[: 3 if args.quick else None]
    first = {case.plant: case.state for case in cases}

    def line(name: str, rows: list[Row], prefix: str) -> list[object]:
        state, moved = first[name], [row[f"{prefix}moved"] for row in rows]
        return [
            f"{name}, {len(state.plan):,} operations",
            "Replanning everything" if prefix else "The policy",
            sum(moved),
            round(median(moved)),
            tardiness(deliveries(state.shop, state.orders.values(), state.plan)),
            sum(row[f"{prefix}tardiness"] for row in rows),
            max(row[f"{prefix}seconds"] for row in rows),
        ]

    results = grouped(report.run(measure, cases), "plant")
    report.table(
        "Over each plant's disturbances",
        ("Plant", "Answer", "Moved, in all", "Median", "First plan's tardiness", "Tardiness, in all", "Most seconds"),
        [line(name, rows, prefix) for name, rows in results.items() for prefix in ("", "all_")],
    )
    for name, rows in results.items():
        near = sum(row["tardiness"] <= max(1.05 * row["all_tardiness"], row["all_tardiness"] + 5) for row in rows)
        wanted = f"{name}: tardiness within 5% or 5 h of replanning everything"
        report.target(wanted, f"{near} of {len(rows)}", near == len(rows))
    report.finish()


if __name__ == "__main__":
    main()

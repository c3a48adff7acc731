"""A floor's log replayed in this process and through the queue, and the sync of a large order book.

The folder holds `machine-shop.json` and its events, `machine-shop.jsonl`. Without one, a made-up log stands in.
"""

import hashlib
import json
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

from benchmarks.common.options import Options
from benchmarks.common.plants import flow_plant
from benchmarks.common.report import Report, progress
from domain.feasibility import violations
from shopwolf.local import LocalService
from shopwolf.story import Json, configuring, encoded
from tests.support.cluster import Cluster, essence
from tests.support.shops import event

Step = tuple[str, int, str]
SENT_AT_A_TIME = 20  # so that no answer is trimmed from the shop's stream before it is read
CHANGED_SHARE = 0.05


def read_log(folder: Path) -> list[Json]:
    lines = (folder / "machine-shop.jsonl").read_text().splitlines()
    return [configuring(json.loads((folder / "machine-shop.json").read_text()), "setup"), *map(json.loads, lines)]


def made_up_log(orders: int) -> list[Json]:
    """Steps overlap, are set aside and move between machines, and a machine may report several at once."""
    random, start, machines = Random(0), datetime(2026, 3, 2), ["A", "B", "C", "D"]
    steps = [{"id": name, "seconds_per_piece": {"floor": 600}} for name in ("10", "20", "30")]
    shop: Json = {"id": "shop", "start": start.isoformat(), "clock": "event", "solver": {"evaluations": 1000}}
    shop |= {"stages": [{"id": "floor", "machines": machines}], "products": [{"id": "P", "steps": steps}]}
    shop |= {"policy": {"completions": "reported", "report_tolerance_hours": 0}}
    timed: list[tuple[int, str, Json]] = []
    for number in range(orders):
        first = 240 * number
        timed.append((first, "order.inserted", {"orders": [{"id": str(number), "product": "P", "quantity": 30}]}))
        for step in steps:
            minute = first = first + random.randint(1, 400)
            named = {"order": str(number), "batch": 1, "step": step["id"]}
            for done in [*sorted(random.sample(range(30), random.randint(0, 3))), None]:
                timed.append((minute, "operation.started", named | {"machine": random.choice(machines)}))
                minute += random.randint(10, 200)
                timed.append((minute, f"operation.{'completed' if done is None else 'paused'}", named | {"done": done}))
                minute += random.randint(1, 600)
    timed.sort(key=lambda entry: entry[0])
    events = [event(kind, at=(start + timedelta(minutes=minute)).isoformat(), **data) for minute, kind, data in timed]
    return [configuring(shop, "setup"), *events]


def logged_times(log: list[Json]) -> dict[Step, list[str | None]]:
    """Each step's first start and its end, as local times."""
    times: dict[Step, list[str | None]] = {}
    for kind, data in ((each["type"], each["data"]) for each in log):
        if kind == "operation.started":
            times.setdefault((data["order"], data["batch"], data["step"]), [data["at"][:16], None])
        elif kind == "operation.completed":
            times[data["order"], data["batch"], data["step"]][1] = data["at"][:16]
    return {step: pair for step, pair in times.items() if pair[1]}


def digest(message: Json) -> bytes:
    return hashlib.sha256(json.dumps(essence([message]), sort_keys=True).encode()).digest()


def in_process(log: list[Json]) -> tuple[Json, list[bytes]]:
    """The figures, and a digest of each answer. Only the service's own time counts."""
    service, shown = LocalService(), {}
    digests: list[bytes] = []
    figures: Json = {"seconds": 0.0, "cpu_seconds": 0.0, "refused": 0, "plans": 0, "infeasible": 0}
    for raw in map(encoded, log):
        began, cpu = time.perf_counter(), time.process_time()
        messages = list(service.answer(raw))
        figures["seconds"] += time.perf_counter() - began
        figures["cpu_seconds"] += time.process_time() - cpu
        for data in (message["data"] for message in messages):
            figures["refused"] += "errors" in data
            figures["plans"] += "operations" in data
            figures["infeasible"] += bool(data.get("alarm"))
            for op in data.get("operations", ()):
                shown[op["order"], op["batch"], op["step"]] = [op["start_at"][:16], op["end_at"][:16]]
        state = service.states[log[0]["subject"]]
        figures["infeasible"] += bool(state and violations(state, state.plan))
        digests += map(digest, messages)
    logged = logged_times(log)
    return figures | {"steps": len(logged), "as_logged": sum(shown.get(s) == t for s, t in logged.items())}, digests


def through_the_queue(log: list[Json], expected: int) -> Iterator[Json]:
    """The answers of a real server and real workers. It ends early if none comes for five minutes."""
    stream, last, answered, count = f"shopwolf:out:{log[0]['subject']}", b"0", 0, 0
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        cluster.start_policy(), cluster.start_solver()
        sent, heard = 0, time.monotonic()
        while (answered < len(log) or count < expected) and time.monotonic() - heard < 300:
            if sent < len(log) and sent - answered < SENT_AT_A_TIME:
                cluster.push(*log[sent : (sent := min(sent + SENT_AT_A_TIME, len(log)))])
            for _, entries in cluster.redis.xread({stream: last}, block=500):
                last, heard = entries[-1][0], time.monotonic()
                for message in (json.loads(fields[b"event"]) for _, fields in entries):
                    answered, count = answered + len(message["data"]["causes"]), count + 1
                    yield message


def replay(report: Report, log: list[Json], name: str, queue: bool) -> None:
    progress(f"replaying {len(log) - 1:,} events in this process")
    list(LocalService().answer(encoded(log[0])))
    figures, digests = in_process(log)
    rows = [
        ["Events", f"{len(log) - 1:,}"],
        ["Refused", figures["refused"]],
        ["Plans published", f"{figures['plans']:,}"],
        ["Infeasible plans and alarms", figures["infeasible"]],
        ["Steps with the log's first start and end", f"{figures['as_logged']} of {figures['steps']}"],
        ["Seconds in process (of CPU)", f"{figures['seconds']:.1f} ({figures['cpu_seconds']:.1f})"],
    ]
    true = not (figures["refused"] or figures["infeasible"]) and figures["as_logged"] == figures["steps"]
    report.target("No refusal, every plan feasible, and the log's times", "see above", true)
    report.target("The replay in process takes under 180 s", f"{figures['seconds']:.1f} s", figures["seconds"] < 180)
    if queue:
        progress("replaying them through the queue")
        began, queued = time.perf_counter(), list(map(digest, through_the_queue(log, len(digests))))
        same = f"{sum(a == b for a, b in zip(digests, queued, strict=False)):,} of {len(digests):,}"
        rows += [
            ["Answers that the queue gives alike", same],
            ["Seconds through the queue", time.perf_counter() - began],
        ]
        report.target("The queue gives the same answers", same, queued == digests)
    report.table(name, ("Figure", "Value"), rows)


def next_export(orders: list[Json], random: Random) -> list[Json]:
    """The changes are in equal parts a new quantity, a new date, progress, a missing order and a new one."""
    export = {order["id"]: dict(order) for order in orders}
    for count, order in enumerate(random.sample(list(export.values()), round(CHANGED_SHARE * len(orders)))):
        if count % 5 == 0:
            order["quantity"] = max(round(order["quantity"] * random.choice([0.5, 1.5])), 1)
        elif count % 5 == 1:
            due = datetime.fromisoformat(order["due"]) + timedelta(random.choice([-7, 7]))
            order["due"] = due.isoformat()[: len(order["due"])]
        elif count % 5 == 2:
            order["progress"] = [{"step": None, "done": 1}]
        elif count % 5 == 3:
            del export[order["id"]]
        else:
            export[f"new-{count}"] = order | {"id": f"new-{count}"}
    return list(export.values())


def sync(report: Report, orders: int, time_limit: float | None) -> None:
    progress(f"planning {orders:,} orders")
    shop, service, rows = flow_plant(orders), LocalService(), []
    shop |= {"clock": "event", "solver": {"time_limit": time_limit}}
    [first] = service.answer(encoded(configuring(shop, "setup")))
    planned, export = service.states[shop["id"]], next_export(shop["orders"], Random(0))
    assert planned
    for order in export:
        for entry in order.get("progress", ()):
            entry["step"] = list(planned.shop.route(order["product"]))[1]
    # The first round loads, or compiles, the searches that a disturbance needs.
    for name, given in (("", export), ("No difference", shop["orders"]), ("5% changed", export)):
        service.states[shop["id"]] = planned
        raw = encoded(event("orders.synced", shop["id"], at=4, orders=given))
        began, cpu = time.perf_counter(), time.process_time()
        answers = [message["data"] for message in service.answer(raw)]
        seconds, cpu, data = time.perf_counter() - began, time.process_time() - cpu, answers[-1]
        assert "errors" not in data and not data.get("alarm"), data
        differing = sum(len(names) for kind, names in data["synced"].items() if kind != "finished")
        rows += [[name, differing, len(answers), data["mode"], seconds, cpu]] if name else []
    title = f"A sync of {orders:,} orders, with {len(first['data']['operations']):,} operations"
    report.table(title, ("Export", "Orders that differ", "Decisions", "Mode", "Seconds", "Of CPU"), rows)
    report.target("The sync is one decision, in at most 5 s", f"{seconds:.1f} s", len(answers) == 1 and seconds <= 5)


def main() -> None:
    options = Options("floor", __doc__)
    options.add_argument("folder", nargs="?", type=Path, help="of the real machine shop")
    options.add_argument("--only", choices=("process", "replay", "sync"), help="`process` replays without the queue")
    options.sized("--orders", 2000, 100, "in the sync")
    args = options.read()
    report = Report(args)
    if args.only != "sync":
        log = read_log(args.folder) if args.folder else made_up_log(5 if args.quick else 100)
        replay(report, log, "The machine shop" if args.folder else "A made-up log", args.only != "process")
    if args.only in (None, "sync"):
        sync(report, args.orders, 0.2 if args.quick else None)
    report.finish()


if __name__ == "__main__":
    main()

"""How soon a plant's repaired plan is out when an operation is reported complete 12 minutes late.

The reports go through the queue on a durable server, one at a time. Each is of the operation that is planned to end
next. A wait runs from before the XADD until the whole new plan has come as a Pub/Sub message. A report that the
policy answers with a solve is counted, but not timed.
"""

import json
import tempfile
import time
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

import psutil

from benchmarks.common.options import Options
from benchmarks.common.plants import flow_plant, plant
from benchmarks.common.report import Report, progress
from shopwolf.story import Json, configuring
from tests.support.cluster import Cluster, eventually
from tests.support.shops import event

LATE_HOURS = 0.2
LOAD = 0.8  # so that few reports make an order late, which takes a solve
TARGET_MS = {1_100: 30, 11_000: 300}  # by operations
KINDS = {"Flow shop": (flow_plant, 7.3), "Every feature": (plant, 10)}  # the generator, and its operations an order


class Sample(NamedTuple):
    wait_ms: float
    processor_ms: float  # of the policy worker
    changed: int  # operations


def late_report(plan: Json) -> Json:
    op = min((op for op in plan["operations"] if op["status"] != "done"), key=lambda op: op["end"])
    named = {field: op[field] for field in ("order", "batch", "step")}
    return event("operation.completed", plan["shop"], at=op["end"] + LATE_HOURS, **named)


def samples(cluster: Cluster, worker: psutil.Process, plan: Json, reports: int) -> list[Sample]:
    found = []
    with cluster.redis.pubsub(ignore_subscribe_messages=True) as channel:
        channel.subscribe(name := f"shopwolf:out:{plan['shop']}")
        eventually(lambda: cluster.redis.pubsub_numsub(name)[0][1])
        for _ in range(reports):
            sent, used, began = late_report(plan), sum(worker.cpu_times()[:2]), time.perf_counter()
            cluster.push(sent)
            while True:
                text = eventually(lambda: channel.get_message(timeout=1), 600, every=0)["data"]
                wait, message = time.perf_counter() - began, json.loads(text)
                if message["type"] != "schedule.published" or message["data"]["alarm"]:
                    raise RuntimeError(f"a late report did not get a sound plan: {text[:500]!r}")
                if (plan := message["data"])["causes"]:
                    break
            if plan["mode"] == "right_shift" and not plan["solver"]["evaluations"]:
                found.append(Sample(1000 * wait, 1000 * (sum(worker.cpu_times()[:2]) - used), len(plan["changes"])))
    return found


def main() -> None:
    options = Options("reports", __doc__)
    options.sized("--reports", 20, 4, "reports for each shop")
    args = options.read()
    report, rows = Report(args, "redis"), []
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        worker = psutil.Process(cluster.start_policy().pid)
        cluster.start_solver()
        for size, target in list(TARGET_MS.items())[: 1 if args.quick else None]:
            for kind, (generate, steps) in KINDS.items():
                progress(f"{kind}, {size:,} operations")
                shop = generate(round(size / steps), load=LOAD) | {"id": f"{kind} {size}"}
                shop["solver"] = {"time_limit": 0.2 if args.quick else 2}
                plan = cluster.client.ask(configuring(shop, "setup"), 600)["data"]
                wanted = f"{kind}, {size:,} operations: answered within {target} ms"
                if not (found := samples(cluster, worker, plan, args.reports)):
                    report.target(wanted, "every report took a solve", False)
                    continue
                waits, used, changed = zip(*found, strict=True)
                counts = (f"{len(plan['operations']):,}", f"{len(found)} of {args.reports}", f"{fmean(changed):,.0f}")
                rows.append((kind, *counts, round(median(waits)), round(max(waits)), round(fmean(used))))
                report.target(wanted, f"median {median(waits):.0f} ms", median(waits) <= target)
    header = ("Shop", "Operations", "With no solve", "Mean changed", "Median (ms)", "Worst (ms)", "Worker's CPU (ms)")
    report.table("A report 12 minutes late", header, rows)
    report.finish()


if __name__ == "__main__":
    main()

"""Memory over a long run: two small shops, default retention, and many cycles of 8 hours.

Of every 50 events, 5 insert an order, 10 are refused, 1 is garbage, 1 is a repeat and the rest are ticks.
"""

import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import psutil

from benchmarks.common.options import Options
from benchmarks.common.report import Report, progress
from shopwolf.story import EventSource, configuring
from tests.support.cluster import Cluster, eventually
from tests.support.shops import event, order, shop

SHOPS = ("north", "south")
SAMPLES = 10
LEVEL = 1.05  # the most that the last sample may be of the one three before it
MEGABYTE = 2**20


def events_of(name: str) -> Iterator[EventSource]:
    stages = {"s": ["A", "B"], "t": ["C", "D"]}
    yield configuring(shop(id=name, stages=stages, policy={"cycle_hours": 8}, solver={"evaluations": 200}), "setup")
    for count in range(10**9):
        at, place = count / 10, count % 50
        if count % 10 == 0:
            sent = event("order.inserted", name, at=at, orders=[order(f"order-{count}", due=at + 24)])
        elif count % 5 == 1:
            sent = event("order.cancelled", name, at=at, order="?")
        elif place != 3:
            sent = event("clock.ticked", name, at=at)
        yield b"garbage" if place == 4 else sent


def main() -> None:
    options = Options("soak", __doc__)
    options.sized("--events", 100_000, 2_000, "events in all")
    args = options.read()
    report, rows = Report(args, "celery", "redis"), []
    events = (each for turn in zip(*map(events_of, SHOPS), strict=True) for each in turn)
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        policy, solver = (psutil.Process(p.pid) for p in (cluster.start_policy(), cluster.start_solver()))
        for sample in range(1, SAMPLES + 1):
            cluster.push(*islice(events, args.events // SAMPLES))
            eventually(cluster.idle, 600, every=0.2)
            used = [
                policy.memory_info().rss,
                solver.children()[0].memory_info().rss,
                cluster.redis.info()["used_memory"],
            ]
            plans = sum(cluster.client.plan(name)["version"] for name in SHOPS)
            rows.append((f"{sample * args.events // SAMPLES:,}", plans, *(size / MEGABYTE for size in used)))
            progress(f"{rows[-1][0]} events")
    names = ("Policy worker", "Solver process", "Redis")
    report.table("Memory (MB)", ("Events", "Plans", *names), rows)
    for name, before, after in zip(names, rows[-4][2:], rows[-1][2:], strict=True):
        figure = f"{before:.1f} MB at {rows[-4][0]} events, {after:.1f} MB at {rows[-1][0]}"
        report.target(f"{name}: memory levels off", figure, after <= LEVEL * before)
    report.finish()


if __name__ == "__main__":
    main()

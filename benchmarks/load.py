"""The service under load, on a durable server, with one policy worker. The load comes from this process.

Every shop is the gear shop. Events that need no solve are three parts progress reports that match the plan and one
part ticks, held orders and stops that move nothing, each for a shop drawn at random.
A latency runs from before the XADD to the Pub/Sub message.
"""

import json
import tempfile
import threading
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from random import Random
from statistics import median, quantiles

from benchmarks.common.options import Options
from benchmarks.common.report import Report, progress
from shopwolf.story import Json, configuring
from tests.support.cluster import Cluster, eventually
from tests.support.shops import event, gear, order


def set_up(cluster: Cluster, name: str, **fields: object) -> Json:
    return cluster.client.ask(configuring(gear(id=name, **fields), "setup"))["data"]


def quiet_events(plan: Json) -> Iterator[Json]:
    shop, edges = plan["shop"], (("start", "operation.started"), ("end", "operation.completed"))
    reports = sorted(((op[edge], kind, op) for op in plan["operations"] for edge, kind in edges), key=lambda r: r[:2])
    for count, (at, kind, op) in enumerate(reports):
        yield event(kind, shop, at=at, order=op["order"], batch=op["batch"], stage=op["stage"])
        if count % 30 == 2:
            yield event("machine.down", shop, machine="M1", from_=500 + count, until=501 + count)
        elif count % 15 == 5:
            yield event("order.inserted", shop, orders=[order(f"small-{count}", "M001")])
        elif count % 3 == 2:
            yield event("clock.ticked", shop, at=at)


def latencies(cluster: Cluster, events: list[Json], rate: float | None) -> tuple[list[float], float]:
    """Seconds from each event to its answer, and in all. With no rate, all are sent at once."""
    sent: dict[str, float] = {}
    heard: list[tuple[float, bytes]] = []
    with cluster.redis.pubsub(ignore_subscribe_messages=True) as channel:
        channel.psubscribe("shopwolf:out:*")
        eventually(cluster.redis.pubsub_numpat)

        def listen() -> None:
            while len(heard) < len(events):
                if message := channel.get_message(timeout=1):
                    heard.append((time.perf_counter(), message["data"]))

        listener = threading.Thread(target=listen, daemon=True)
        listener.start()
        began = time.perf_counter()
        for count, group in enumerate([[each] for each in events] if rate else [events]):
            time.sleep(max(began + count / (rate or 1) - time.perf_counter(), 0))
            sent |= dict.fromkeys((each["id"] for each in group), time.perf_counter())
            cluster.push(*group)
        listener.join(120)
    answers = [(at, json.loads(text)["data"]) for at, text in heard]
    if len(answers) < len(events) or any("errors" in d or d.get("solver", {}).get("evaluations") for _, d in answers):
        raise RuntimeError("an event was unanswered, was refused or needed a solve")
    return [at - sent[data["causes"][0]] for at, data in answers], heard[-1][0] - began


def without_solves(report: Report, cluster: Cluster, shops: int, count: int) -> None:
    settings = {"policy": {"threshold": 100}, "solver": {"evaluations": 500}}
    streams = [quiet_events(set_up(cluster, f"quiet-{n}", **settings)) for n in range(shops)]
    random = Random(0)
    events = (next(random.choice(streams)) for _ in range(3 * count))
    rows = []
    for rate in (250, 500, None):
        progress(f"{count} events at {rate or 'any'} a second")
        waits, seconds = latencies(cluster, list(islice(events, count)), rate)
        rows.append(
            (
                rate or "all at once",
                round(len(waits) / seconds),
                1000 * median(waits),
                1000 * quantiles(waits, n=100)[98],
            )
        )
    report.table(
        f"No solve: {count:,} events over {shops} shops",
        ("Sent a second", "Answered a second", "Median (ms)", "99% (ms)"),
        rows,
    )
    report.target("500 events a second with no solve", f"{rows[2][1]:,} a second at most", rows[2][1] >= 500)
    report.target("99% answered within 50 ms at 250 a second", f"{rows[0][3]:.1f} ms", rows[0][3] <= 50)


def burst(report: Report, cluster: Cluster, count: int) -> None:
    progress("a burst of insertions")
    set_up(cluster, "burst", clock="wall")
    events = [
        event("order.inserted", "burst", orders=[order(f"n{n}", "M008", 10, due=60 + n / 4)]) for n in range(count)
    ]
    began = time.perf_counter()
    for each in events:
        cluster.push(each)
    messages = cluster.answers("burst", events[-1], 300)[1:]
    solves = sum(bool(message["data"].get("solver", {}).get("evaluations")) for message in messages)
    figure = f"{solves} solves, all answered in {time.perf_counter() - began:.1f} s"
    report.target(f"{count:,} insertions on a wall clock take a handful of solves", figure, solves <= 5)


def overhead(report: Report, cluster: Cluster, count: int) -> None:
    progress("the overhead around a solve")
    set_up(cluster, "overhead", policy={"preset": "paper"}, solver={"evaluations": 30_000})
    extra = []
    for _ in range(count):
        began = time.perf_counter()
        answer = cluster.client.ask(event("cycle.ended", "overhead"))["data"]
        extra.append(1000 * (time.perf_counter() - began - answer["solver"]["seconds"]))
    figure = f"median {median(extra):.0f} ms, worst of {count} {max(extra):.0f} ms"
    report.target("Queue overhead around a solve is under 50 ms", figure, median(extra) < 50)


def solves_a_minute(cluster: Cluster, label: str, count: int, solver: Json) -> float:
    progress(f"{count} solves on {label}")
    events = [configuring(gear(id=f"{label}-{n}", solver=solver | {"seed": n}), "setup") for n in range(count)]
    began = time.perf_counter()
    cluster.push(*events)
    for each in events:
        eventually(lambda each=each: cluster.redis.exists(f"shopwolf:plan:{each['subject']}"), 300, every=0.05)
    return 60 * count / (time.perf_counter() - began)


def main() -> None:
    options = Options("load", __doc__)
    options.sized("--shops", 50, 5, "shops that take the events with no solve")
    options.sized("--events", 5_000, 300, "events at each rate")
    options.sized("--burst", 1_000, 50, "insertions in the burst")
    options.sized("--solves", 20, 4, "solves for each measure of them")
    args = options.read()
    report, solver = Report(args, "celery", "redis"), {"evaluations": 5_000} if args.quick else {}
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        cluster.start_policy()
        cluster.start_solver()
        without_solves(report, cluster, args.shops, args.events)
        overhead(report, cluster, args.solves)
        burst(report, cluster, args.burst)
        one = solves_a_minute(cluster, "one solver", args.solves, solver)
        cluster.start_solver()
        cluster.wait_for_workers(3)
        solves_a_minute(cluster, "a warm-up", 4, solver)
        two = solves_a_minute(cluster, "two solvers", args.solves, solver)
        figure = f"{two:.0f} a minute against {one:.0f}: {two / one:.2f} times"
        report.target("Two solver processes give 1.7 times the solves of one", figure, two >= 1.7 * one)
    report.finish()


if __name__ == "__main__":
    main()

"""One fault at a time. Where a test needs to hold a worker still, it runs that worker's rounds itself."""

import signal
import threading
import urllib.request
from dataclasses import replace

import psutil
import pytest

from domain.solver import cache
from domain.solver.general import solve as general
from domain.time.units import HOUR
from events.store import tickets
from events.store.shops import Commit, Shops
from events.store.tickets import Ticket
from shopwolf import FellBehindError
from shopwolf.story import configuring
from tests.support.cluster import eventually
from tests.support.shops import event, order, product, shop
from tests.support.stepper import SETUP, Stepper
from workers import overdue, solver_task, turn
from workers.ports import free_port


def test_a_solve_that_always_fails_gives_a_repaired_plan_and_an_alarm(cluster, monkeypatch):
    monkeypatch.setattr(solver_task, "run_request", lambda *_: 1 / 0)
    stepper = Stepper(cluster)
    first, second = (m["data"] for m in stepper.play(SETUP, event("order.inserted", orders=[order("c", due=1)])))
    assert "ZeroDivisionError" in first["alarm"] and "simple repair" in first["reason"]
    assert [op["start"] for op in second["operations"]] == [0, 1, 2]
    assert stepper.worker.metrics.registry.get_sample_value("shopwolf_alarms_total") == 2


def test_a_stale_or_repeated_result_is_dropped(cluster):
    stepper = Stepper(cluster)
    cluster.push(SETUP)
    stepper.policy()
    old = stepper.task()
    assert [tickets.report(cluster.database, old, "claim") for _ in range(2)] == [True, False]
    tickets.report(cluster.database, old, "error", b"let go")
    stepper.play()
    cluster.push(event("cycle.ended"))
    stepper.policy()
    assert not tickets.report(cluster.database, old, "result", b"{}")
    assert [(m["data"]["version"], m["data"]["alarm"]) for m in stepper.play()] == [(1, None), (2, None)]


def test_of_two_commits_from_one_revision_only_the_first_counts(cluster):
    stepper = Stepper(cluster)
    stepper.play(SETUP)
    read = stepper.shops.load("shop", 1)
    commits = [Shops(cluster.database).commit(read, Commit(replace(read.state), messages=[b"{}"])) for _ in range(2)]
    assert (commits, len(cluster.messages("shop"))) == ([True, False], 2)


def test_a_fault_of_ours_costs_one_event_and_not_the_shop(cluster, monkeypatch):
    stepper, real = Stepper(cluster), turn.decide
    bad, good = event("clock.ticked", at=0.25), event("clock.ticked", at=0.5)
    monkeypatch.setattr(
        turn, "decide", lambda s, events, t: 1 / 0 if bad["id"] in [e.id for e in events] else real(s, events, t)
    )
    assert [message["type"] for message in stepper.play(SETUP, bad, good)[1:]] == ["event.rejected", "schedule.kept"]
    assert cluster.redis.xlen("shopwolf:dead") == 1


def ticket(now, busy=False, queued=True, **fields):
    return Ticket(
        {"token": b"t", "issued": b"1"} | {f"{k}:0": str(v).encode() for k, v in fields.items()}, now, busy, queued
    )


@pytest.mark.parametrize(
    ("found", "resend", "failure"),
    [
        (ticket(2_000), [], None),
        (ticket(4_000), [0], None),
        (ticket(4_000, busy=True), [], None),
        (ticket(4_000, busy=True, queued=False), [0], None),
        (ticket(HOUR, lease=HOUR + 1, starts=6), [], None),
        (ticket(600, lease=500, starts=1), [0], None),
        (ticket(600, lease=500, starts=6), [], "its process died or stalled 6 times"),
        (ticket(HOUR, misses=12), [], "no solver worker took the job"),
    ],
)
def test_an_overdue_solve_is_sent_again_and_in_the_end_given_up(found, resend, failure):
    verdict = overdue.judge(found, 1)
    assert (verdict.resend, verdict.failure) == (resend, failure)


def test_time_spent_in_the_queue_behind_other_solves_is_not_held_against_a_job():
    assert overdue.judge(ticket(HOUR, busy=True, misses=11), 1).updates["misses:0"] == 0


def test_old_answers_ids_and_dead_letters_are_trimmed_and_a_slow_subscriber_is_told(cluster):
    stepper = Stepper(cluster, keep_answers=5, keep_ids=7, keep_dead_letters=3)
    stepper.play(SETUP)
    (start,) = cluster.client.subscribe("shop", "0", timeout=0)
    messages = stepper.play(*(event("nonsense") for _ in range(20)))
    assert (len(messages), cluster.redis.zcard("shopwolf:seen:shop"), cluster.redis.xlen("shopwolf:dead")) == (5, 7, 3)
    assert len(list(cluster.client.subscribe("shop", "0", timeout=0))) == 5
    with pytest.raises(FellBehindError):
        next(cluster.client.subscribe("shop", start.cursor))


def test_events_behind_a_solve_are_kept_however_many_they_are(cluster):
    stepper, ticks = Stepper(cluster, keep_answers=5, keep_ids=5), [event("clock.ticked") for _ in range(100)]
    cluster.push(SETUP, *ticks)
    stepper.policy()
    assert cluster.client.status()["unanswered"] == 100
    assert stepper.play()[-1]["data"]["causes"] == [ticks[-1]["id"]]


def test_a_subscriber_resumes_after_the_server_is_killed(cluster):
    Stepper(cluster).play(SETUP)
    updates, tick = cluster.client.subscribe("shop", timeout=60), event("clock.ticked")
    cluster.kill(cluster.server)
    heard = []
    listener = threading.Thread(target=lambda: heard.append(next(updates)))
    listener.start()
    cluster.start_server()
    eventually(cluster.redis.ping)
    Stepper(cluster).play(tick)
    listener.join()
    assert heard[0].message["data"]["causes"] == [tick["id"]]


def test_workers_wait_for_the_server_and_stop_on_sigterm(cluster):
    cluster.kill(cluster.server)
    port = free_port()
    policy, solver = cluster.start_policy("--metrics-port", str(port)), cluster.start_solver()
    impatient = cluster.start_solver()
    eventually(lambda: all("waiting for the server" in each.log.read_text() for each in (policy, solver, impatient)))
    impatient.send_signal(signal.SIGTERM)
    assert impatient.wait(30) == 0
    cluster.start_server()
    eventually(cluster.redis.ping)
    cluster.client.ask(SETUP)
    assert cluster.client.ask(event("cycle.ended"))["data"]["alarm"] is None

    def metrics():
        with urllib.request.urlopen(f"http://127.0.0.1:{port}/metrics") as page:
            return page.read().decode()

    eventually(lambda: 'shopwolf_decisions_total{mode="complete"} 1.0' in metrics())
    assert all(
        name in metrics() for name in ("lag_events", "lag_seconds", "disturbance_degree", "solve_seconds", "rejects")
    )
    eventually(lambda: cluster.cli("health").returncode == 0)
    for worker in (policy, solver):
        worker.send_signal(signal.SIGTERM)
        assert worker.wait(30) == 0
    assert cluster.cli("health").returncode == 1


def test_a_cycles_timer_survives_a_restart_of_everything(cluster):
    definition = shop(order("a"), clock="wall", products=[product("P", s=1 / 3600)])
    assert len(Stepper(cluster).play(configuring(definition, "setup"))) == 1
    cluster.kill(cluster.server)
    cluster.start_server()
    cluster.start_policy()
    ended = eventually(lambda: cluster.messages("shop")[1:])[0]["data"]
    assert (ended["version"], ended["causes"]) == (2, [])


def test_a_solver_outlives_a_child_that_dies_as_it_starts(cluster):
    cluster.start_policy()
    solver = cluster.start_solver()
    eventually(psutil.Process(solver.pid).children, every=0.001)[0].kill()
    assert (cluster.client.ask(SETUP)["data"]["alarm"], solver.poll()) == (None, None)


def test_only_a_shop_that_needs_the_general_solver_loads_it_and_its_job_outlasts_the_wait(cluster, monkeypatch):
    stepper, leases, real = Stepper(cluster), [], general.warm_up

    def slow_warm_up():
        real()
        if not leases:
            with cache.compiling("general"):
                leases.append(stepper.shops.load("shop", 1).ticket.count("lease", 0))
                eventually(lambda: stepper.shops.load("shop", 1).ticket.count("lease", 0) > leases[0], 10)

    monkeypatch.setattr(general, "warm_up", slow_warm_up)
    stepper.play(SETUP)
    assert leases == []
    messages = stepper.play(event("order.inserted", orders=[order("c", due=1, after=["a"])]), event("cycle.ended"))
    assert (len(leases), [message["data"]["alarm"] for message in messages]) == (1, [None] * 3)

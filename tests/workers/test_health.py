"""Whenever events wait and nothing is answered, `health` says why and the lag rises."""

import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest
import redis
from structlog.testing import capture_logs

from events.store import archive, health, heartbeats
from tests.support.cluster import eventually
from tests.support.replicas import Pair
from tests.support.shops import event
from tests.support.stepper import SETUP, Stepper
from workers import monitor
from workers.metrics import Metrics
from workers.monitor import Monitor

DEPLOY = Path(__file__).parents[2] / "deploy"


class Watcher:
    """The metrics of a policy worker."""

    def __init__(self, cluster):
        self.database, self.metrics = cluster.database, Metrics()
        self.monitor = Monitor(self.database, self.metrics)

    def value(self, name, **labels):
        return self.metrics.registry.get_sample_value(f"shopwolf_{name}", labels)

    def sees(self, cause, words, waiting):
        eventually(lambda: any(p.cause == cause and words in p.text for p in health.examine(self.database).problems))
        self.monitor.look()
        assert (self.value("unhealthy", cause=cause), self.value("lag_events")) == (1, waiting)
        before = self.value("lag_oldest_seconds")
        time.sleep(0.01)
        assert self.value("lag_oldest_seconds") > before > 0

    def sees_nothing(self):
        self.monitor.look()
        assert health.examine(self.database).problems == []
        assert (self.value("lag_events"), self.value("lag_oldest_seconds")) == (0, 0)


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    """Both kinds of worker seem alive, so only what waits can show a fault."""
    monkeypatch.setattr(health, "STALL_MS", 1000)
    monkeypatch.setattr(
        heartbeats, "alive", lambda _: [heartbeats.Worker(role, "here", 1) for role in ("policy", "solver")]
    )


def test_an_event_is_seen_at_every_place_where_it_can_get_stuck(cluster):
    watcher, stepper = Watcher(cluster), Stepper(cluster)
    watcher.sees_nothing()
    cluster.push(SETUP)
    watcher.sees("policy", "has read the input", 1)
    stepper.worker.intake.route(0)
    watcher.sees("policy", "has served shop 'shop'", 1)
    stepper.policy()
    eventually(lambda: stepper.policy() or any(p.cause == "solver" for p in health.examine(cluster.database).problems))
    watcher.sees("solver", "the job of shop 'shop'", 1)
    stepper.play()
    watcher.sees_nothing()
    cluster.redis.hset("shopwolf:state:shop", "format", 99)
    cluster.push(event("clock.ticked"), event("clock.ticked"))
    stepper.policy()
    watcher.sees("shop", "is in format 99", 2)
    ended = cluster.cli("health")
    assert ended.returncode == 1 and "is in format 99" in ended.stdout
    cluster.kill(cluster.server)
    watcher.sees("server", "cannot use the server", 2)


def test_a_demoted_server_and_a_missing_replica_are_named(tmp_path):
    with Pair(tmp_path, "?wait_replicas=1") as pair:
        watcher = Watcher(pair)
        pair.replica.kill()
        pair.push(event("clock.ticked"))
        with pytest.raises(redis.ConnectionError):
            Stepper(pair).policy()
        watcher.sees("replicas", "have waited", 1)
        watcher.sees("replicas", "the server has 0 replicas", 1)
        pair.primary.redis.replicaof("127.0.0.1", pair.replica.proxy.port)
        watcher.sees("server", "is a replica", 1)


def test_a_backlog_that_fills_the_server_raises_an_alarm_and_drains(cluster):
    watcher, ticks = Watcher(cluster), [event("clock.ticked") for _ in range(20)]
    cluster.push(SETUP, *ticks)
    cluster.redis.config_set("maxmemory", 1)
    watcher.sees("memory", "maxmemory", 21)
    assert watcher.value("alarms_total") == 1
    cluster.start_policy()
    cluster.start_solver()
    messages = cluster.answers("shop", ticks[-1])
    assert (len(messages), messages[0]["data"]["alarm"]) == (21, None)
    assert archive.export_shop(cluster.database, "shop")["plan"] == messages[0]


def test_a_solver_that_is_starting_or_compiling_is_not_warned_of(cluster, monkeypatch):
    monkeypatch.setattr(heartbeats, "alive", lambda _: [heartbeats.Worker("policy", "here", 1)])
    watcher = Watcher(cluster)
    with capture_logs() as logged:
        monkeypatch.setattr(monitor, "START_SECONDS", 600)
        watcher.monitor.look()
        monkeypatch.setattr(monitor, "START_SECONDS", 0)
        cluster.redis.set("shopwolf:solving", 1)
        watcher.monitor.look()
        assert (logged, watcher.value("unhealthy", cause="solver")) == ([], 1)
        cluster.redis.delete("shopwolf:solving")
        watcher.monitor.look()
    assert [record["problem"] for record in logged] == ["no solver worker is running"]


def test_the_alert_rules_use_only_metrics_that_exist(cluster):
    watcher = Watcher(cluster)
    watcher.monitor.look()
    served = {sample.name for metric in watcher.metrics.registry.collect() for sample in metric.samples}
    used = set(re.findall(r"shopwolf_\w+", (DEPLOY / "alerts.yml").read_text()))
    assert used and used <= served


@pytest.mark.skipif(not shutil.which("promtool"), reason="needs promtool, which CI installs")
def test_promtool_accepts_the_alert_rules_and_they_fire_when_they_should():
    for command in (["check", "rules", DEPLOY / "alerts.yml"], ["test", "rules", Path(__file__).parent / "alerts.yml"]):
        ended = subprocess.run(["promtool", *command], capture_output=True, text=True)
        assert ended.returncode == 0, ended.stdout + ended.stderr

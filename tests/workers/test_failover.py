"""A primary is replaced, by hand and by Sentinels."""

import json
import sys
import threading
import urllib.request
from pathlib import Path

import pytest

from shopwolf import Client
from shopwolf.story import configuring
from tests.support.chaos import scripts
from tests.support.cluster import SHOPWOLF, eventually
from tests.support.failovers import FAULTS, Failovers
from tests.support.replicas import Pair, Watched
from tests.support.shops import event, order, shop
from tests.support.stepper import SETUP, Stepper
from workers.ports import free_port, is_listening

SUBSCRIBER = Path(__file__).parents[2] / "docs" / "examples" / "subscriber.py"


def inserting(name, subject="shop"):
    return event("order.inserted", subject, orders=[order(name, due=1)])


def test_workers_and_the_example_subscriber_leave_a_demoted_server_that_keeps_their_connections(tmp_path):
    with Pair(tmp_path) as pair:
        pair.start_policy()
        pair.start_solver()
        subscriber = pair.spawn([sys.executable, SUBSCRIBER, pair.url])
        pair.client.ask(configuring(shop(order("a"), id="gear"), "setup"))
        eventually(lambda: "setup" in subscriber.log.read_text())
        pair.primary.redis.execute_command("FAILOVER")
        eventually(lambda: pair.replica.is_primary() and not pair.primary.is_primary())
        pair.swap()
        with Client(pair.url) as producer:
            answer = producer.ask(inserting("c", "gear") | {"id": "afterwards"}, 30)["data"]
        assert (answer["version"], answer["alarm"]) == (2, None)
        eventually(lambda: "afterwards" in subscriber.log.read_text())


def test_a_version_that_a_failover_lost_is_published_again_under_another_id(tmp_path):
    with Pair(tmp_path) as pair:
        Stepper(pair).play(SETUP)
        eventually(lambda: pair.replica.redis.exists("shopwolf:plan:shop"))
        pair.primary.proxy.freeze("replica")
        lost = Stepper(pair).play(inserting("c"))[-1]
        pair.lose_primary()
        eventually(pair.redis.ping)
        first, second = Stepper(pair).play(inserting("d"))
    assert (lost["data"]["version"], second["data"]["version"]) == (2, 2)
    assert (first["id"], lost["id"]) == ("shop:v1", "shop:v2") and second["id"] != lost["id"]


def test_a_durable_server_with_no_replica_keeps_its_plain_ids_over_a_restart(cluster):
    stepper = Stepper(cluster)
    stepper.worker._greet()
    stepper.play(SETUP)
    cluster.kill(cluster.server)
    cluster.start_server()
    eventually(cluster.redis.ping)
    assert [message["id"] for message in Stepper(cluster).play(inserting("c"))] == ["shop:v1", "shop:v2"]


def test_with_wait_replicas_nobody_hears_an_answer_that_a_failover_can_lose(tmp_path):
    with Pair(tmp_path, "?wait_replicas=1") as pair:
        stepper, tick = Stepper(pair), event("clock.ticked", at=0.5)
        stepper.play(SETUP)
        pair.primary.proxy.freeze("replica")
        with pytest.raises(ConnectionError, match="wait_replicas is 1, and 0 confirmed"):
            pair.client.send(tick)
        with pytest.raises(Exception, match="0 confirmed"):
            stepper.policy()
        assert stepper.shops.load("shop").state.now > 0 and len(pair.messages("shop")) == 1
        pair.lose_primary()
        pair.replica.start(pair.primary)
        eventually(lambda: pair.replica.is_in_step() and pair.redis.ping())
        assert [message["data"]["causes"] for message in Stepper(pair).play(tick)] == [["setup"], [tick["id"]]]


def test_ask_sends_an_event_again_that_a_failover_lost(tmp_path):
    with Pair(tmp_path) as pair:
        pair.primary.proxy.freeze("replica")
        sent, answers = event("clock.ticked", "nowhere"), []
        asking = threading.Thread(target=lambda: answers.append(pair.client.ask(sent)))
        asking.start()
        eventually(lambda: pair.redis.xlen("shopwolf:events"))
        pair.lose_primary()
        pair.start_policy()
        asking.join()
    assert answers[0]["data"]["causes"] == [sent["id"]]


def test_workers_celery_the_client_and_the_board_follow_the_sentinels_with_one_url(tmp_path):
    played = list(scripts(seed=1, shops=2, events=24, evaluations=2000))
    with Watched(tmp_path, "?wait_replicas=1") as cluster:
        port = free_port()
        cluster.spawn([*SHOPWOLF, "board", "--board-port", str(port)], SHOPWOLF_REDIS=cluster.url)
        eventually(lambda: is_listening("127.0.0.1", port))

        def shops_on_the_board():
            with urllib.request.urlopen(f"http://127.0.0.1:{port}/api/v1/shops") as reply:
                return json.load(reply)

        assert shops_on_the_board() == []
        report = Failovers(cluster, played).run([FAULTS[1]])
        assert (report.events, report.reused_ids, report.withdrawn, report.alarms) == (24, 0, 0, 0)
        assert shops_on_the_board() == ["shop-0", "shop-1"]

"""Passwords, ACL users and TLS."""

import pytest

from events.store.database import redacted
from shopwolf.story import configuring
from tests.support.cluster import Cluster, eventually, run_cli
from tests.support.shops import order, shop
from tests.support.tls import tls_in_front_of

SECRET, ENCODED = "s3cr3t/pa@ss", "s3cr3t%2Fpa%40ss"


def test_an_acl_user_confined_to_our_keys_works_over_tls_and_no_log_has_the_password(tmp_path):
    user = f"--user wolf on >{SECRET} ~shopwolf:* &shopwolf:* +@all -@dangerous +info".split()
    with (
        Cluster(tmp_path, *user, "--requirepass", "another") as cluster,
        tls_in_front_of(cluster.port, tmp_path) as port,
    ):
        address = f"127.0.0.1:{port}/0?ssl_ca_certs={tmp_path / 'ca.pem'}"
        cluster.use(f"rediss://wolf:{ENCODED}@{address}")
        workers = [cluster.start_policy("--log-level", "debug"), cluster.start_solver("--log-level", "debug")]
        plan = cluster.client.ask(configuring(shop(order("a")), "setup"))["data"]
        assert (plan["mode"], plan["alarm"]) == ("initial", None)
        wrong = run_cli("status", "--redis", f"rediss://wolf:{ENCODED}x@{address}")
        untrusted = run_cli("status", "--redis", f"rediss://wolf:{ENCODED}@127.0.0.1:{port}/0")
        assert (wrong.returncode, untrusted.returncode) == (1, 1) and "certificate" in untrusted.stderr
        cluster.kill(cluster.server)
        eventually(lambda: all("onnection" in worker.log.read_text() for worker in workers))
        assert "s3cr3t" not in wrong.stderr + untrusted.stderr + "".join(worker.log.read_text() for worker in workers)


def test_an_acl_user_without_channel_rights_loses_no_event(cluster):
    cluster.redis.execute_command("ACL SETUSER wolf on >pw ~shopwolf:* resetchannels +@all")
    events = [{"id": f"e{number}", "type": "clock.ticked", "subject": "nowhere"} for number in range(6)]
    cluster.push(*events)
    cluster.start_policy("--redis", cluster.url.replace("//", "//wolf:pw@"))
    answers = cluster.answers("nowhere", events[-1], seconds=30)
    assert [answer["data"]["causes"] for answer in answers] == [[event["id"]] for event in events]
    assert cluster.redis.xlen("shopwolf:dead") == len(events)


@pytest.mark.parametrize(
    "url", [f"redis://:{ENCODED}@h/0", f"rediss://u:{SECRET}@h", f"unix:///s?db=1&password={ENCODED}"]
)
def test_a_password_is_struck_out_wherever_it_stands(url):
    assert "s3cr3t" not in redacted(f"cannot reach {url}: AUTH {SECRET} failed", url)


def test_a_server_that_could_lose_orders_is_warned_about(cluster):
    assert cluster.database.risks() == []
    cluster.redis.config_set("appendfsync", "everysec")
    assert "not fully durable" in cluster.database.risks()[0]
    cluster.redis.config_set("appendonly", "no", "maxmemory", "1gb", "maxmemory-policy", "allkeys-lru")
    policy = cluster.start_policy()
    eventually(lambda: all(words in policy.log.read_text() for words in ("not durable", "may evict")))

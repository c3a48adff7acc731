"""Links that freeze or are slow, servers that refuse for a while, and the ways of writing a URL."""

import pytest

from domain.faults import InputError
from events.store.database import UNAVAILABLE, Database
from events.store.shops import Commit, Shops
from events.store.url import parse_url
from shopwolf import Client
from tests.support.cluster import SHOPWOLF, eventually
from tests.support.proxy import Proxy
from tests.support.shops import event
from tests.support.stepper import SETUP
from tests.support.tls import tls_in_front_of
from workers.ports import free_port


def test_a_solver_whose_connections_freeze_takes_the_next_job_before_it_is_given_up(cluster):
    with Proxy(cluster.port) as proxy:
        cluster.start_policy()
        cluster.start_solver("--redis", proxy.url)
        cluster.client.ask(SETUP)
        assert proxy.freeze()
        assert cluster.client.ask(event("cycle.ended"), 90)["data"]["alarm"] is None


def test_a_commit_may_take_longer_to_send_than_the_sockets_timeout(cluster):
    plan = b"x" * 6_000_000
    with Proxy(cluster.port, bytes_a_second=2_000_000) as proxy:
        shops = Shops(Database(f"{proxy.url}?socket_timeout=2"))
        assert shops.commit(shops.load("shop", 1), Commit(None, messages=[plan], plan=1))
    assert cluster.redis.get("shopwolf:plan:shop") == plan


def test_variables_that_are_meant_for_another_celery_are_ignored(cluster):
    with Proxy(cluster.port) as other:
        for role in ("policy", "solver"):
            cluster.spawn([*SHOPWOLF, "worker", role, "--redis", cluster.url], CELERY_BROKER_URL=other.url)
        assert cluster.client.ask(SETUP)["data"]["alarm"] is None
        assert other.links == []


def test_all_parts_read_a_url_that_was_written_for_another_program(cluster, tmp_path):
    options = "protocol=3&decode_responses=True&ssl=true&ssl_cert_reqs=CERT_REQUIRED"
    with tls_in_front_of(cluster.port, tmp_path) as port:
        cluster.use(f"redis://127.0.0.1:{port}/0/?{options}&ssl_ca_certs={tmp_path / 'ca.pem'}")
        workers = cluster.start_policy(), cluster.start_solver()
        assert cluster.client.ask(SETUP)["data"]["alarm"] is None
        for worker in workers:
            cluster.kill(worker)


def test_a_url_names_sentinels_a_primary_and_their_passwords():
    found = parse_url("rediss+sentinel://u:p%40@a,[::1]:7/plant/2?sentinel_password=s&wait_replicas=1")
    assert (found.sentinels, found.primary_name, found.tls) == ((("a", 26379), ("::1", 7)), "plant", True)
    assert (found.sentinel_login, found.wait_replicas) == ({"password": "s"}, 1)
    assert [found.options[name] for name in ("db", "username", "password")] == [2, "u", "p@"]


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("localhost:6379", "is not a Redis URL"),
        ("redis://:secret@h:port/0", "is not a Redis URL"),
        ("redis://:secret@h/zero", "database's number"),
        ("redis://a,b/0", "redis+sentinel://"),
        ("redis+sentinel://a,b", "primary's name"),
        ("redis://h?wait_replica=1", "did you mean 'wait_replicas'"),
        ("redis://h?wait_replicas=-1", "whole number"),
        ("redis://h?socket_timeout=soon", "socket_timeout"),
        ("redis://h?ssl_ca_certs=ca.pem", "rediss://"),
        ("rediss://h?ssl=false", "cannot be false"),
        ("rediss://h?ssl_cert_reqs=always", "required, optional or none"),
    ],
)
def test_a_url_that_cannot_be_used_is_refused_with_the_cause(url, words):
    with pytest.raises(InputError) as raised:
        Client(url)
    assert words in str(raised.value) and "secret" not in str(raised.value)


def test_too_few_replicas_a_lost_primary_and_a_long_script_are_faults_that_pass(cluster):
    server, database = cluster.redis, Database(cluster.url)
    server.config_set("min-replicas-to-write", 1)
    with pytest.raises(UNAVAILABLE, match="NOREPLICAS"):
        database.redis.set("key", 1)
    server.config_set("min-replicas-to-write", 0, "replica-serve-stale-data", "no", "busy-reply-threshold", 10)
    with Proxy(free_port()) as dead_primary:
        server.replicaof("127.0.0.1", dead_primary.port)
        with pytest.raises(UNAVAILABLE, match="is a replica"):
            database.redis.get("key")
        server.replicaof("no", "one")
    assert database.redis.set("key", 1)
    server.connection_pool.get_connection().send_command("EVAL", "while true do end", 0)

    def is_busy():
        try:
            database.redis.get("key")
        except UNAVAILABLE as error:
            return "busy with a script" in str(error)

    eventually(is_busy)

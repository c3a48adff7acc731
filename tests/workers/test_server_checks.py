"""What a server must offer, and that a script which cannot finish writes nothing."""

import re

import pytest
import redis

from events.store.database import Database
from events.store.requirements import UnfitServerError, check_server
from events.store.shops import Commit, Shops
from tests.support.cluster import run_cli
from tests.support.proxy import Proxy
from tests.support.shops import event
from tests.support.stepper import SETUP, Stepper


def as_user(cluster, rights):
    cluster.redis.execute_command(f"ACL SETUSER wolf reset on >pw {rights}")
    return cluster.url.replace("//", "//wolf:pw@")


@pytest.mark.parametrize("role", ["policy", "solver"])
def test_a_worker_does_not_start_on_a_server_that_is_too_old(cluster, role):
    with Proxy(cluster.port, rewrite=lambda data: re.sub(rb"(?<=redis_version:)\d", b"6", data)) as old:
        ended = run_cli("worker", role, "--redis", old.url)
    assert ended.returncode == 1 and "needs Redis 7.0 or later" in ended.stderr and "Traceback" not in ended.stderr


@pytest.mark.parametrize(
    ("rights", "words"),
    [
        ("~shopwolf:* +@all -xdel -brpop", "may not run BRPOP, XDEL"),
        ("~other:* +@all", "on the keys shopwolf:*"),
        ("~shopwolf:* +@all -@scripting", "may not run Shopwolf's scripts"),
    ],
)
def test_the_rights_that_a_user_lacks_are_named(cluster, rights, words):
    with pytest.raises(UnfitServerError, match=re.escape(words)):
        check_server(Database(as_user(cluster, rights)))


def test_rights_that_the_workers_can_do_without_give_warnings(cluster):
    assert check_server(Database(as_user(cluster, "~shopwolf:* &shopwolf:* +@all -@dangerous +info"))) == []
    no_info, no_channel = check_server(Database(as_user(cluster, "~shopwolf:* +@all -@dangerous")))
    assert "+info" in no_info and "&shopwolf:*" in no_channel


def contents(cluster):
    return {key: cluster.redis.dump(key) for key in cluster.redis.keys("*")}


def test_a_commit_writes_nothing_if_any_right_is_taken_away_or_any_key_is_of_another_type(cluster):
    stepper = Stepper(cluster)
    stepper.play(SETUP)
    cluster.push(event("nonsense"))
    stepper.worker.intake.route(0)
    read = stepper.shops.load("shop", 1)
    commit = Commit(read.state, 1, [b"{}"], 1, [["reason", "none"]], ticket="job", due=1)

    def is_refused_whole(url):
        before = contents(cluster)
        with pytest.raises(redis.ResponseError):
            Shops(Database(url)).commit(read, commit)
        return contents(cluster) == before

    for command in ("xadd", "rpush", "hset", "set", "ltrim", "del", "zadd"):
        assert is_refused_whole(as_user(cluster, f"~* &* +@all -{command}")), command
    for name in ("out:shop", "out-sizes:shop", "out-ledger:shop", "dead", "dead-sizes", "dead-ledger", "due"):
        key = f"shopwolf:{name}"
        kept = cluster.redis.dump(key)
        cluster.redis.set(key, "another program's")
        assert is_refused_whole(cluster.url), name
        cluster.redis.restore(key, 0, kept, replace=True) if kept else cluster.redis.delete(key)
    assert stepper.shops.commit(read, commit)


def test_an_event_whose_inbox_is_in_the_way_is_kept_as_a_dead_letter_and_holds_up_no_other(cluster):
    cluster.redis.set("shopwolf:inbox:blocked", "another program's")
    assert len(Stepper(cluster).play(event("cycle.ended", "blocked"), SETUP)) == 1
    ((_, letter),) = cluster.redis.xrange("shopwolf:dead")
    assert b"cycle.ended" in letter[b"event"] and b"shopwolf:inbox:blocked is a string" in letter[b"reason"]

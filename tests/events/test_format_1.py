"""What the first release stored opens, and carries on. Never rewrite a sample: that release wrote them.

`format-1-store.json` holds every key of a server with four shops, some later events, and that release's answers to
them. `works` has been through a change of calendar, `plain` has no dates, `wall` is on the wall clock, and `solving`
was stopped with a solver's result not yet taken up, one event in its inbox and one not yet routed.
"""

import json
from pathlib import Path

import pytest

from events.store import archive, codec
from events.store.shops import Shops
from tests.support.cluster import Cluster
from tests.support.shops import event


def sample(name):
    return json.loads((Path(__file__).parent / "samples" / name).read_text())


STORE = sample("format-1-store.json")


def restore(redis):
    for key, entry in STORE["keys"].items():
        ((kind, value),) = entry.items()
        if kind == "stream":
            for entry_id, fields in value.items():
                redis.xadd(key, fields, id=entry_id)
        elif kind == "hash":
            redis.hset(key, mapping=value)
        elif kind == "zset":
            redis.zadd(key, value)
        elif kind == "string":
            redis.set(key, value)
        else:
            {"list": redis.rpush, "set": redis.sadd}[kind](key, *value)


def as_released(new, old):
    """`new` without the fields that were added since `old`."""
    if isinstance(old, dict):
        return {name: as_released(new[name], value) for name, value in old.items()}
    if isinstance(old, list) and len(new) == len(old):
        return [as_released(*pair) for pair in zip(new, old, strict=True)]
    return new


def check_later_answers(cluster, shop):
    expected = STORE["answers"][shop]
    cluster.push(*STORE["later"][shop])
    messages = cluster.answers(shop, {"id": expected[-1]["causes"][0]})
    assert as_released([message["data"] for message in messages[-len(expected) :]], expected) == expected


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("upgraded")) as cluster:
        restore(cluster.redis)
        cluster.start_policy()
        cluster.start_solver()
        yield cluster


@pytest.mark.parametrize("shop", STORE["answers"])
def test_a_shop_in_the_server_answers_as_its_own_release_did(upgraded, shop):
    check_later_answers(upgraded, shop)
    assert upgraded.redis.hget(f"shopwolf:state:{shop}", "format") == str(codec.FORMAT).encode()
    assert Shops(upgraded.database).load(shop).state.version == STORE["answers"][shop][-1]["version"]


def test_a_shop_that_no_worker_has_rewritten_is_exported_in_the_current_format(cluster):
    restore(cluster.redis)
    exported = archive.export_shop(cluster.database, "works")
    stored = Shops(cluster.database).load("works").state
    assert exported["format"] == codec.FORMAT
    assert (
        codec.join({name: codec.decode(name, json.dumps(part)) for name, part in exported["state"].items()}) == stored
    )


def test_an_export_answers_as_its_own_release_did(live):
    archive.import_shop(live.database, sample("format-1-export.json"))
    check_later_answers(live, "works")


def test_an_export_taken_in_the_middle_of_a_solve_carries_on(live):
    """One more event was waiting, and the id of the event that caused the solve is still known as a repeat."""
    archive.import_shop(live.database, document := sample("format-1.json"))
    last = event("clock.ticked", "sample")
    live.push(event("clock.ticked", "sample") | {"id": "rush"}, last)
    answers = [message["data"] for message in live.answers("sample", last)]
    assert [answer["causes"] for answer in answers] == [["rush"], ["waiting"], [last["id"]]]
    assert (answers[0]["version"], answers[0]["alarm"]) == (document["state"]["core"]["version"] + 1, None)
    assert {op["order"] for op in answers[0]["operations"]} == document["state"]["orders"].keys()

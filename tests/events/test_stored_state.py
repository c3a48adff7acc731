"""Exports and imports, and data that cannot be read."""

import json
import math
from pathlib import Path

import pytest

from domain import limits
from events.store import archive, codec
from events.store.shops import Shops
from shopwolf import InputError
from tests.support.cluster import eventually
from tests.support.shops import event
from tests.support.stepper import SETUP, Stepper

SAMPLE = json.loads((Path(__file__).parent / "samples" / "format-1.json").read_text())


def with_core(**change):
    return {"state": SAMPLE["state"] | {"core": SAMPLE["state"]["core"] | change}}


def test_what_is_exported_is_what_was_imported(cluster):
    archive.import_shop(cluster.database, SAMPLE)
    exported = archive.export_shop(cluster.database, "sample")
    assert exported == SAMPLE | {"format": codec.FORMAT, "state": exported["state"]}
    with pytest.raises(InputError, match="exists already"):
        archive.import_shop(cluster.database, SAMPLE)
    archive.import_shop(cluster.database, exported, replace=True)
    assert archive.export_shop(cluster.database, "sample") == exported


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": codec.FORMAT + 1}, "upgrade Shopwolf"),
        ({"state": SAMPLE["state"] | {"plan": []}}, "is missing"),
        ({"seen": 1}, "damaged"),
        ({"format": 1.5}, r"^format: must be a whole number \(got 1.5\)$"),
        (with_core(load=math.nan), r"^state.core.load: must be a finite number \(got NaN\)$"),
        ({"plan": {"data": {"front": [math.inf]}}}, r"^plan.data.front\[0\]: must be a finite number"),
        (with_core(backlog=["d", 5]), r"^state.core.backlog\[1\]: must be text \(got 5\)$"),
        (
            {"state": {name: SAMPLE["state"][name] for name in SAMPLE["state"] if name != "shop"}},
            "^state.shop: is required$",
        ),
    ],
)
def test_a_newer_or_damaged_file_is_refused_and_nothing_is_written(cluster, change, words):
    with pytest.raises(InputError, match=words):
        archive.import_shop(cluster.database, SAMPLE | change)
    assert cluster.redis.keys() == []


def test_a_shop_in_a_newer_format_is_left_untouched_and_its_events_wait(cluster):
    archive.import_shop(cluster.database, SAMPLE)
    cluster.redis.hset("shopwolf:state:sample", "format", codec.FORMAT + 1)
    before, policy = cluster.redis.hgetall("shopwolf:state:sample"), cluster.start_policy()
    eventually(lambda: "upgrade Shopwolf" in policy.log.read_text())
    assert cluster.client.ask(event("cycle.ended", "other"))["type"] == "event.rejected"
    assert (cluster.redis.hgetall("shopwolf:state:sample"), cluster.redis.llen("shopwolf:inbox:sample")) == (before, 1)
    with pytest.raises(codec.FormatError):
        Shops(cluster.database).load("sample")


def test_a_worker_refuses_keys_that_a_newer_release_has_claimed(cluster):
    cluster.redis.set("shopwolf:format", codec.FORMAT + 1)
    cluster.push(event("cycle.ended"))
    refused = cluster.cli("worker", "policy")
    assert refused.returncode == 1 and "upgrade Shopwolf" in refused.stderr
    assert sorted(cluster.redis.keys()) == [b"shopwolf:events", b"shopwolf:format"]


def test_the_journal_is_kept_an_entry_at_a_time_and_every_process_follows_it(cluster, monkeypatch):
    def entries():
        return sorted(name for name in cluster.redis.hkeys("shopwolf:state:shop") if name.startswith(b"journal"))

    monkeypatch.setattr(limits, "EVENTS_RETRACTABLE", 2)
    stepper, stops = Stepper(cluster), [event("machine.down", machine="M", from_=n, until=n + 1) for n in (10, 20, 30)]
    stepper.play(SETUP, stops[0])
    assert [entry.id for entry in stepper.shops.load("shop").state.journal] == [stops[0]["id"]]
    stepper.play(*stops[1:], event("event.retracted", id=stops[2]["id"]))
    assert entries() == [b"journal-2", b"journal-2-stamp"]
    state = stepper.shops.load("shop").state
    assert [entry.id for entry in state.journal] == [stops[1]["id"]]
    assert state == Shops(cluster.database).load("shop").state == stepper.worker.shops.load("shop").state

    archive.import_shop(cluster.database, archive.export_shop(cluster.database, "shop"), replace=True)
    assert stepper.shops.load("shop").state == state

"""Events through a real server, the policy worker and Celery."""

import json
from datetime import UTC, datetime

import pytest

import shopwolf
from shopwolf.story import configuring
from tests.support.audit import Audit
from tests.support.chaos import scripts
from tests.support.cluster import essence, eventually
from tests.support.shops import event, gear, gear_events, order, product, shop


@pytest.fixture
def name(request):
    return request.node.name


def set_up(live, definition):
    answer = live.client.ask(configuring(definition, "setup"))
    assert answer["type"] == "schedule.published", answer
    return answer["data"]


def dead_letters(live):
    return [fields for _, fields in live.redis.xrange("shopwolf:dead")]


def test_a_plan_goes_to_the_stream_the_channel_and_the_latest_plan_key(live, name):
    with live.redis.pubsub(ignore_subscribe_messages=True) as channel:
        channel.subscribe(f"shopwolf:out:{name}")
        eventually(lambda: live.redis.pubsub_numsub(f"shopwolf:out:{name}")[0][1])
        set_up(live, gear(id=name, solver={"evaluations": 3000}))
        heard = eventually(lambda: channel.get_message(timeout=1))
    assert heard["data"] == live.redis.get(f"shopwolf:plan:{name}")
    assert live.messages(name) == [json.loads(heard["data"])]
    answer = live.client.ask(gear_events("insertion")[0] | {"subject": name})["data"]
    assert (answer["version"], live.client.plan(name)) == (2, answer)


def test_one_seed_gives_the_same_answers_with_and_without_the_queue(live):
    stories = dict(scripts(seed=7, shops=6, events=150, evaluations=300))
    live.push(*(sent for turn in zip(*(events for events, _ in stories.values()), strict=True) for sent in turn))
    for name, (_, expected) in stories.items():
        eventually(lambda name=name, expected=expected: len(live.messages(name)) >= len(expected))
        assert essence(live.messages(name)) == essence(expected)


def test_islands_are_merged_into_the_plan_that_one_process_would_give(live, name):
    definition = gear(id=name, solver={"evaluations": 2000, "islands": 3})
    merged, alone = set_up(live, definition), shopwolf.solve(definition, islands=1)
    assert merged["operations"] == shopwolf.solve(definition)["operations"]
    assert merged["solver"]["evaluations"] > 2 * alone["solver"]["evaluations"]
    assert merged["objectives"]["tardiness"] <= alone["objectives"]["tardiness"]


def test_a_repeat_gets_no_second_answer_unless_its_source_differs(live, name):
    set_up(live, shop(order("a", quantity=9), id=name))
    sent, last = event("order.cancelled", name, order="a", quantity=1), event("clock.ticked", name)
    live.push(sent, sent, sent | {"source": "other"}, sent | {"data": {}}, last)
    messages = live.answers(name, last)
    assert [message["data"]["causes"] for message in messages[1:]] == [[sent["id"]], [sent["id"]], [last["id"]]]
    assert len({message["id"] for message in messages}) == 4
    assert live.client.plan(name)["operations"][0]["quantity"] == 7
    assert live.client.ask(sent) == messages[1]


def test_what_is_refused_goes_whole_to_the_dead_letters_and_changes_nothing(live, name):
    plan = set_up(live, shop(order("a"), id=name))
    unanswerable = [b"\xff\x00", b"{", b"[1]", json.dumps({"type": "cycle.ended", "subject": name}).encode()]
    answerable = [
        event("order.exploded", name),
        event("order.cancelled", name, order="x"),
        event("clock.ticked", name, at="soon"),
    ]
    live.redis.xadd("shopwolf:events", {"payload": "wrong field"})
    live.push(*unanswerable, *answerable)
    assert [message["type"] for message in live.answers(name, answerable[-1])[1:]] == ["event.rejected"] * 3
    reasons = {letter.get(b"event") or letter[b"fields"]: letter[b"reason"].decode() for letter in dead_letters(live)}
    assert (
        all(reasons[raw] for raw in unanswerable) and "no field named `event`" in reasons[b'{"payload": "wrong field"}']
    )
    assert "no order 'x'" in reasons[json.dumps(answerable[1], separators=(",", ":")).encode()]
    assert live.client.plan(name) == plan


def test_an_event_for_no_shop_is_rejected_and_leaves_only_keys_that_expire(live, name):
    assert "no such shop" in live.client.ask(event("cycle.ended", name))["data"]["errors"][0]["message"]
    assert {live.redis.ttl(key) > 0 for key in live.redis.keys(f"*:{name}")} == {True}
    set_up(live, shop(id=name))
    assert {live.redis.ttl(key) for key in live.redis.keys(f"*:{name}")} == {-1}


def test_no_id_reaches_another_shops_keys(live):
    names = ["x", "x:out", "out:x", "sizes:x", "*", "{x}", "../x", "x y", "Ünï 工場"]
    for size, name in enumerate(names, 1):
        set_up(live, shop(order("a", quantity=size), id=name))
    assert [live.client.plan(name)["objectives"]["makespan"] for name in names] == list(range(1, len(names) + 1))
    assert all(len(live.messages(name)) == 1 for name in names)


def test_one_shops_solve_holds_up_no_other(live, name):
    set_up(live, shop(order("a"), id=name))
    slow = configuring(gear(id=f"{name}-slow", solver={"time_limit": 3}), "setup")
    live.push(slow)
    live.client.ask(event("order.inserted", name, orders=[order("b", due=1)]))
    assert live.messages(f"{name}-slow") == []
    live.answers(f"{name}-slow", slow)


def test_on_the_wall_clock_a_cycle_ends_with_no_event(live, name):
    first = set_up(live, shop(order("a"), id=name, clock="wall", products=[product("P", s=1 / 3600)]))
    ended = eventually(lambda: live.messages(name)[1:])[0]["data"]
    assert (ended["mode"], ended["causes"], ended["operations"]) == ("complete", [], [])
    assert ended["at"] >= first["cycle_end"]


def test_on_the_wall_clock_what_starts_during_a_solve_is_not_moved(live, name):
    # The gear shop, sped up so that an operation starts about every tenth of a second.
    definition = gear(id=name, start=datetime.now(UTC).isoformat(), solver={"time_limit": 1})
    for entry in definition["products"]:
        entry["seconds_per_piece"] = {
            machine: seconds / 5000 for machine, seconds in entry["seconds_per_piece"].items()
        }
    for entry in definition["orders"]:
        entry["due"] /= 5000
    before = set_up(live, definition)
    eventually(lambda: live.client._state(name).now / 3.6e6 > before["operations"][8]["start"])
    sent = event("cycle.ended", name)
    after = live.client.ask(sent)["data"]
    asked = after["at"] - after["solver"]["seconds"] / 3600
    assert any(asked < op["start"] < after["at"] for op in before["operations"])
    Audit().check([configuring(definition, "setup"), sent], live.messages(name)[:2])


def test_a_burst_on_the_wall_clock_takes_a_handful_of_solves(live, name):
    set_up(live, shop(order("a"), id=name, clock="wall"))
    burst = [event("order.inserted", name, orders=[order(f"n{n}", due=1)]) for n in range(300)]
    live.push(*burst)
    messages = live.answers(name, burst[-1])[1:]
    assert [cause for message in messages for cause in message["data"]["causes"]] == [sent["id"] for sent in burst]
    assert len(messages) <= 5 and len(live.client.plan(name)["operations"]) == 301


def test_a_finished_job_leaves_no_keys_behind(live, name):
    set_up(live, shop(order("a"), id=name))
    kinds = {key.decode().split(":")[1] for key in live.redis.keys(f"*:{name}")}
    assert kinds == {"state", "plan", "out", "out-sizes", "out-ledger", "seen"}
    assert live.redis.xlen("shopwolf:events") == 0


def test_logs_are_json_with_shop_event_and_job(live, name):
    set_up(live, shop(order("a"), id=name))

    def records(process):
        return [
            record for record in map(json.loads, process.log.read_text().splitlines()) if record.get("shop") == name
        ]

    (published,) = eventually(lambda: [r for r in records(live.processes[1]) if r["event"] == "schedule published"])
    (solved,) = eventually(lambda: records(live.processes[2]))
    assert (published["event_ids"], published["job"]) == (["setup"], solved["job"])


def test_an_answer_goes_to_the_source_that_asked_when_two_sources_use_one_id(live, name):
    set_up(live, shop(order("a"), id=name))
    erp = event("order.cancelled", name, order="z") | {"id": "1", "source": "/erp"}
    mes = event("clock.ticked", name) | {"id": "1", "source": "/mes"}
    answers = [live.client.ask(sent) for sent in (erp, mes, mes, erp)]
    assert [answer["type"] for answer in answers[:3]] == ["event.rejected", "schedule.kept", "schedule.kept"]
    assert [answer["data"]["sources"] for answer in answers] == [["/erp"], ["/mes"], ["/mes"], ["/erp"]]

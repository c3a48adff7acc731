"""CloudEvents over HTTP, with the official SDK as the sender, and streams that outlast the server."""

import json
from itertools import islice

import pytest
from cloudevents.core.bindings.http import to_binary, to_structured
from cloudevents.core.formats.json import JSONFormat
from cloudevents.core.v1.event import CloudEvent

from tests.support.cluster import eventually
from tests.support.shops import event, order, shop

BATCH = {"Content-Type": "application/cloudevents-batch+json"}


@pytest.fixture
def name(board):
    return board.set_up(shop(order("a", quantity=9)), ' é%20"')


def cloud_event(name, number, data, kind="order.cancelled", **attributes):
    return CloudEvent({"id": str(number), "source": "/erp", "type": kind, "subject": name, **attributes}, data)


def post(board, message):
    response = board.http.post("/events?wait=60", headers=message.headers, content=message.body)
    assert response.status_code == 200, response.text
    return response.json()


def test_every_way_in_which_the_sdk_writes_one_event_is_taken(board, name):
    one, typed = {"order": "a", "quantity": 1}, {"datacontenttype": "application/json"}
    messages = [
        to_binary(cloud_event(name, 1, one, **typed), JSONFormat()),
        to_binary(cloud_event(name, "ü 2", json.dumps(one).encode()), JSONFormat()),
        to_structured(cloud_event(name, 3, one), JSONFormat()),
        to_structured(cloud_event(name, 4, json.dumps(one).encode(), **typed), JSONFormat()),
    ]
    assert b"data_base64" in messages[3].body
    answers = [post(board, message) for message in messages]
    assert [answer["data"]["operations"][0]["quantity"] for answer in answers] == [8, 7, 6, 5]
    assert post(board, to_structured(cloud_event(name, "ü 2", one), JSONFormat())) == answers[1]
    no_data = to_binary(cloud_event(name, 5, None, "cycle.ended"), JSONFormat())
    assert post(board, no_data)["data"]["mode"] == "complete"


def test_a_batch_is_answered_in_order_across_shops(board, name):
    other, one = board.set_up(shop(order("a", quantity=9))), {"order": "a", "quantity": 1}
    events = [cloud_event(name, 1, one), cloud_event(other, 1, one), cloud_event(name, 2, {"order": "z"})]
    body = b" [ %b ]\n" % b" ,\n".join(map(JSONFormat().write, events))
    answers = board.http.post("/events?wait=60", headers=BATCH, content=body).json()
    assert [(answer["subject"], answer["type"]) for answer in answers] == [
        (name, "schedule.published"),
        (name, "event.rejected"),
        (other, "schedule.published"),
    ]
    again = board.http.post("/events", headers=BATCH, content=body)
    assert (again.status_code, again.json()[1]) == (202, {"shop": other, "id": "1"})
    assert board.http.post("/events?wait=1", headers=BATCH, content=b"[ ]").json() == []


def test_a_request_that_is_refused_queues_nothing(cluster, start_board):
    http, good = start_board(cluster.url).http, json.dumps(event("cycle.ended"))
    binary = {"ce-specversion": "1.0", "ce-type": "cycle.ended", "ce-subject": "shop", "ce-id": "1"}
    for headers, body, status, field in [
        (BATCH, f'[{good}, {{"id": 2}}]', 422, "[1].subject"),
        (BATCH, f"[{good}, 7]", 422, "[1]"),
        (BATCH, f"[{good},]", 422, "[1]"),
        (BATCH, f"[{good}", 422, ""),
        (BATCH, good, 422, ""),
        (BATCH, "[" * 100_000, 422, "[0]"),
        (BATCH, f"[{','.join([good] * 10_001)}]", 413, ""),
        (binary, "[]", 422, "data"),
        (binary | {"ce-id": "%ff"}, "", 422, "ce-id"),
        (binary | {"Content-Type": "text/xml"}, "<a/>", 415, ""),
    ]:
        response = http.post("/events", headers=headers, content=body)
        assert (response.status_code, response.json()["errors"][0]["field"]) == (status, field), body[:200]
    assert cluster.redis.xlen("shopwolf:events") == 0


def test_a_stream_that_opens_while_the_server_is_away_waits_for_it(cluster, start_board):
    """An EventSource asks in these two ways, and never asks again after a status other than 200."""
    cluster.redis.xadd("shopwolf:out:shop", {"event": "{}"}, "5-0")
    cluster.kill(cluster.server)
    http = start_board(cluster.url).http
    with (
        http.stream("GET", "/updates?shop=shop", headers={"Last-Event-ID": "1-0"}) as resumed,
        http.stream("GET", "/updates?shop=shop", headers={"Accept": "text/event-stream"}) as fresh,
    ):
        assert (resumed.status_code, fresh.status_code) == (200, 200)
        cluster.start_server()
        eventually(cluster.redis.ping)
        assert list(islice(resumed.iter_lines(), 3, 5)) == ["id: 5-0", "data: {}"]
        assert any(line.startswith("id: ") for line in fresh.iter_lines())


def test_a_repeat_waits_for_the_answer_to_its_own_source(board, name):
    erp = to_structured(cloud_event(name, 1, {"order": "z"}), JSONFormat())
    mes = to_structured(cloud_event(name, 1, {}, "clock.ticked", source="/mes"), JSONFormat())
    assert [post(board, sent)["type"] for sent in (erp, mes, mes)] == ["event.rejected", *["schedule.kept"] * 2]

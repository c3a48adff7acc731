import json
from itertools import islice

import jsonschema
import pytest

from tests.support.cluster import eventually
from tests.support.shops import event, order, shop


@pytest.fixture
def name(board):
    return board.set_up(shop(order("a", quantity=2, due=2), order("b", due=3)))


@pytest.fixture(scope="module")
def document(board):
    return board.http.get("/openapi.json").json()


@pytest.fixture
def call(board, document):
    """The JSON of a response. It, and the body of a request that succeeds, must be as OpenAPI says."""

    def check(value, part):
        schema = part["content"]["application/json"]["schema"] | {"components": document["components"]}
        jsonschema.Draft202012Validator(schema).validate(value)

    def call(path, body=None, status=200, **query):
        method = "get" if body is None else "post"
        response = board.http.request(method, path, params=query, json=body)
        assert response.status_code == status, response.text
        route = document["paths"][f"/api/v1{path}"][method]
        check(response.json(), route["responses"].get(str(status)) or route["responses"]["4XX"])
        if body and status < 400:
            check(body, route["requestBody"])
        return response.json()

    return call


def stream_of(response):
    """Server-sent events as dictionaries of their fields."""
    fields = {}
    for line in response.iter_lines():
        if line:
            fields.update([line.split(": ", 1)])
        else:
            yield fields
            fields = {}


def test_the_public_routes(document):
    routes = {"events", "shops", "plan", "explanations", "quote", "dry-run", "updates", "preview"}
    routes |= {"upload", "export", "work-list", "template", "examples", "example"}
    assert set(document["paths"]) == {f"/api/v1/{route}" for route in routes}


def test_an_event_is_queued_and_given_an_id(live, call, name):
    queued = call("/events", {"type": "order.cancelled", "subject": name, "data": {"order": "b"}}, 202)
    assert live.answers(name, queued)[-1]["data"]["version"] == 2


def test_waiting_gives_the_answer_and_a_repeat_gets_the_same(call, name):
    cancel = event("order.cancelled", name, order="b")
    answer = call("/events", cancel, wait=60)
    assert answer["data"]["causes"] == [cancel["id"]]
    assert call("/events", cancel, wait=60) == answer
    assert call("/plan", shop=name) == answer["data"]


def test_a_rejection_is_an_answer(call, name):
    answer = call("/events", event("order.cancelled", name, order="z"), wait=60)
    assert (answer["type"], answer["data"]["errors"][0]["field"]) == ("event.rejected", "order")


def test_an_event_that_is_not_answered_in_time_stays_queued(cluster, start_board):
    response = start_board(cluster.url).http.post("/events?wait=0.05", json=event("cycle.ended"))
    assert response.status_code == 202
    assert cluster.redis.xlen("shopwolf:events") == 1


@pytest.mark.parametrize("body", [b"", b"[]", b"\xff", b'{"id": "no subject"}', b'{"\\ud800": 1, "\\ud800": 2}'])
@pytest.mark.parametrize("path", ["/events", "/dry-run"])
def test_what_nobody_could_be_answered_for_is_refused(board, path, body):
    response = board.http.post(path, content=body, headers={"Content-Type": "application/json"})
    assert response.status_code == 422 and response.json()["errors"]


def test_a_quote_and_a_dry_run_change_nothing(live, call, name):
    quote = call("/quote", {"orders": [{"product": "P", "quantity": 1}]}, shop=name)
    assert (quote["nothing_moved"]["completion"], quote["replanned"]["completion"]) == (4, 1)
    assert {row["order"] for row in quote["replanned"]["late"]} == {"a", "b"}
    assert call("/dry-run", event("order.cancelled", name, order="a"))[0]["data"]["version"] == 2
    assert len(live.messages(name)) == 1


def test_a_preview_changes_nothing_and_its_event_publishes_just_what_it_showed(live, call, name):
    events = [
        {"type": "operation.pinned", "data": {"order": "b", "batch": 1, "step": "s", "start": 0}},
        {"type": "order.inserted", "data": {"orders": [order("c", due=4)]}},
        {"type": "cycle.ended"},
    ]
    preview = call("/preview", {"events": events}, shop=name)
    assert [[row["order"] for row in preview[kind]] for kind in ("later", "earlier", "added")] == [["a"], ["b"], ["c"]]
    assert len(live.messages(name)) == 1
    published = call("/events", preview["apply"], wait=60)["data"]
    assert (published["version"], published["operations"]) == (2, preview["plan"]["operations"])


def test_a_report_in_a_preview_keeps_its_own_time(board):
    name = board.set_up(shop(order("a", quantity=9)))
    board.client.ask(event("clock.ticked", name, at=5))

    def preview(at):
        report = {"type": "operation.started", "data": {"order": "a", "batch": 1, "step": "s", "at": at}}
        return board.http.post("/preview", params={"shop": name}, json={"events": [report]}).json()

    assert preview(6)["errors"][0]["field"] == "events[0].data.at"
    board.client.ask(preview(2)["apply"])
    assert board.client.plan(name)["operations"][0]["start"] == 2


def test_a_preview_is_not_applied_once_the_shop_has_moved_on(board, call, name):
    preview = call("/preview", {"events": [{"type": "order.cancelled", "data": {"order": "a"}}]}, shop=name)
    assert preview["removed"] == ["a"]
    board.client.ask(event("machine.down", name, machine="M", until=1))
    assert "moved on" in call("/events", preview["apply"], wait=60)["data"]["errors"][0]["message"]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"events": [{"type": "order.cancelled", "data": {"order": "z"}}]}, "events[0].data.order"),
        ({"events": 7}, "events"),
        ({"event": []}, "events"),
    ],
)
def test_a_preview_that_is_refused_names_the_place(call, name, body, field):
    assert call("/preview", body, 422, shop=name)["errors"][0]["field"] == field


def test_errors_name_their_fields(call, name):
    def field(*arguments, **query):
        return call(*arguments, **query)["errors"][0]["field"]

    assert field("/quote", {"orders": [{"product": "Q", "quantity": 1}]}, 422, shop=name) == "orders[0].product"
    assert field("/plan", status=404, shop="no such shop") == "shop"
    assert field("/plan", status=422) == "shop"
    assert field("/explanations", status=422, shop=name, order="z") == "order"
    assert field("/updates", status=422, shop=name, after="soon") == "after"


def test_ids_may_be_any_text(board, call):
    odd = "/../%2F?#&+ <script>é"
    name = board.set_up(shop(order(odd), start="2026-03-02T08:00Z", clock="event"), odd)
    assert name in call("/shops")
    assert call("/plan", shop=name)["shop"] == name
    assert call("/explanations", shop=name, order=odd)[0]["totals"]["processing"] == 1


def test_updates_go_on_from_the_plan_and_resume_from_the_last_event(board, name):
    cursor = board.http.get("/plan", params={"shop": name}).headers["Shopwolf-Cursor"]
    first, second = event("clock.ticked", name, at=0.1), event("clock.ticked", name, at=0.2)
    with board.http.stream("GET", "/updates", params={"shop": name}) as response:
        stream = stream_of(response)
        assert next(stream)["id"] == cursor
        board.client.send(first)
        seen = next(stream)
    assert json.loads(seen["data"])["data"]["causes"] == [first["id"]]
    board.client.ask(second)
    query, headers = {"shop": name, "after": "0"}, {"Last-Event-ID": seen["id"]}
    with board.http.stream("GET", "/updates", params=query, headers=headers) as response:
        _, missed = islice(stream_of(response), 2)
    assert json.loads(missed["data"])["data"]["causes"] == [second["id"]]


def test_a_reader_who_fell_behind_is_told_and_goes_on_from_now(live, board, name):
    live.redis.hset(live.database.keys.shop("out-ledger", name), "trimmed", "2-0")
    with board.http.stream("GET", "/updates", params={"shop": name, "after": "1-0"}) as response:
        stream = stream_of(response)
        assert list(islice(stream, 2))[1]["event"] == "fell-behind"
        board.client.send(event("clock.ticked", name, at=0.1))
        assert json.loads(next(stream)["data"])["type"] == "schedule.kept"


def test_while_redis_is_away_the_answer_is_503(cluster, start_board):
    cluster.kill(cluster.server)
    http = start_board(cluster.url).http
    assert {http.get(path).status_code for path in ("/shops", "/plan?shop=a", "/updates?shop=a")} == {503}
    assert http.post("/events", json=event("cycle.ended")).status_code == 503
    cluster.start_server()
    eventually(lambda: http.get("/shops").status_code == 200)

import signal

import httpx
import pytest

from domain import limits
from shopwolf.board import api, page, transfers
from tests.support.cluster import SHOPWOLF, eventually
from tests.support.shops import event, order, shop
from workers.ports import free_port, is_listening

JSON = {"Content-Type": "application/json"}
ROUTES = (*api.router.routes, *transfers.router.routes, *page.router.routes)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
        ({"Host": "[::1]:1"}, 200),
        ({"Host": "rebound.example", "Origin": "http://rebound.example"}, 403),
        ({"Host": "localhost.example"}, 403),
        ({"Host": "["}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_other_sites_can_neither_read_nor_post(board, headers, status):
    read = board.http.get("/shops", headers=headers)
    assert read.status_code == status and "access-control-allow-origin" not in read.headers
    assert board.http.post("/dry-run", json=event("cycle.ended", "none"), headers=headers).status_code == status


@pytest.mark.parametrize("kind", ["text/plain", "application/x-www-form-urlencoded", "text/plain; application/json"])
def test_what_a_plain_form_could_send_is_refused(board, kind):
    assert board.http.post("/events", content=b"{}", headers={"Content-Type": kind}).status_code == 415


@pytest.mark.parametrize("chunked", [False, True])
def test_bodies_are_limited(board, chunked):
    body = b" " * (limits.MESSAGE_BYTES + 1)
    assert board.http.post("/events", content=iter([body]) if chunked else body, headers=JSON).status_code == 413


def test_the_page_cannot_be_framed_and_nothing_comes_from_elsewhere(board):
    policy = board.http.get(board.url).headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
    for path in ("docs", "redoc", "static/%2e%2e/app.py"):
        assert board.http.get(f"{board.url}/{path}").status_code == 404


def test_with_a_token_all_but_the_empty_page_needs_it(live, start_board):
    board = start_board(live.url, "sésame")
    routes = [(*route.methods, route.path) for route in ROUTES]
    for method, path in [*routes, ("GET", "/api/v1/openapi.json")]:
        for given in (b"", b"Bearer", b"Bearer s\xe9same", "Basic sésame".encode()):
            assert board.http.request(method, board.url + path, headers={"Authorization": given}).status_code == 401
    headers = {"Authorization": "Bearer sésame".encode(), "Host": "board.example"}
    assert board.http.get("/shops", headers=headers).status_code == 200
    assert board.http.get("/shops", headers=headers | {"Origin": "http://other.example"}).status_code == 403
    assert board.http.get(board.url).status_code == 200


def test_the_weaker_tokens_are_refused_the_rest(live, start_board):
    board = start_board(live.url, "plan", "report", "view")
    name = board.set_up(shop(order("a"), order("b")))

    def status(token, path, body=None, **headers):
        headers = {"Authorization": f"Bearer {token}"} | headers
        return board.http.request("POST" if body else "GET", path, json=body, headers=headers).status_code

    start = event("operation.started", name, order="a", batch=1, step="s")
    cancel = event("order.cancelled", name, order="b")
    assert {status(token, f"/plan?shop={name}") for token in ("view", "report")} == {200}
    for path in (route.path for route in ROUTES if "POST" in route.methods):
        assert {status(token, f"{board.url}{path}?shop={name}", cancel) for token in ("view", "report")} == {403}
    assert status("view", "/events", start) == 403
    assert status("report", "/events", event("changes.applied", name, events=[cancel])) == 403
    assert status("report", "/events", [start, cancel], **{"Content-Type": "application/cloudevents-batch+json"}) == 403
    binary = {"ce-specversion": "1.0", "ce-type": "order.cancelled", "ce-subject": name, "ce-id": "1"}
    assert status("report", "/events", cancel["data"], **binary) == 403
    assert status("report", "/events?wait=60", start) == 200
    assert [message["data"]["causes"] for message in live.messages(name)] == [["set-up"], [start["id"]]]
    assert status("plan", "/events?wait=60", cancel) == 200
    for taken_back, expected in ((cancel["id"], 403), ("unknown", 403), ([], 403), (start["id"], 200)):
        assert status("report", "/events?wait=60", event("event.retracted", name, id=taken_back)) == expected


def test_sigterm_ends_open_streams_and_the_log_has_no_token(live):
    port, token = free_port(), "never-in-a-log"
    command = [*SHOPWOLF, "board", "--redis", live.url, "--board-port", str(port), "--log-level", "debug"]
    process = live.spawn(command, SHOPWOLF_BOARD_TOKEN=token)
    eventually(lambda: is_listening("127.0.0.1", port))
    url, headers = f"http://127.0.0.1:{port}/api/v1/updates?shop=none", {"Authorization": f"Bearer {token}"}
    with httpx.stream("GET", url, headers=headers, timeout=60, trust_env=False) as response:
        process.send_signal(signal.SIGTERM)
        assert response.read().startswith(b"retry")  # a stream that is cut off raises instead
    assert process.wait(60) == 0
    assert token not in process.log.read_text() and "Traceback" not in process.log.read_text()

"""The commands and the Python client, against a running service."""

import json
import signal
from datetime import datetime

import openpyxl
import pytest

from shopwolf import Client, InputError
from shopwolf.cli import main
from shopwolf.story import configuring
from tests.support.cluster import SHOPWOLF, eventually
from tests.support.shops import event, order, product, shop
from workers.ports import free_port


@pytest.fixture
def name(request, live):
    """A shop with order a over 0–2 and b over 2–5."""
    definition = shop(order("a", quantity=2, due=2), order("b", quantity=3, due=5), id=request.node.name)
    live.client.ask(configuring(definition, "setup"))
    return request.node.name


def test_send_takes_a_shop_events_and_a_sheet_of_orders(cli, live, tmp_path):
    (tmp_path / "shop.json").write_text(json.dumps(shop(id="sent"), indent=1))
    (tmp_path / "events.jsonl").write_text(json.dumps(event("order.inserted", "sent", orders=[order("a")])))
    (tmp_path / "good.csv").write_text("Order;Product;Quantity;Due Date\n00123;P;2;1,5\n")
    (tmp_path / "bad.csv").write_text("order,product,quantity\nc,P,1\nd,nothing,1\n")
    assert "initial" in cli("send", tmp_path / "shop.json")
    assert "Order a came in" in cli("send", tmp_path / "events.jsonl")
    assert "repeats event" in cli("send", tmp_path / "events.jsonl")
    assert "cell B3" in cli("send", tmp_path / "bad.csv", "--shop", "sent", status=2)
    cli("send", tmp_path / "good.csv", "--shop", "sent")
    assert {row["order"]: row["due"] for row in live.client.plan("sent")["deliveries"]} == {"a": None, "00123": 1.5}


def test_send_takes_a_whole_workbook_as_a_shop(cli, live, tmp_path):
    (tmp_path / "shop.json").write_text(json.dumps(shop(order("a"), id="from-a-workbook")))
    main(["convert", str(tmp_path / "shop.json"), str(tmp_path / "shop.xlsx")])
    cli("send", tmp_path / "shop.xlsx")
    assert live.client.plan("from-a-workbook")["mode"] == "initial"


def test_watch_starts_with_the_latest_plan_and_goes_on(live, name):
    watcher = live.spawn([*SHOPWOLF, "watch", name, "--json"], SHOPWOLF_REDIS=live.url)
    eventually(watcher.log.read_text)
    live.client.send(event("clock.ticked", name))
    eventually(lambda: watcher.log.read_text().count("\n") == 2)
    watcher.send_signal(signal.SIGINT)
    assert watcher.wait(30) == 0
    assert [json.loads(line) for line in watcher.log.read_text().splitlines()] == live.messages(name)


def test_status_and_plan_show_a_shop(cli, name, tmp_path):
    assert "1 policy, 1 solver" in cli("status")
    (row,) = (row for row in json.loads(cli("status", "--json"))["shops"] if row["shop"] == name)
    assert (row["version"], row["orders"], row["makespan"]) == (1, 2, 5)
    assert "5.00 h" in cli("plan", name, "--out", tmp_path / "plan.csv")
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == 3
    assert "there is no shop" in cli("plan", "nowhere", status=2)


def test_a_saved_plan_has_the_orders_held_since_with_their_expected_dates(cli, live, request, tmp_path):
    name = request.node.name
    definition = shop(order("a", quantity=20), id=name, start="2026-03-02T06:00", clock="event")
    live.client.ask(configuring(definition, "setup"))
    assert live.client.ask(event("order.inserted", name, orders=[order("b", due="2026-03-09")]))["data"]["backlog"]
    assert "b P 1 2026-03-09 2026-03-03 03:00" in " ".join(cli("plan", name, "--out", tmp_path / "plan.xlsx").split())
    _, headings, row = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Held"].values
    held = dict(zip(headings, row, strict=True))
    assert (held["Order"], held["Due"], held["Expected"]) == ("b", datetime(2026, 3, 9), datetime(2026, 3, 3, 3))


def test_a_work_list_has_what_touches_a_shift(cli, live, request, tmp_path):
    name, orders = request.node.name, [order(f"o{n}", quantity=10, due=10 * n) for n in range(1, 5)]
    live.client.ask(configuring(shop(*orders, id=name, start="2026-03-02T06:00", clock="event"), "setup"))
    printed = cli("worklist", name, "M", "--shift", "22-6", "--out", tmp_path / "night.csv")
    assert [f"o{n}" in printed for n in range(1, 5)] == [False, True, True, False]
    assert [line[:2] for line in (tmp_path / "night.csv").read_text().splitlines()[1:]] == ["o2", "o3"]
    assert "did you mean 'M'" in cli("worklist", name, "m", status=2)


def test_quotes_dry_runs_and_explanations_change_nothing(cli, live, name, tmp_path):
    before = live.redis.hgetall(f"shopwolf:state:{name}")
    quoted = cli("quote", name, "--product", "P", "--quantity", 1, "--due", 3)
    assert "nothing else moved: ships at 6.00 h, 3.00 h after" in quoted and "replanning: ships at 1.00 h" in quoted
    assert "For the date asked: ships at " in quoted
    assert "order b would be 1.00 h late (now on time)" in quoted
    breakdown = event("machine.down", name, machine="M", until=1)
    (tmp_path / "event.json").write_text(json.dumps(breakdown))
    assert (
        json.loads(cli("quote", name, "--event", tmp_path / "event.json", "--json"))["data"]["objectives"]["makespan"]
        == 6
    )
    assert live.client.dry_run(breakdown)[0]["data"]["version"] == 2
    assert (
        live.client.quote(name, [{"product": "Q", "quantity": 1}], [product("Q", M=9)])["replanned"]["completion"] == 9
    )
    assert "behind order a" in cli("explain", name, "b")
    assert [each["order"] for each in live.client.explain(name)] == ["a", "b"]
    assert (live.redis.hgetall(f"shopwolf:state:{name}"), len(live.messages(name))) == (before, 1)


def test_explain_works_on_a_file_with_no_service(tmp_path, capsys):
    (tmp_path / "shop.json").write_text(json.dumps(shop(order("a", quantity=2))))
    (tmp_path / "events.jsonl").write_text(json.dumps(event("machine.down", at=1, machine="M", until=4)))
    assert main(["explain", str(tmp_path / "shop.json"), "a", "--after", str(tmp_path / "events.jsonl"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["totals"]["downtime"] == 3


def test_accuracy_compares_reported_times_with_the_standard_ones(cli, live, name):
    assert "nothing to compare" in cli("accuracy", name)
    for kind, at in (("started", 0), ("completed", 3)):
        live.client.ask(event(f"operation.{kind}", name, order="a", batch=1, step="s", at=at))
    assert "P s M 1 2.00 h 3.00 h +1.00 h 1.50 1.50" in " ".join(cli("accuracy", name).split())
    assert json.loads(cli("accuracy", name, "--json")) == live.client.accuracy(name)


def test_a_dead_letter_is_sent_again_once_its_cause_is_mended(cli, live, name):
    live.client.ask(event("order.inserted", name, orders=[order("c", "Q", due=1)]))
    (letter,) = map(json.loads, cli("dead", "list", "--shop", name, "--json").splitlines())
    assert "no product 'Q'" in letter["reason"] and letter["entry"] in cli("dead")
    live.client.ask(configuring(shop(id=name, products=[product("P", s=1), product("Q", s=1)]), "more"))
    cli("dead", "resend", letter["entry"])
    eventually(lambda: len(live.client.plan(name)["operations"]) == 3)
    assert "is not a dead letter" in cli("dead", "resend", letter["entry"], status=2)


def test_a_shop_moves_to_another_server_with_export_and_import(cli, live, name, cluster, tmp_path):
    cli("export", name, tmp_path / "state.json")
    assert main(["import", str(tmp_path / "state.json"), "--redis", cluster.url]) == 0
    assert cluster.client.plan(name) == live.client.plan(name)
    assert "--replace" in cli("import", tmp_path / "state.json", status=2)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "state.json: is empty"),
        (b'{\n"format":', "state.json, line 2, column 10: not valid JSON: expecting value; the file ends too soon"),
        (b'{"format": 1, "format": 2}', "line 1, column 15: the key 'format' appears twice"),
        (b'{"shop": "s\xfcd"}', "state.json, line 1: byte 0xFC is not UTF-8 text; save the file as UTF-8\n"),
    ],
)
def test_import_names_the_place_of_a_fault_in_the_text(cli, tmp_path, content, words):
    (tmp_path / "state.json").write_bytes(content)
    assert words in cli("import", tmp_path / "state.json", status=2)


def test_the_client_gives_an_event_an_id_and_refuses_one_that_cannot_be_answered(live, name):
    updates = live.client.subscribe(name, timeout=30)
    given = live.client.send({"type": "clock.ticked", "subject": name})
    assert next(updates).message["data"]["causes"] == [given]
    with pytest.raises(InputError, match="subject: is required"):
        live.client.send({"type": "clock.ticked"})


def test_a_server_that_is_not_there_exits_1_without_its_password(capsys):
    url = f"redis://:hunter2@127.0.0.1:{free_port()}/0"
    assert main(["status", "--redis", url]) == 1
    assert "hunter2" not in (printed := capsys.readouterr().err) and "shopwolf up" in printed
    with pytest.raises(ConnectionError), Client(url) as client:
        client.shops()


def test_restoring_an_older_state_goes_on_from_the_last_version(cli, live, name, tmp_path):
    cli("export", name, tmp_path / "state.json")
    live.client.ask(event("order.cancelled", name, order="b"))
    cli("import", tmp_path / "state.json", "--replace")
    eventually(lambda: len(live.messages(name)) == 3)
    assert [(m["data"]["version"], len(m["data"]["operations"])) for m in live.messages(name)] == [
        (1, 2),
        (2, 1),
        (3, 2),
    ]

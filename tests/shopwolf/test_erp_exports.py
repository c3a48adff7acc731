"""An ERP's export of open orders and an MES's sheet of reports, sent to a running shop."""

import json

import pytest

from shopwolf.cli import main
from shopwolf.story import configuring
from tests.support.shops import order, product, shop

OPEN = "Order,Product,Quantity,Due,Customer\na,P,4,2026-03-03,Acme\nb,P,4,2026-03-04,\n"
REPORTS = "Order,Step,Machine,Start,End,Good,Scrap\n"


def definition(name):
    """Orders a and b of four pieces each, which take an hour a piece to cut and then half an hour to pack."""
    return shop(
        order("a", quantity=4, due="2026-03-03", labels={"Customer": "Acme"}),
        order("b", quantity=4, due="2026-03-04"),
        id=name,
        stages={"cut": ["Saw"], "pack": ["Bench"]},
        products=[product("P", cut=1, pack=0.5)],
        start="2026-03-02T00:00",
        clock="event",
        columns={"WO": "Order", "Menge": "Quantity"},
    )


@pytest.fixture
def name(request, live):
    live.client.ask(configuring(definition(request.node.name), "setup"))
    return request.node.name


@pytest.fixture
def give(cli, name, tmp_path):
    """Saves a sheet and gives it to a command. Returns what that printed, with single spaces."""

    def run(command, text, *options, status=0):
        (tmp_path / "export.csv").write_text(text)
        return " ".join(cli(command, tmp_path / "export.csv", "--shop", name, *options, status=status).split())

    return run


@pytest.fixture
def operations(cli, name, tmp_path):
    """The operations as they stand now, by order, batch and step."""

    def read():
        cli("plan", name, "--out", tmp_path / "plan.json")
        rows = json.loads((tmp_path / "plan.json").read_text())["operations"]
        return {(row["order"], row["batch"], row["step"]): row for row in rows}

    return read


def test_a_sync_of_the_shops_own_orders_keeps_the_plan(give, live, name):
    assert "The export and the shop agree." in give("sync", OPEN)
    assert live.messages(name)[-1]["type"] == "schedule.kept"


def test_a_dry_run_shows_what_the_sync_then_does_in_one_decision(give, live, name):
    export = "WO,Product,Menge,Due,Customer\na,P,6,2026-03-05,Borg\nc,P,2,2026-03-02 09:00,\n"
    tried = give("sync", export, "--dry-run")
    assert len(live.messages(name)) == 1
    done = give("sync", export)
    assert len(live.messages(name)) == 2
    for words in (
        "c new 2 of P, due 2026-03-02 09:00",
        "quantity from 4 to 6",
        "due from 2026-03-03 to 2026-03-05",
        "Customer from Acme to Borg",
        "b closed 4 of P, due 2026-03-04",
    ):
        assert words in tried and words in done
    assert {row["order"]: row["quantity"] for row in live.client.plan(name)["deliveries"]} == {"a": 6, "c": 2}


def test_progress_columns_count_as_reports_and_only_once(give, operations):
    export = "Order,Product,Quantity,Due,Customer,Step,Done\na,P,4,2026-03-03,Acme,pack,2\nb,P,4,2026-03-04,,,\n"
    assert "a progress at step pack, 2 done" in give("sync", export)
    packing = operations()["a", 1, "pack"]
    assert (packing["done"], packing["end"] - packing["start"]) == (2, 1)
    assert ("a", 1, "cut") not in operations()
    assert "The export and the shop agree." in give("sync", export)


@pytest.mark.parametrize(
    ("export", "words"),
    [("", "is empty"), (OPEN[:36], "has no orders"), (OPEN[:-13], "cut off"), (OPEN.replace("b,P", "b,Q"), "cell B3")],
    ids=["empty", "headings", "cut", "fault"],
)
def test_a_damaged_export_closes_nothing(give, live, name, export, words):
    assert words in give("sync", export, status=2)
    assert [row["order"] for row in live.client.plan(name)["deliveries"]] == ["a", "b"]


def test_closing_most_orders_needs_force(give, live, name):
    give("sync", OPEN + "".join(f"o{n},P,1,2026-03-04,\n" for n in range(10)))
    assert "force" in give("sync", OPEN, status=2)
    assert "o9 closed" in give("sync", OPEN, "--force")


def test_a_wrong_sync_is_listed_and_taken_back(give, cli, operations, name):
    before = operations()
    assert "no event to take back" in cli("retract", name)
    give("sync", OPEN.replace("b,P", "c,P"))
    assert "closes order b" in cli("retract", name)
    assert "is not among the events" in cli("retract", name, "nothing", status=2)
    cli("retract", name, json.loads(cli("retract", name, "--json"))["id"])
    assert operations() == before


def test_send_points_to_sync_for_orders_that_the_shop_has(give, cli, name, tmp_path):
    assert "shopwolf sync" in give("send", OPEN, status=2)
    changed = definition(name) | {"orders": [order("a", quantity=9)]}
    (tmp_path / "shop.json").write_text(json.dumps(changed))
    main(["convert", str(tmp_path / "shop.json"), str(tmp_path / "shop.xlsx")])
    printed = cli("send", tmp_path / "shop.xlsx")
    assert "`shopwolf sync` with this file changes order a and closes order b" in printed


def test_rows_of_reports_add_up_in_order_of_time_and_are_taken_once(give, operations, live, name):
    first = "a,cut,Saw,2026-03-02 00:00,2026-03-02 01:30,1,0\n"
    rest = "a,cut,Saw,2026-03-02 07:00,2026-03-02 10:00,2,1\nb,cut,Saw,2026-03-02 01:30,2026-03-02 06:30,4,0\n"
    assert "Sent 1 row as 2 events" in give("send", REPORTS + first)
    assert operations()["a", 1, "cut"]["paused"]
    assert "Sent 2 rows as 4 events; the shop has had 1 row before" in give("send", REPORTS + first + rest)
    cutting = operations()["a", 1, "cut"]
    assert [(part["start"], part["end"]) for part in cutting["segments"]] == [(0, 1.5), (7, 10)]
    assert (cutting["done"], cutting["scrapped"], operations()["a", 1, "pack"]["quantity"]) == (3, 1, 3)
    (saw,) = live.client.accuracy(name)["machines"]
    assert (saw["standard_hours"], saw["reported_hours"]) == (8, 9.5)


def test_a_row_with_no_batch_fills_one_batch_after_another(give, operations):
    give("send", "Order,Product,Quantity,Batches\nc,P,4,2 + 2\n")
    give("send", REPORTS + "c,cut,Saw,2026-03-02 00:00,2026-03-02 03:00,3,0\n")
    first, second = (operations()["c", batch, "cut"] for batch in (1, 2))
    assert (first["end"], first["status"], second["start"], second["done"]) == (2, "done", 2, 1)


@pytest.mark.parametrize(("good", "going_on"), [(3, 3), (0, 4)])
def test_a_final_row_passes_on_what_was_counted_or_else_all(give, operations, good, going_on):
    give("send", f"Order,Step,Start,End,Good,Final\na,cut,0,3,{good},yes\n")
    assert operations()["a", 1, "pack"]["quantity"] == going_on


def test_a_bad_row_holds_up_no_other(give, operations):
    rows = "x,cut,Saw,0,1,1,0\na,cut,SAW,0,1,1,0\na,cutt,Saw,0,1,1,0\nb,cut,Saw,0,3,4,0\n"
    printed = give("send", REPORTS + rows, status=2)
    assert all(words in printed for words in ("A2 (order): there is no order", "mean 'Saw'", "mean 'cut'"))
    assert operations()["b", 1, "cut"]["end"] == 3

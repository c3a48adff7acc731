import csv
import random
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from shopwolf.files import read_orders, read_shop, write_plan_table, write_shop, write_template

IDS = [
    *("00123", "123", "1.50", "1.23457E+11", "TRUE", "2026-11-07", "-", "n/a", "#N/A", "# 4", "<b>x</b>"),
    *("=1+1", "+1", "-1", "@x", "'=1", "''", '="a"', "\t=1", "＝1", "sep=;", "_x000D_", "a\x07b", "\ufeffa"),
    *(" a", "a ", "a  b", "a\xa0b", "a,b", "a;b", "a|b", "a\tb", "a\r\nb", '"a"', '3" pipe', "a\\b", "a.b", "a[0]"),
    *("Order", "Product", "Family", "Notes", "Stage", "Machines", "M1", "m1", "ü", "u\u0308", "齿轮", "🐺"),
]
MOMENTS = [
    *("2026-11-07", "2026-11-07T00:00:00", "2026-11-07T00:00", "2026-11-07T16:30:00", "2026-11-07 16:30"),
    *("2026-11-07T16:30:00.250", "2026-11-07T16:30:00+01:00", "2026-11-07T16:30:00Z", "1899-01-01", -2, 46333, 0),
]
SMALL = {
    "id": "s",
    "stages": [{"id": "a", "machines": ["M"]}],
    "products": [{"id": "P", "seconds_per_piece": {"M": 1}}],
}


def random_shop(seed):
    rng = random.Random(seed)

    def number():
        return rng.choice([0, 1, 1.234, 1234, 0.1 + 0.2, 7.499999999999, 1e-9, 1e22, rng.random() * 1000])

    def moment():
        return rng.choice([*MOMENTS, number()])

    def some(**fields):
        return {field: value for field, value in fields.items() if rng.random() < 0.6}

    def times():
        return {key: number() for key in rng.sample(names + machines, 4)}

    names, machines = rng.sample(IDS, 3), rng.sample(IDS, 5)
    groups = [machines[:2], machines[2:], [names[2]]]
    shifts = [["00:00", "08:00:30"], ["22:00", "06:00"], ["8:00", "24:00"]]
    return {
        "id": rng.choice(IDS),
        "stages": [
            {"id": name, "machines": group}
            | some(transfer_hours=number(), changeover_hours={rng.choice(IDS): times(), rng.choice(IDS): times()})
            for name, group in zip(names, groups, strict=True)
        ],
        "products": [
            {"id": name}
            | some(family=rng.choice(IDS), batch_size=5, seconds_per_piece=times(), seconds_per_batch=times())
            for name in rng.sample(IDS, 5)
        ],
        "orders": [
            {"id": name, "product": rng.choice(IDS), "quantity": 1200}
            | some(due=moment(), release=moment(), weight=number(), batches=rng.choice([[1200], [1000, 200]]))
            for name in rng.sample(IDS, rng.choice([0, 12, len(IDS)]))
        ],
    } | some(
        downtime=[{"machine": machine, "from": moment(), "until": moment()} for machine in machines],
        start=rng.choice(MOMENTS[:8]),
        clock="event",
        calendar={"timezone": "Europe/Berlin"}
        | some(
            shifts={day: shifts[: rng.randint(1, 3)] for day in ("mon", "tue", "wed", "fri", "sun")},
            holidays=["2026-04-06", "2026-01-01"],
        ),
        policy={"preset": "paper"} | some(threshold=number(), freeze_hours=0, report_tolerance_hours=number()),
        solver={"seed": rng.choice([0, 2**63 - 1])} | some(algorithm="imogwo-paper", time_limit=number(), islands=2),
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_shop_survives_every_format(seed):
    shop = random_shop(seed)
    for dest in ("shop.xlsx", "shop", "shop.json"):
        write_shop(shop, dest)
        document = read_shop(dest)
        assert (document.data, document.warnings) == (shop, ())


def test_ids_given_as_whole_numbers_come_back_as_their_text():
    write_shop(SMALL | {"stages": [{"id": 7.0, "machines": [1, 2.0]}]}, "shop")
    assert read_shop("shop").data["stages"] == [{"id": "7", "machines": ["1", "2"]}]


def test_no_id_becomes_a_formula():
    shop = SMALL | {"orders": [{"id": name, "product": name, "quantity": 1} for name in IDS]}
    write_shop(shop, "shop.xlsx")
    write_shop(shop, "shop")
    assert {cell.data_type for cell in openpyxl.load_workbook("shop.xlsx")["Orders"]["A"]} == {"s"}
    with open("shop/orders.csv", encoding="utf-8-sig", newline="") as file:
        assert not [row for row in csv.reader(file) if row[0].lstrip().startswith(("=", "+", "-", "@"))]


def test_rewriting_a_folder_drops_its_stale_sheets_and_nothing_else():
    write_template("plant")
    Path("plant/customers.csv").write_text("mine")
    write_shop(SMALL, "plant")
    assert read_shop("plant").data == SMALL
    assert Path("plant/customers.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["downtime.csv", "Maintenance.csv"])
def test_a_foreign_file_that_would_be_read_back_stops_the_write(refusals, name):
    write_shop(SMALL, "plant")
    Path("plant", name).write_text("Machine,Reason\n")
    assert name in refusals(write_shop, SMALL | {"id": "other"}, "plant")[0]
    assert Path("plant", name).exists() and "other" not in Path("plant/settings.csv").read_text()


def test_what_cannot_be_written_is_bad_input(refusals):
    Path("file").touch()
    long_order = {"id": "1", "product": "P", "quantity": 10_000, "batches": [1] * 10_000}
    assert "cannot be written" in refusals(write_shop, SMALL, "file/shop.json")[0]
    assert ".xlsx" in refusals(write_shop, SMALL, "shop.xls")[0]
    assert "policy.colour" in refusals(write_shop, SMALL | {"policy": {"colour": 1}}, "shop.xlsx")[0]
    assert "cell G3" in refusals(write_shop, SMALL | {"orders": [long_order]}, "shop.xlsx")[0]


def test_the_template_reads_cleanly_and_is_never_written_over(refusals):
    write_template("plant.xlsx")
    document = read_shop("plant.xlsx")
    assert not document.warnings
    assert datetime.fromisoformat(document.data["start"]) > datetime.now()
    assert "already exists" in refusals(write_template, "plant.xlsx")[0]


def plan_on(machines, dated):
    def times(**hours):
        twins = {f"{field}_at": f"2026-03-02T{8 + hour:02}:00:00+01:00" for field, hour in hours.items()}
        return hours | (twins if dated else {})

    work = {"order": "=1+1", "product": "00123", "quantity": 5}
    operation = work | {"batch": 1, "stage": "s", "changeover": 0, "status": "planned", "pinned": False}
    return {
        "shop": "=shop",
        "version": 2,
        "mode": "initial",
        "reason": "First plan.",
        "backlog": ["9"],
        "layout": {"stages": [{"id": "s", "machines": machines}], "start": "2026-03-02T08:00" if dated else None},
        "objectives": {"makespan": 2, "late_orders": 1},
        "operations": [operation | {"machine": machines[0]} | times(start=hour, end=hour + 1) for hour in (1, 0)],
        "deliveries": [work | {"batches": [1], "late": 1, "expedited": True} | times(due=1, completion=2)],
    }


@pytest.mark.parametrize("dated", [False, True])
def test_a_plan_as_csv_lists_operations_by_start(dated):
    write_plan_table(plan_on(["M"], dated), "plan.csv")
    first, second = csv.DictReader(Path("plan.csv").read_text().splitlines())
    assert (first["start"], second["start"], first["order"], "start_at" in first) == ("0", "1", "'=1+1", dated)
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace("batch", "#batch"))
    assert read_orders("plan.csv").data["orders"][0] == {"id": "=1+1", "product": "00123", "quantity": 5}


def test_a_plan_as_a_workbook_has_a_safely_named_work_list_for_each_machine():
    write_plan_table(plan_on(["a/b", "A?B", "summary", "History", "x" * 40, "x" * 41], dated=True), "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    names = ["a_b", "A_B (2)", "summary (2)", "History (2)", "x" * 31, "x" * 27 + " (2)"]
    assert book.sheetnames == ["Summary", "Deliveries", *names]
    assert [cell.value for cell in book["a_b"][3]][:5] == ["=1+1", 1, "00123", 5, datetime(2026, 3, 2, 8)]
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}

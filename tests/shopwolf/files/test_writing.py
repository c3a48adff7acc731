import csv
import json
import random
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from shopwolf.files import read_shop, write_shop, write_template
from shopwolf.files.to_sheets.unplaced import unplaced_fields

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


def random_plant(seed):
    """A random shop with the fields of a plant added."""
    rng, shop = random.Random(seed), random_shop(seed)

    def name():
        return rng.choice(IDS)

    def names(value, among=IDS):
        return {key: value() for key in rng.sample(among, rng.randint(1, 3))}

    def number():
        return rng.choice([0, 1, 0.5, 1.234, 1234, 1e-9])

    def some(**fields):
        return {field: value for field, value in fields.items() if rng.random() < 0.5}

    def step_rules():
        needs = rng.choice([{}, names(number)])
        return some(needs=needs, min_wait_hours=number(), max_wait_hours=number(), overlap_pieces=number())

    def machine_rules():
        return some(calendar=name(), unattended=rng.random() < 0.5, capacity=number())

    def step(step_id):
        times = some(seconds_per_batch=names(number)) | {"seconds_per_piece": names(number)}
        return {"id": step_id} | times | step_rules() | some(family=name(), load_per_piece=number())

    def progress():
        batch = some(batch=2) if seed % 2 else {}
        return {"step": name()} | batch | some(done=number(), remaining_hours=number(), machine=name())

    for stage in shop["stages"]:
        stage |= step_rules() | machine_rules() | some(changeover_needs=names(number))
    for product in shop["products"][: rng.choice([2, 5])]:
        product.pop("seconds_per_piece", None), product.pop("seconds_per_batch", None)
        product["steps"] = [step(each) for each in rng.sample(rng.choice([IDS, ["10", "20", "100"]]), 3)]
    for order in shop["orders"]:
        labels = names(lambda: rng.choice([*IDS, ""]), [*IDS, "Due", "Deu", "Done", "Step", "Job"])
        order |= some(labels=labels, after=list(names(number)), progress=[progress() for _ in range(1 + seed % 2)])
    for stop in shop.get("downtime", ()):
        stop |= some(pause=rng.random() < 0.5)
    calendar = {"shifts": {"mon": [["06:00", "14:00"]]}, "holidays": ["2026-05-01"]}
    shop.setdefault("policy", {}).update(
        some(remake_scrap=False, move_price=0.1, buffer_hours=8), completions="reported"
    )
    return shop | some(
        calendars=names(lambda: some(**calendar)),
        resources=[{"id": each, "count": 2} | some(calendar=name()) for each in names(number)],
        machines=[{"id": each} | machine_rules() | some(set_up_for=name()) for each in names(number)],
        overtime=[{"from": rng.choice(MOMENTS), "until": number()} | some(machine=name()) for _ in range(3)],
        columns=names(name) | {"Order": "Sales order", "Job": "Order"},
    )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("make", [random_shop, random_plant])
def test_a_shop_survives_every_format(make, seed):
    shop = make(seed)
    for dest in ("shop.xlsx", "shop", "shop.json"):
        write_shop(shop, dest)
        document = read_shop(dest)
        assert document.data == shop
        assert [text for text in document.warnings if "mistyped" not in text] == []  # the ids include M1 and m1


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


def test_every_field_of_the_shops_schema_has_a_place_in_a_spreadsheet():
    schema = json.loads((Path(__file__).parents[3] / "docs" / "schemas" / "shop.json").read_text())

    def filled(node):
        """A value of the node's shape, with every field."""
        node = next(each for each in node.get("anyOf", [node]) if each.get("type") != "null")
        node = schema["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node
        if "properties" in node:
            return {field: filled(inner) for field, inner in node["properties"].items()}
        if isinstance(values := node.get("additionalProperties"), dict):
            return {"name": filled(values)}
        return [filled(node["items"])] if "items" in node else 1

    shop = filled(schema)
    shop["products"][0]["steps"][0]["colour"] = 1
    assert list(unplaced_fields(shop)) == ["products[0].steps[0].colour"]

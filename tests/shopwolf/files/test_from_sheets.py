from datetime import date, time, timedelta
from pathlib import Path

import pytest

from domain.faults import Fault
from shopwolf.files import read_orders, read_shop

ORDERS = [["Order", "Product", "Quantity", "Due"], [1, "A", 10, 8]]
TIMES = [["Product", "C1", "paint"], ["A", 90, 0], ["B", "-", 30]]
STAGES = [["Stage", "Machines", "Transfer"], ["cut", "C1, C2", time(0, 15)], ["paint", "P1"], ["paint", "P2"]]


@pytest.fixture
def plant(workbook):
    return lambda **sheets: workbook(**{"Orders": ORDERS, "Times": TIMES, "Stages": STAGES} | sheets)


def test_orders_and_times_make_a_flow_shop(workbook):
    document = read_shop(workbook(Orders=ORDERS, Times=TIMES))
    assert document.data == {
        "id": "plant",
        "stages": [{"id": "C1", "machines": ["C1"]}, {"id": "paint", "machines": ["paint"]}],
        "products": [
            {"id": "A", "seconds_per_piece": {"C1": 90, "paint": 0}},
            {"id": "B", "seconds_per_piece": {"paint": 30}},
        ],
        "orders": [{"id": "1", "product": "A", "quantity": 10, "due": 8}],
    }
    assert "each column is a stage" in document.warnings[0]


def test_optional_sheets_as_a_planner_types_them(plant):
    shop = read_shop(
        plant(
            Shifts=[["Day", "Start", "End"], ["Sat - Mon", time(6), "2:00 PM"], ["Monday", 22, timedelta(days=1)]],
            Holidays=[["Date"], [date(2026, 4, 6)]],
            Settings=[["Setting", "Value"], ["shop", 7], ["policy.preset", "Paper"], ["Freeze hours", "0,5"]],
        )
    ).data
    early = ["06:00", "14:00"]
    assert shop["stages"] == [
        {"id": "cut", "machines": ["C1", "C2"], "transfer_hours": 0.25},
        {"id": "paint", "machines": ["P1", "P2"]},
    ]
    assert shop["calendar"] == {
        "shifts": {"sat": [early], "sun": [early], "mon": [early, ["22:00", "24:00"]]},
        "holidays": ["2026-04-06"],
    }
    assert (shop["id"], shop["policy"]) == ("7", {"preset": "paper", "freeze_hours": 0.5})


@pytest.mark.parametrize(
    ("field", "place"),
    [
        ("orders[0].due", "plant.xlsx, sheet Orders, cell D2 (due)"),
        ("orders[0].batches", "plant.xlsx, sheet Orders, row 2: batches"),
        ("products[1].seconds_per_piece.paint", "plant.xlsx, sheet Times, cell C3 (paint)"),
        ("products[1]", "plant.xlsx, sheet Times, row 3"),
        ("stages[1].machines[1]", "plant.xlsx, sheet Stages, cell B4 (machines)"),
        ("calendar.shifts.tue[0]", "plant.xlsx, sheet Shifts, row 2"),
        ("solver.seed", "plant.xlsx, sheet Settings, cell B2 (solver.seed)"),
        ("start", "plant.xlsx, sheet Settings (Start)"),
        ("downtime", "plant.xlsx: downtime"),
        ("", "plant.xlsx"),
    ],
)
def test_a_fault_in_a_field_is_traced_to_its_cell(plant, field, place):
    path = plant(Shifts=[["Days", "From", "Until"], ["Mon-Fri", 8, 16]], Settings=[["Setting", "Value"], ["Seed", -1]])
    assert read_shop(path).locate(Fault(field, "wrong")) == Fault(place, "wrong")


def test_faults_of_all_sheets_come_together(plant, refusals):
    path = plant(
        Times=[*TIMES, ["A", "1:30"]],
        Stages=[*STAGES, ["paint", "P3", 1], ["paint", "P4", 2]],
        Changeovers=[["Stage", "From", "To", "Hours"], ["pant", "A", "B", 1], *[["cut", "A", "B", 1]] * 2],
        Settings=[["Setting", "Value"], ["treshold", 2]],
        Holydays=[["Date"]],
    )
    expected = [
        ("sheet Holydays", "did you mean 'Holidays'?"),
        ("sheet Times, cell B4", "hours or with minutes"),
        ("sheet Stages, cell C6", "one transfer time"),
        ("sheet Changeovers, cell A2", "did you mean 'paint'?"),
        ("sheet Changeovers, cell D4", "repeats"),
        ("sheet Times, cell A4", "repeats"),
        ("sheet Settings, cell A2", "did you mean 'Threshold'?"),
    ]
    for fault, (place, cause) in zip(refusals(read_shop, path), expected, strict=True):
        assert place in fault and cause in fault


def test_own_sheets_and_remarks_are_passed_over(plant):
    times = [["Product", "Description", "C1"], ["A", "a frame", 90]]
    document = read_shop(plant(Times=times, Customers=[["x"]], Notes=[["x"]], **{"# Orders": [["x"]]}))
    assert document.data["products"] == [{"id": "A", "seconds_per_piece": {"C1": 90}}]
    sheet, column = document.warnings
    assert "sheet Customers: not read" in sheet and "not read: 'Description'" in column


def test_a_shop_needs_one_table_of_times(plant, workbook, refusals):
    assert "no sheet named Times" in refusals(read_shop, workbook(Orders=ORDERS))[0]
    assert "both the Times sheet" in refusals(read_shop, plant(Products=TIMES))[0]
    assert "both C1" in refusals(read_shop, plant(Times=[["Product", "C1", "C1"]]))[0]
    assert "name the folder" in refusals(read_shop, "orders.csv")[0]


def test_an_orders_file_of_no_bytes_is_not_taken_for_no_orders(refusals):
    Path("plant").mkdir()
    Path("plant/times.csv").write_text("Product,M\nA,1\n")
    Path("plant/orders.csv").touch()
    assert refusals(read_shop, "plant")[0].startswith("plant/orders.csv: is empty")
    Path("plant/orders.csv").write_text("Order,Product,Quantity\n")
    assert read_shop("plant").data["orders"] == []


def test_a_name_in_the_wrong_case_gets_a_suggestion(plant, refusals):
    stages = [["Stage", "Machines"], *([f"s{n}", f"m{n}"] for n in range(300)), ["workbench", "W"]]
    path = plant(Stages=stages, Changeovers=[["Stage", "From", "To", "Hours"], ["WORKBENCH", "A", "B", 1]])
    assert refusals(read_shop, path)[0].endswith("did you mean 'workbench'?")


def test_new_orders_may_bring_products_and_be_on_a_sheet_of_any_name(workbook, refusals):
    document = read_orders(workbook(Tabelle1=ORDERS, Tabelle2=[], Times=TIMES, Stages=STAGES))
    assert [len(document.data[field]) for field in ("orders", "products")] == [1, 2]
    assert document.warnings == ("plant.xlsx: only orders and their products are sent, and not Stages",)
    assert "name the sheet" in refusals(read_orders, workbook(March=ORDERS, April=ORDERS))[0]

"""Routes, crews, calendars, labels and progress, as planners type them and ERPs export them."""

from datetime import date, time

import pytest

from domain.faults import Fault
from shopwolf.files import read_shop

ORDERS = [["Order", "Product", "Quantity", "Due"], [1, "A", 12.5, 8]]
ROUTING = [
    ["Item", "Op no.", "Work centre", "Machine", "Setup (min)", "Run time [s]", "Min wait (min)", "Needs", "Lot size"],
    ["A", 100, "turn", "T1", None, 60],
    ["A", 20, "heat", None, 480, None, 90, None, 50],
    ["A", 10, "turn", "T1", time(0, 15), 190, None, "turners: 0,5, jig"],
    ["A", 10, "turn", "T2", "0.5 h", 200, None, "turners: 0,5, jig"],
]


def test_an_erps_routing_is_a_whole_shop(workbook):
    document = read_shop(workbook(Orders=ORDERS, Routing=ROUTING))
    assert not document.warnings
    assert document.data["stages"] == [{"id": "turn", "machines": ["T1", "T2"]}, {"id": "heat", "machines": ["heat"]}]
    first = {"seconds_per_piece": {"T1": 190, "T2": 200}, "seconds_per_batch": {"T1": 900, "T2": 1800}}
    steps = [
        {"id": "10", **first, "needs": {"turners": 0.5, "jig": 1}},
        {"id": "20", "seconds_per_batch": {"heat": 28800}, "min_wait_hours": 1.5},
        {"id": "100", "seconds_per_piece": {"T1": 60}},
    ]
    assert document.data["products"] == [{"id": "A", "batch_size": 50, "steps": steps}]


def test_a_slip_that_would_split_a_route_draws_a_warning_and_a_total_is_skipped(workbook):
    document = read_shop(workbook(Routing=[*ROUTING, ["a", 30, "turn", "T1", 1], ["Total", 170, None, None, 481]]))
    total, twin = document.warnings
    assert "row 7: is a row of totals" in total and "cell A6 (product): 'a' and 'A' are read as two products" in twin


def test_a_total_that_lacks_nothing_is_read_with_a_warning(workbook):
    document = read_shop(workbook(Routing=ROUTING, Resources=[["Resource", "Count"], ["jig", 2], ["Total", 2]]))
    assert [resource["id"] for resource in document.data["resources"]] == ["jig", "Total"]
    (warning,) = document.warnings
    assert "row 3: 'Total' is read as a name; if the row is a sum, remove it" in warning


def test_named_steps_go_by_their_rows_or_by_a_sequence(workbook):
    def steps(*rows):
        routing = [["Product", "Step", "Machine", "Minutes per piece", "Seq"], *rows]
        return [step["id"] for step in read_shop(workbook(Routing=routing)).data["products"][0]["steps"]]

    assert steps(["A", "saw", "S", 1], ["A", "drill", "D", 1], ["A", "saw", "S2", 1]) == ["saw", "drill"]
    assert steps(["A", "saw", "S", 1, 2], ["A", "drill", "D", 1, 1]) == ["drill", "saw"]


@pytest.mark.parametrize(
    ("sheets", "place", "cause"),
    [
        ({"Routing": [*ROUTING, ["A", 10, "turn", "T2", 1]]}, "Routing, cell D6", "repeats"),
        ({"Routing": [*ROUTING, ["A", 20, "heat", "F2", 1, None, 5]]}, "Routing, cell G6", "differs from"),
        ({"Routing": [*ROUTING, ["A", 30, None, None, 1]]}, "Routing, row 6", "names no machine"),
        ({"Routing": [*ROUTING, ["A", 30, "turn"]]}, "Routing, row 6", "has no time"),
        ({"Routing": [*ROUTING, ["A", 30, "turn", None, "1:30"]]}, "Routing, cell E6", "hours or with minutes"),
        ({"Routing": [["Product", "Step", "Machine", "Run time"]]}, "Routing, cell D1", "has no unit"),
        ({"Stages": [["Stage", "Machines"], ["turn", "T1"], ["heat", "T2"]]}, "Routing, cell C5", "is at 'heat'"),
        ({"Stages": [["Stage", "Machine", "Capacity"], ["a", "F", 1], ["a", "G", 2]]}, "cell C3", "Machine settings"),
        ({"Stages": [["Stage", "Machines", "Unattended"], ["a", "F", "maybe"]]}, "cell C2", "neither yes nor no"),
        ({"Holidays": [["Date", "Calendar"], [date(2026, 5, 1), "days"]]}, "cell B2", "no calendar 'days'"),
        ({"Shifts": [["Days", "From", "Until"], ["Mon", 6]]}, "Shifts, cell C2", "fill in Until"),
        ({"Shifts": [["Days", "From", "Until"], ["always", 6, 8]]}, "Shifts, row 2", "Mon-Sun"),
        ({"Progress": [["Order", "Step"], [7, 10]]}, "Progress, cell A2", "no order '7'"),
        ({"Orders": [[*ORDERS[0], "Step", "Done"], [*ORDERS[1], None, 4]]}, "Orders, cell E2", "name the step"),
    ],
)
def test_what_cannot_be_meant_is_refused_at_its_place(workbook, refusals, sheets, place, cause):
    [fault] = refusals(read_shop, workbook(**{"Orders": ORDERS, "Routing": ROUTING} | sheets))
    assert place in fault and cause in fault


@pytest.mark.parametrize(
    ("field", "place"),
    [
        ("products[0].steps[0].seconds_per_piece.T2", "Routing, cell D5 (machine)"),
        ("products[0].steps[0].needs.jig", "Routing, cell H4 (needs): jig"),
        ("products[0].steps[1].max_wait_hours", "Routing, row 3: max_wait_hours"),
        ("products[0].batch_size", "Routing, cell I3 (batch_size)"),
        ("machines[0].calendar", "Machines, cell B2 (calendar)"),
        ("calendars.days.shifts.tue[0]", "Shifts, row 2"),
        ("orders[0].progress[0].done", "Progress, cell C2 (done)"),
    ],
)
def test_a_fault_in_a_field_is_traced_to_its_cell(workbook, field, place):
    path = workbook(
        Orders=ORDERS,
        Routing=ROUTING,
        Stages=[["Stage", "Machines"], ["turn", "T1, T2"]],
        Machines=[["Machine", "Calendar"], ["T2", "days"]],
        Shifts=[["Calendar", "Days", "From", "Until"], ["days", "Mon-Fri", 6, 14]],
        Progress=[["Order", "Step", "Done"], [1, 10, 4]],
    )
    assert read_shop(path).locate(Fault(field, "wrong")).field == f"plant.xlsx, sheet {place}"


def test_a_sheet_named_machines_with_no_column_of_stages_has_their_settings(workbook):
    path = workbook(Orders=ORDERS, Routing=ROUTING, Machines=[["Machine", "Capacity"], ["heat", 300]])
    assert read_shop(path).data["machines"] == [{"id": "heat", "capacity": 300}]


def test_any_column_of_the_planners_own_is_a_label_and_never_a_fault(workbook):
    own = {"Customer": 4711, "Done": "x", "Aftr": "#N/A", "Ordered": date(2026, 1, 5), "Paid": True, "Customer ": "b"}
    orders = [[*ORDERS[0], *own], [*ORDERS[1], *own.values()], [None] * 4 + ["printed on Monday"]]
    document = read_shop(workbook(Orders=orders, Routing=ROUTING))
    labels = {"Customer": "4711", "Done": "x", "Ordered": "2026-01-05", "Paid": "yes", "Customer (2)": "b"}
    assert [order["labels"] for order in document.data["orders"]] == [labels]
    assert "'Step reached' beside it" in document.warnings[0] and "meant as 'After'" in document.warnings[1]


def test_a_workbook_may_use_the_names_on_its_columns_sheet(workbook):
    names = {"Auftrag": "Order", "Artikel": "Product", "Menge": "Quantity", "Kunde": "Customer", "Preis": "#"}
    orders = [["AUFTRAG", "Artikel", "Menge", "Kunde", "Preis"], [1, "A", 5, "Acme", 9]]
    shop = read_shop(
        workbook(Orders=orders, Routing=ROUTING, Columns=[["Their name", "Our name"], *names.items()])
    ).data
    assert shop["orders"] == [{"id": "1", "product": "A", "quantity": 5, "labels": {"Customer": "Acme"}}]
    assert shop["columns"] == names

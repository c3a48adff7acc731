from datetime import date, datetime, time
from pathlib import Path

import pytest

from shopwolf.files import ReadOptions
from shopwolf.files.reports import holds_reports, read_reports

NIGHT = (datetime(2026, 3, 4, 22), datetime(2026, 3, 5, 2, 30))
HEADINGS = "Order,Step,Machine,Start,End,Good,Scrap\n"


def saved(text):
    Path("mes.csv").write_text(text)
    return "mes.csv"


def essence(path, **options):
    (booking,), _ = read_reports(path, ReadOptions(**options))
    return booking.order, booking.step, (booking.start, booking.end), booking.good, booking.scrap


@pytest.mark.parametrize(
    "text",
    [
        HEADINGS + "007,10,T1,2026-03-04 22:00,2026-03-05T02:30:00,12.5,1\n",
        "Work order;Operation;Date;Start time;End time;Yield;Rejects\n007;10;04.03.2026;22:00;02:30;12,5;1\n",
        "Order;Op;Start date;Start;End date;End;Qty;Scrap\n007;10,0;04.03.26;10:00 PM;05.03.26;2:30 AM;12,5;1\n",
        "Order,Step,Start date,End date,Quantity,Good,Scrap\n007,10,2026-03-04 22:00,2026-03-05 02:30,500,12.5,1\n",
    ],
)
def test_ways_to_export_one_stretch_of_work(text):
    assert holds_reports(saved(text))
    assert essence("mes.csv") == ("007", "10", NIGHT, 12.5, 1)


def test_a_workbook_may_have_other_sheets_and_names_of_its_own(workbook):
    rows = [["Auftrag", "AVO", "Date", "Start", "End"], ["007", 10, date(2026, 3, 4), time(22), time(2, 30)]]
    path = workbook(Cover=[["Weekly bookings"]], Export=rows)
    assert essence(path, columns={"Auftrag": "Order", "AVO": "Step"}) == ("007", "10", NIGHT, None, None)


def test_orders_that_name_a_step_and_a_start_are_still_orders():
    assert not holds_reports(saved("Order,Product,Quantity,Due,Step,Machine,Start date,End date\n"))
    assert holds_reports(saved("Order,Product,Quantity,Step,Machine,Start,End\n"))


@pytest.mark.parametrize(
    ("rows", "place", "cause"),
    [
        ("a,10,M,08:00,,1,0\n", "cell D2", "time of day with no date"),
        ("a,10,M,,2026-03-04,1,0\n", "cell E2", "date with no time of day"),
        ("a,10,M,2026-02-30T08:00,,1,0\n", "cell D2", "no such date"),
        ("a,10,M,,,1,0\n", "row 2", "has no time"),
        ("a,10,M,1,2,-1,0\n", "cell F2", "at least 0"),
        ("a,10,M,1,2,1,0\nb,10,M,2026-03-04 08:00,,,\n", "row 2", "working hours where the sheet has dates"),
        ("a,10,M,1,2,1,0\nb,10,M,2,3,1", "row 3", "cut off"),
    ],
)
def test_an_unclear_row_is_refused_at_its_place(refusals, rows, place, cause):
    [fault] = refusals(read_reports, saved(HEADINGS + rows))
    assert place in fault and cause in fault


def test_a_missing_count_among_counted_rows_draws_a_warning():
    _, [warning] = read_reports(saved(HEADINGS + "a,10,M,1,2,5,0\nb,10,M,2,3,,\n"))
    assert "cell F3" in warning and "taken to finish it" in warning

import csv
import io
import json
from datetime import datetime, timedelta

import openpyxl
import pytest

from shopwolf.files import plan_bytes, work_list, work_list_bytes

MONDAY = datetime(2026, 3, 2)


def plan_on(machines=("M", "N"), dated=True):
    """Order =1+1 is on the first machine from 6:00 to 8:00, on the second until 9:00, and back from 14:00 to 15:00."""

    def times(**hours):
        twins = {f"{field}_at": f"{MONDAY + timedelta(hours=hour):%FT%T}+01:00" for field, hour in hours.items()}
        return hours | (twins if dated else {})

    work = {"order": "=1+1", "product": "00123", "quantity": 5}
    operation = work | {"batch": 1, "stage": "s", "changeover": 0, "status": "planned", "pinned": False}
    first, second = machines[:2]
    segments = [{"machine": first} | times(start=6, end=6.5), {"machine": first} | times(start=7.5, end=8)]
    delivery = work | {"batches": [1], "late": 0, "expedited": True, "short": 2, "labels": {"Customer": "=Acme"}}
    return {
        "shop": "=shop",
        "version": 2,
        "mode": "initial",
        "reason": "First plan.",
        "backlog": ["9"],
        "held": [{"order": "9", "product": "P", "quantity": 1.5} | times(due=36, expected=30)],
        "violations": [{"kind": "max_wait", "order": "=1+1", "hours": 2}],
        "layout": {"stages": [{"id": "s", "machines": machines}], "start": "2026-03-02T00:00" if dated else None},
        "objectives": {"makespan": 15, "late_orders": 0},
        "operations": [
            operation | {"step": "30", "machine": first} | times(start=14, end=15, changeover_start=13),
            operation | {"step": "10", "machine": first, "segments": segments} | times(start=6, end=8),
            operation | {"step": "20", "machine": second, "run": "r1"} | times(start=8, end=9),
        ],
        "deliveries": [delivery | times(due=24, completion=15)],
    }


def sheets_of(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    rows = {sheet.title: list(sheet.values)[1:] for sheet in book}
    return {title: [dict(zip(heading, row, strict=True)) for row in body] for title, (heading, *body) in rows.items()}


@pytest.mark.parametrize("dated", [False, True])
def test_a_plan_as_csv_lists_operations_by_start(dated):
    first, second, third = csv.DictReader(plan_bytes(plan_on(dated=dated), ".csv").decode().splitlines())
    assert (first["start"], first["order"], "start_at" in first) == ("6", "'=1+1", dated)
    assert (first["step"], second["run"], third["changeover_start"]) == ("10", "r1", "13")
    assert (first["labels.Customer"], json.loads(first["segments"])[1]["start"]) == ("'=Acme", 7.5)


def test_a_plan_as_a_workbook_has_a_safely_named_work_list_for_each_machine():
    sheets = sheets_of(plan_bytes(plan_on(["a/b", "A?B", "summary", "History", "x" * 40, "x" * 41]), "plan.xlsx"))
    names = ["a_b", "A_B (2)", "summary (2)", "History (2)", "x" * 31, "x" * 27 + " (2)"]
    assert list(sheets) == ["Summary", "Deliveries", "Held", "Violations", *names]
    assert list(sheets["a_b"][0].values())[:5] == ["=1+1", 1, "00123", 5, datetime(2026, 3, 2, 6)]
    assert sheets["a_b"][0]["Segments"].startswith("a/b from Mon 2026-03-02 06:00 until Mon 2026-03-02 06:30; ")


def test_a_workbook_shows_the_day_that_the_planner_gave_and_what_is_short_held_or_breached():
    sheets = sheets_of(plan_bytes(plan_on(), ".xlsx"))
    (delivery,), (held,), (violation,) = sheets["Deliveries"], sheets["Held"], sheets["Violations"]
    assert (delivery["Due"], delivery["Short"], delivery["Customer"]) == (MONDAY, 2, "=Acme")
    assert (held["Due"], held["Expected"]) == (datetime(2026, 3, 3, 12), datetime(2026, 3, 3, 6))
    assert violation == {"Kind": "max_wait", "Order": "=1+1", "Hours": 2}


@pytest.mark.parametrize(
    ("start", "until", "steps"),
    [
        (None, None, ["10", "30"]),
        (6, 13, ["10"]),
        (6, 13.5, ["10", "30"]),  # the changeover begins within the period
        (8, 22, ["30"]),
        (6.5, 7.5, []),  # the job is set aside
    ],
)
def test_a_work_list_has_what_touches_its_period(start, until, steps):
    dates = [hour and MONDAY + timedelta(hours=hour) for hour in (start, until)]
    assert [row["step"] for row in work_list(plan_on(), "M", *dates)] == steps
    assert [row["step"] for row in work_list(plan_on(dated=False), "M", start, until)] == steps


def test_a_work_list_gives_the_due_date_the_labels_and_the_next_machine(refusals):
    first, last = sheets_of(work_list_bytes(plan_on(), "M", ".xlsx"))["M"]
    assert (first["Due"], first["Customer"], first["Next machine"], last["Next machine"]) == (
        MONDAY,
        "=Acme",
        "N",
        None,
    )
    assert "did you mean 'M'?" in refusals(work_list, plan_on(), "m")[0]
    assert "no `start`" in refusals(work_list, plan_on(dated=False), "M", MONDAY)[0]

import zipfile
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from shopwolf.files import read_orders, read_shop

HEADINGS = ["Order", "Product", "Quantity", "Due"]
SHEET = "xl/worksheets/sheet1.xml"


def first_order(path):
    return read_orders(path).data["orders"][0]


def formatted(reference, code):
    return lambda book: setattr(book["Orders"][reference], "number_format", code)


def patched(path, old, new):
    """For what Excel writes and openpyxl does not."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[SHEET]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new) if name == SHEET else content)
    return path


def test_an_id_is_what_the_cell_shows(workbook):
    assert first_order(workbook(Orders=[HEADINGS, ["00123", "A", 1]]))["id"] == "00123"
    assert first_order(patched(workbook(Orders=[HEADINGS, [123, "A", 1]]), b">123<", b">123.0<"))["id"] == "123"
    assert first_order(workbook(formatted("A2", "00000"), Orders=[HEADINGS, [123, "A", 1]]))["id"] == "00123"


@pytest.mark.parametrize(
    ("cell", "code", "due"),
    [
        (timedelta(hours=25), "[h]:mm:ss", 25),
        (25 / 24, "h:mm:ss", 25),
        (7.499999999999, "General", 7.5),
        (7.5, '0.0 "days";[Red]-0.0', 7.5),
        (date(2026, 11, 7), "mm-dd-yy", "2026-11-07"),
        (datetime(2026, 11, 7, 16, 30), "d/m/yyyy h:mm", "2026-11-07T16:30:00"),
        ("2026-11-07T00:00", "@", "2026-11-07T00:00"),
    ],
)
def test_dates_and_durations(workbook, cell, code, due):
    assert first_order(workbook(formatted("D2", code), Orders=[HEADINGS, [1, "A", 1, cell]]))["due"] == due


def test_a_date_cell_that_shows_midnight_is_a_bare_date_and_says_so(workbook):
    document = read_orders(workbook(Orders=[HEADINGS, [1, "A", 1, datetime(2026, 11, 7)]]))
    assert document.data["orders"][0]["due"] == "2026-11-07"
    assert "end of that day" in document.warnings[0]


def test_hours_typed_over_a_date_are_not_taken_for_days(workbook, refusals):
    path = workbook(formatted("D2", "yyyy-mm-dd hh:mm"), Orders=[HEADINGS, [1, "A", 1, 40]])
    assert "40 is formatted as a date" in refusals(read_orders, path)[0]


def test_dates_counted_from_1904(workbook):
    path = workbook(lambda book: setattr(book, "epoch", MAC_EPOCH), Orders=[HEADINGS, [1, "A", 1, date(2026, 11, 7)]])
    assert first_order(path)["due"] == "2026-11-07"


def test_a_positive_time_never_rounds_to_zero(workbook):
    def as_duration(book):
        book["Times"]["C2"].number_format = "[h]:mm:ss"

    path = workbook(as_duration, Times=[["Product", "M1", "M2", "M3"], ["A", 1e-9, 1e-13, timedelta(seconds=90)]])
    times = read_shop(path).data["products"][0]["seconds_per_piece"]
    assert times["M1"] == 1e-9 and times["M2"] > 0 and times["M3"] == 90


def test_cells_without_a_usable_value_are_all_named(workbook, refusals):
    rows = [[*HEADINGS, "Notes"], [1, "A", "=2*3", "#N/A", "=1/0"], [date(2026, 1, 2), "A", True], [10**17, "A", 1]]
    faults = refusals(read_orders, workbook(Orders=rows))
    causes = [("C2", "no saved result"), ("D2", "#N/A"), ("A3", "as text"), ("C3", "not a number"), ("A4", "15 digits")]
    for fault, (cell, cause) in zip(faults, causes, strict=True):
        assert fault.startswith(f"plant.xlsx, sheet Orders, cell {cell} ") and cause in fault


def test_a_formula_gives_its_saved_result(workbook):
    path = workbook(Orders=[HEADINGS, [1, "A", "=2*3", '=""']])
    patched(path, b"<f>2*3</f><v />", b"<f>2*3</f><v>6</v>")
    patched(path, b'<c r="D2">', b'<c r="D2" t="str">')
    assert first_order(path) == {"id": "1", "product": "A", "quantity": 6}


def test_cells_merged_downwards_hold_for_each_row_and_sideways_are_refused(workbook, refusals):
    rows = [["Week 45"], HEADINGS, [1, "A", 5, 8], [2, None, 6, 9]]

    def merged(*ranges):
        return workbook(lambda book: [book["Orders"].merge_cells(cells) for cells in ranges], Orders=rows)

    document = read_orders(merged("A1:D1", "B3:B4"))
    assert [order["product"] for order in document.data["orders"]] == ["A", "A"] and not document.warnings
    assert "cell D3 (due): is merged across" in refusals(read_orders, merged("B3:B4", "C3:D3"))[0]


def test_a_million_formatted_empty_rows_are_passed_over(workbook):
    empty = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (row, row) for row in range(3, 1_000_003))
    path = patched(workbook(Orders=[HEADINGS, [1, "A", 1]]), b"</sheetData>", empty + b"</sheetData>")
    assert len(read_orders(path).data["orders"]) == 1


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"</sheetData>", b"<row/>" * 2_000_001 + b"</sheetData>", "too large"),
        (b"<worksheet", b'<!DOCTYPE x [<!ENTITY a "b">]><worksheet', "damaged"),
        (b"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>', "merged"),
        (b'r="A2"', b'r="2"', "damaged"),
    ],
    ids=["swollen", "entities", "merged", "reference"],
)
def test_swollen_and_damaged_workbooks_are_refused(workbook, refusals, old, new, cause):
    assert cause in refusals(read_orders, patched(workbook(Orders=[HEADINGS, [1, "A", 1]]), old, new))[0]


@pytest.mark.parametrize(
    ("name", "content"), [("a.xls", b""), ("a.ods", b""), ("a.xlsx", b"a,b"), ("a.xlsx", b"\xd0\xcf\x11\xe0")]
)
def test_other_formats_come_with_advice(refusals, name, content):
    Path(name).write_bytes(content)
    assert "save it as .xlsx" in refusals(read_shop, name)[0]

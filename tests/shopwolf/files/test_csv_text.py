from pathlib import Path

import pytest

from shopwolf.files import ReadOptions, is_sheet, read_orders

CLEAN = "order,product,quantity,due\n00123,Gehäuse,1200,1.5\n7,B,5,2026-11-07\n"
ORDERS = [
    {"id": "00123", "product": "Gehäuse", "quantity": 1200, "due": 1.5},
    {"id": "7", "product": "B", "quantity": 5, "due": "2026-11-07"},
]


def read(text, encoding="utf-8", options=None):
    Path("new.csv").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return read_orders("new.csv", options or ReadOptions())


def column(heading, *cells, **options):
    """The values read from one column of a file with semicolons."""
    text = f"order;product;quantity;{heading}\n" + "".join(f"{n};A;1;{cell}\n" for n, cell in enumerate(cells))
    return [order.get(heading) for order in read(text, options=ReadOptions(**options)).data["orders"]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_give_the_same_orders(encoding):
    document = read(CLEAN, encoding)
    assert document.data == {"orders": ORDERS}
    assert ["Windows-1252" in warning for warning in document.warnings] == [True] * (encoding == "cp1252")


@pytest.mark.parametrize(("word", "encoding"), [("Корпус", "cp1251"), ("齿轮", "gb18030"), ("歯車", "cp932")])
def test_another_code_page_is_not_taken_for_windows_1252(refusals, word, encoding):
    text = CLEAN.replace("Gehäuse", word)
    [fault] = refusals(read, text, encoding)
    assert fault.startswith("new.csv, line 2") and "--encoding" in fault
    assert read(text, encoding, ReadOptions(encoding=encoding)).data["orders"][0]["product"] == word


def test_utf8_with_a_stray_byte_is_refused(refusals):
    assert refusals(read, CLEAN.encode() + b"8,\xe9,1\n")[0].startswith("new.csv, line 4: byte 0xE9")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace("1.5", "1,5").replace("1200", "1.200"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\r\n,,,\r\n\r\n"),
        CLEAN.replace("due", " Due Date ").replace("quantity", "QTY").replace("order", "Order No."),
        CLEAN.replace("00123", '"=""00123"""').replace("1200", '"1,200"'),
        CLEAN.replace("1.5", "１．５").replace("ä", "a\u0308").replace("B", "B\xa0\x00"),
        CLEAN.replace("7,B", "order,product,quantity,due\n7,B"),
        "Open orders; week 45; all plants\n\n" + CLEAN,
        CLEAN + "Total,,1205,\n",
        "sep=:\r\n" + CLEAN.replace(",", ":"),
    ],
    ids=range(12),
)
def test_untidy_files_give_the_same_orders(text):
    assert read(text).data == {"orders": ORDERS}


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("25:00:00", 25),
        ("7:30", 7.5),
        ("7.499999999999", 7.5),
        ("0.0000000001", 1e-10),
        ("90 min", 1.5),
        ("46333 h", 46333),
        ("−2", -2),
        ("1 234,5", 1234.5),
        ("0,125", 0.125),
        ("-", None),
        ("23.11.2026", "2026-11-23"),
        ("04.03.2026", "2026-03-04"),
        ("4.3.26 14:00", "2026-03-04T14:00:00"),
        ("11/23/2026 4:30 PM", "2026-11-23T16:30:00"),
        ("2026/11/7", "2026-11-07"),
        ("7-Nov-26", "2026-11-07"),
        ("Sat, November 7th, 2026", "2026-11-07"),
        ("2026-11-07 00:00", "2026-11-07T00:00:00"),
        ("2026-11-07 16:00+01:00", "2026-11-07T16:00:00+01:00"),
    ],
)
def test_ways_to_write_a_due_time(cell, value):
    assert column("due", cell) == [value]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("07/11/2026", "--date-order"),
        ("26/11/07", "--date-order"),
        ("1,234", "--decimal"),
        ("1.234", "--decimal"),
        ("31/02/2026", "no such date"),
        ("46333", "lost its format"),
        ("20261107", "lost its format"),
        ("next week", "neither working hours nor a date"),
        ("NaN", "neither"),
        ("1e999", "too large"),
        ("#REF!", "holds the error"),
    ],
)
def test_what_is_unclear_is_refused_by_cell(refusals, cell, cause):
    [fault] = refusals(column, "due", cell)
    assert fault.startswith("new.csv, cell D2 (due): ") and cause in fault


def test_the_rest_of_the_file_or_an_option_settles_dates_and_numbers(refusals):
    assert column("due", "07/11/2026", "23/11/2026")[0] == "2026-11-07"
    assert column("due", "07/11/2026", "11/23/2026")[0] == "2026-07-11"
    assert column("due", "07/11/2026", date_order="mdy") == ["2026-07-11"]
    assert column("due", "04.03.2026", "11/23/2026")[0] == "2026-03-04"
    assert column("due", "04.03.2026", "11.23.2026")[0] == "2026-04-03"
    assert column("due", "04.03.2026", date_order="mdy") == ["2026-04-03"]
    assert len(refusals(column, "due", "23/11/2026", "11/23/2026")) == 2
    assert column("weight", "1,234", "2,5")[0] == 1.234
    assert column("weight", "1,234", "2.5")[0] == 1234
    assert column("weight", "1.234", decimal=",") == [1234]
    assert "--decimal" in refusals(lambda: column("weight", "1.5", decimal=","))[0]


def test_between_commas_a_point_is_decimal_unless_it_looks_like_thousands(refusals):
    assert read("order,product,quantity,due\n1,A,1,1.234\n").data["orders"][0]["due"] == 1.234
    assert "--decimal" in refusals(read, "order,product,quantity\n1,A,1.000\n")[0]


def test_batches_are_a_list():
    assert column("batches", "60 + 40", "60, 40", "100") == [[60, 40], [60, 40], [100]]


def test_all_faults_come_at_once(refusals):
    faults = refusals(read, "order,product,quantity,due\n1,A,many,x\n1.23457E+11,,1,\n3,A,1,1,5\n")
    assert sorted(fault.split()[2].strip(":") for fault in faults) == ["A3", "B3", "C2", "D2", "E4"]


def test_an_unclosed_quote_does_not_swallow_orders(refusals):
    assert refusals(read, CLEAN.replace("Geh", '"Geh'))[0].startswith("new.csv, row 2: is not valid CSV")


@pytest.mark.parametrize("heading", ["Deu", "due dat", "Due (week)"])
def test_a_misspelt_column_is_refused_with_a_suggestion(refusals, heading):
    [fault] = refusals(read, CLEAN.replace("due", heading))
    assert "cell D1" in fault and "did you mean 'Due'?" in fault


def test_a_column_given_twice_is_refused(refusals):
    assert "column D are both Due" in refusals(read, CLEAN.replace("due", "due,Deadline"))[0]


def test_own_columns_become_labels_unless_they_are_marked():
    document = read("order,product,quantity,Notes,# Due (old)\n1,A,2,call first,3\n")
    assert document.data == {"orders": [{"id": "1", "product": "A", "quantity": 2, "labels": {"Notes": "call first"}}]}
    [warning] = document.warnings
    assert "no column is Due" in warning and "'Notes'" in warning and "old" not in warning


@pytest.mark.parametrize(("text", "cause"), [("", "no orders"), ("1,A,2\n", "no row of headings")])
def test_a_file_without_orders_is_refused(refusals, text, cause):
    assert cause in refusals(read, text)[0]


def test_sheets_are_known_by_their_names():
    assert [is_sheet(name) for name in ("a.XLSX", "a.tsv", "a.xls", "a.jsonl", "-")] == [True] * 3 + [False] * 2

import io
import math
import subprocess
import sys
from pathlib import Path

import pytest

from domain.faults import Fault
from shopwolf.files import ReadOptions, read_events, read_shop

WIDE = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]


def saved(text, name="shop.json", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


@pytest.mark.parametrize("encoding", WIDE)
def test_any_unicode_encoding_and_line_end_gives_the_same(encoding):
    assert read_shop(saved('\r\n{"id":\r\n "Süd"}\r\n', encoding=encoding)).data == {"id": "Süd"}
    events = read_events(saved('{"id": "ä"}\r\n\r\n{"id": "b"}\r\n', "e.jsonl", encoding))
    assert [(event, event.place) for event in events] == [
        ('{"id": "ä"}', "e.jsonl, line 1"),
        ('{"id": "b"}', "e.jsonl, line 3"),
    ]


@pytest.mark.parametrize(
    ("text", "start", "cause"),
    [
        ('{\n "id": "a",\n}', "shop.json, line 3, column 1", "remove the comma"),
        ("{'id': 1}", "shop.json, line 1, column 2", "double quotes"),
        ('{"id": ', "shop.json, line 1, column 8", "ends too soon"),
        ('{"a": {"id": 1},\n "id": 1, "\\u0069d": 2}', "shop.json, line 2, column 11", "'id' appears twice"),
        ("[" * 100_000, "shop.json, line 1, column 101", "nested"),
        ('{"a": ' + "9" * 100_000 + "}", "shop.json, line 1, column 7", "too long"),
        (" \n", "shop.json", "is empty"),
        ("[]", "shop.json", "one JSON object"),
    ],
    ids=range(8),
)
def test_bad_json_is_named_by_line_and_column(refusals, text, start, cause):
    [fault] = refusals(read_shop, saved(text))
    assert fault.startswith(f"{start}: ") and cause in fault


def test_nan_is_left_for_validation_to_name_by_field():
    document = read_shop(saved('{"orders": [{"due": NaN}]}'))
    assert math.isnan(document.data["orders"][0]["due"])
    assert document.locate(Fault("orders[0].due", "no")) == Fault("shop.json: orders[0].due", "no")


def test_missing_unreadable_and_oversized_files_are_bad_input(refusals):
    assert refusals(read_shop, "none.json") == ["none.json: there is no such file"]
    assert "cannot be read" in refusals(read_events, ".")[0]
    with open("big.json", "wb") as file:
        file.truncate(33 * 2**20)
    assert "32 MB" in refusals(read_shop, "big.json")[0]


@pytest.mark.parametrize(
    ("text", "events"),
    [
        ('[\n {"id": 1},\n {"id": [2]}\n]\n', ['{"id": 1}', '{"id": [2]}']),
        ('{\n "id": 1\n}\n', ['{\n "id": 1\n}']),
        ('{\n "id": 1\n}\n{\n "id": 2\n}', ['{\n "id": 1\n}', '{\n "id": 2\n}']),
        ('{"id": "a\u2028b"}\nnonsense\n', ['{"id": "a\u2028b"}', "nonsense"]),
        ('{"id": 1}\n\ufeff{"id": 2}\n', ['{"id": 1}', '{"id": 2}']),
        ('[1, 2\n{"id": 1}\n', ["[1, 2", '{"id": 1}']),
        ("[]", []),
        ("", []),
    ],
)
def test_events_come_as_lines_an_array_or_objects(text, events):
    assert read_events(saved(text, "events.jsonl")) == events


def test_a_malformed_line_on_standard_input_is_passed_on_with_its_place(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b'{"id": \n{"id": 2}\n')))
    bad, good = read_events("-")
    assert (bad, bad.place, good) == ('{"id":', "standard input, line 1", '{"id": 2}')


@pytest.mark.parametrize("text", ['{\n "id": 1\n "data": {}\n}', '[\n{"id": 1}\n{"id": 2}\n]'])
def test_a_broken_document_is_not_taken_for_lines(refusals, text):
    assert refusals(read_events, saved(text, "e.json"))[0].startswith("e.json, line 3, column ")


def test_an_event_that_gives_a_key_twice_is_not_sent(refusals):
    [fault] = refusals(read_events, saved('{"id": 1}\nbad\n  {"id": 2, "id": 3}\n', "e.jsonl"))
    assert fault.startswith("e.jsonl, line 3, column 13: the key 'id' appears twice")


def test_events_in_a_code_page_need_its_name(refusals):
    path = saved('{"id": "ä"}', "e.jsonl", "cp1252")
    assert "--encoding" in refusals(read_events, path)[0]
    assert "not an encoding" in refusals(read_events, path, ReadOptions(encoding="klingon"))[0]
    assert read_events(path, ReadOptions(encoding="cp1252")) == ['{"id": "ä"}']


def test_importing_loads_nothing_heavy(pytestconfig):
    code = "import sys, shopwolf.files; sys.exit(bool({'openpyxl', 'numba'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=pytestconfig.rootpath)

"""The forms of an event that CloudEvents and RFC 3339 allow besides the usual one."""

import base64
import json

import pytest

from events.reader import read_event


def read(**attributes):
    return read_event(json.dumps({"id": "1", "type": "clock.ticked", "subject": "shop", **attributes}).encode())


def encoded(text):
    return base64.b64encode(text.encode()).decode()


def test_data_may_come_in_base64():
    assert read(data_base64=encoded('{"at": 3}')) == read(data={"at": 3}) != read()


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"data_base64": "not base64"}, "Base64"),
        ({"data_base64": 7}, "Base64"),
        ({"data_base64": encoded("<a/>")}, "not JSON"),
        ({"data_base64": encoded("[]")}, "JSON object"),
        ({"data_base64": encoded("{}"), "data": {}}, "together"),
    ],
)
def test_base64_that_holds_no_data_is_refused_and_never_ignored(attributes, words):
    (fault,) = read(**attributes).faults
    assert fault.field == "data_base64" and words in fault.message


def test_a_leap_second_is_the_end_of_its_minute():
    assert read(time="2016-12-31T23:59:60.5Z") == read(time="2016-12-31T23:59:59.999Z")
    assert not read(time="2016-12-31T23:59:60Z").faults and read(time="2016-12-31T23:59:61Z").faults

import re
import subprocess
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from shopwolf.drawing import plan_svg, report_html
from shopwolf.drawing.pages import MOST_CHARTS
from tests.support.shops import Run, gear, gear_events, order, product, shop


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def story():
    run = Run(gear(solver={"evaluations": 2000}))
    for event in gear_events("story"):
        run.play(event)
    run.send("clock.ticked", at=25)
    run.refuse("order.cancelled", order="nobody's")
    return run


def test_the_svg_is_well_formed_and_has_every_operation(story):
    root = ElementTree.fromstring(plan_svg(story.plan))
    assert root.tag == "{http://www.w3.org/2000/svg}svg"
    assert sum(node.get("class", "").startswith("op ") for node in root.iter()) == len(story.plan["operations"])


def test_the_report_tells_every_answer_and_draws_every_version(story):
    page = Page(report_html(story.messages))
    assert page.tags.count("figure") == story.plan["version"]
    for data in (message["data"] for message in story.messages):
        assert (data.get("reason") or data["errors"][0]["message"]) in page.text
        assert data.get("disturbance_degree") is None or f"S {data['disturbance_degree']:,.1%}" in page.text


def test_the_report_needs_nothing_else(story):
    source = report_html(story.messages)
    assert not {"src", "href"} & Page(source).attributes
    assert all(f'id="{name[1:]}"' in source for name in re.findall(r"url\((.*?)\)", source))


def test_a_bare_message_will_do(story):
    page = Page(report_html([{"type": "schedule.published", "subject": "gear", "data": story.plan}]))
    assert page.tags.count("figure") == 1


def test_a_long_replay_keeps_all_decisions_and_few_charts(story):
    messages = [story.messages[0] | {"data": story.plan | {"version": version}} for version in range(1, 501)]
    source = report_html(messages)
    assert source.count("<section>") == 500 and source.count("<figure>") == MOST_CHARTS
    assert "Version 1 by machine" in source and "Version 500 by machine" in source
    assert len(source) < 5_000_000


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", '"><b onload="x">', "]]>&amp;</style></title>", "=1+1"])
def test_users_text_stays_text(name):
    stages, products = {name: [f"{name}!"]}, [product(name, **{name: 1})]
    run = Run(shop(order(name, name, due=0), stages=stages, products=products, id=name))
    run.refuse("order.cancelled", order=f"{name}?")
    page, picture = Page(report_html(run.messages)), ElementTree.fromstring(plan_svg(run.plan))
    assert "script" not in page.tags and "onload" not in page.attributes
    assert f"Order {name}, batch 1" in page.text
    assert name in {node.get("data-order") for node in picture.iter()}


def test_characters_that_xml_forbids_are_replaced(story):
    name = "a\x00\x1b\ud800\ufffe\uffffz"
    plan = story.plan | {"shop": name, "operations": [op | {"order": name} for op in story.plan["operations"]]}
    assert "a�����z" in "".join(ElementTree.fromstring(plan_svg(plan).encode()).itertext())
    assert b"\x00" not in report_html([{"type": "schedule.published", "subject": name, "data": plan}]).encode()


def test_drawing_loads_neither_the_solver_nor_the_web_server():
    check = "import sys, shopwolf.drawing; sys.exit(bool({'numba', 'fastapi'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0

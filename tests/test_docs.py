"""The examples in the docs work, and what the docs point at exists."""

import json
import re
import shlex
from pathlib import Path

import pytest

import shopwolf
from events.incoming import EVENT_TYPES
from shopwolf.cli import main
from shopwolf.cli.parser import build_parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return (ROOT / "docs" / page).read_text()


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


def test_the_tutorial(live, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SHOPWOLF_REDIS", live.url)
    for name, text in zip(("bakery.json", "day.jsonl"), blocks("tutorial.md", "json"), strict=True):
        Path(name).write_text(text)
    commands = [shlex.split(line)[1:] for block in blocks("tutorial.md", "sh") for line in block.splitlines()]
    assert [main(command) for command in commands] == [0] * 7
    assert "rejected" not in capsys.readouterr().out
    assert live.client.plan("bakery")["version"] == 3


def test_the_python_examples(live):
    names = {}
    for block in blocks("python.md", "python"):
        exec(block.replace("redis://127.0.0.1:6379/0", live.url), names)
    assert names["offer"]["shop"] == "tiny"


def test_the_example_shop_and_the_example_event():
    assert shopwolf.solve(json.loads(blocks("shop.md", "json")[0]))["objectives"]["late_orders"] == 0
    sent = shlex.split(blocks("events.md", "text")[0])[-1]
    answer = shopwolf.replay(ROOT / "shopwolf/examples/gear/shop.json", [sent], evaluations=200)[-1]
    assert (answer["type"], answer["data"]["causes"]) == ("schedule.published", ["e1"])


def test_every_event_command_and_public_name_is_documented():
    commands = re.findall(r"^    (\w+) ", build_parser().format_help(), re.MULTILINE)
    methods = [name for name in vars(shopwolf.Client) if not name.startswith("_")]
    assert len(commands) > 10
    for page, names in (
        ("events.md", EVENT_TYPES),
        ("commands.md", commands),
        ("python.md", shopwolf.__all__ + methods),
    ):
        assert [name for name in names if f"`{name}" not in text_of(page)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    for name in re.findall(r"`((?:domain|events|workers|shopwolf|tests|benchmarks)/[\w/.-]*\.\w+)`", text):
        assert (ROOT / name).exists(), name

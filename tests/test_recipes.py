"""Each recipe in docs/recipes.md, typed in from the page, gives the plan that the page shows."""

import csv
import json
import re
import shlex
from datetime import datetime
from pathlib import Path

import pytest

from shopwolf.cli import main

INTRODUCTION, *SECTIONS = (Path(__file__).parents[1] / "docs" / "recipes.md").read_text().split("\n## ")
RECIPES = {section.partition("\n")[0]: section for section in SECTIONS}


def tables(text):
    """Each table's rows, by the bold name above it. The one with no name is the plan."""
    found = re.findall(r"(?:^\*\*(.+)\*\*\n\n)?((?:^\|.*\n)+)", text, re.MULTILINE)
    return {
        name: [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines() if "---" not in line]
        for name, table in found
    }


def commands(text):
    return [shlex.split(line)[1:] for line in re.findall(r"^shopwolf .*", text, re.MULTILINE)]


def clock(text):
    return f"{datetime.fromisoformat(text):%a %H:%M}"


@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe_gives_the_plan_that_it_shows(title, request, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sheets = tables(INTRODUCTION) | tables(RECIPES[title])
    _, *expected = sheets.pop("")
    Path("plant").mkdir()
    for name, rows in sheets.items():
        with open(name if name.endswith(".csv") else f"plant/{name}.csv", "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    if own := commands(RECIPES[title]):
        monkeypatch.setenv("SHOPWOLF_REDIS", request.getfixturevalue("live").url)
    *steps, last = [*own, ["plan", "plant"]] if own else commands(INTRODUCTION)

    assert [main(command) for command in (*steps, [*last, "--out", "plan.json"])] == [0] * (len(steps) + 1)

    assert "warning" not in capsys.readouterr().err
    operations = json.loads(Path("plan.json").read_text())["operations"]
    planned = [[op["order"], op["step"], clock(op["start_at"]), clock(op["end_at"])] for op in operations]
    steps_shown = {row[1] for row in expected}
    assert sorted(row for row in planned if row[1] in steps_shown) == expected

"""The board on seeded plants with untidy floors: each event is previewed and then applied, and all is drawn."""

import random

import pytest

from domain.faults import InputError
from shopwolf.board.load import load_table
from shopwolf.board.panels.attention import attention_panel
from shopwolf.board.panels.orders import orders_panel
from shopwolf.board.panels.selection import selection_panel
from shopwolf.board.panels.station import station_panel
from shopwolf.board.panels.what_if import what_if_panel
from shopwolf.board.panels.work import work_panel
from shopwolf.board.present import as_it_stands
from shopwolf.board.previews import preview
from shopwolf.board.scene import Scene
from shopwolf.board.search import Found
from shopwolf.board.shifts import shifts_ahead
from shopwolf.drawing.gantt import gantt
from shopwolf.drawing.periods import time_of
from shopwolf.drawing.work import key_of, machines_of
from tests.support.random_floors import FloorStory, random_floor
from tests.support.shops import Run, event

NOT_PREVIEWED = ("changes.applied", "shop.configured", "plan.adopted")


def places(plan):
    """Of the work still to do. In a shop without dates, times are sent as hours with six decimals."""
    ahead = (op for op in plan["operations"] if op["status"] != "done")
    return {key_of(op): (op["machine"], time_of(op, "start"), time_of(op, "end")) for op in ahead}


def look_at(scene, rng):
    plan = scene.plan
    for view in ("machine", "order"):
        drawn = gantt(plan, 1000, 500, view, None, live=True).body.content
        assert drawn.count('class="op ') == sum(len(op.get("segments") or [op]) for op in plan["operations"])
    assert all(load.share <= 1.001 for row in load_table(plan).rows if not row.is_crew for load in row.days)
    assert attention_panel(plan) and orders_panel(plan, "due", False, True)
    assert work_panel(scene, Found(None, None), rng.choice(shifts_ahead(scene.state)))
    for machine in machines_of(plan):
        assert machine in station_panel(scene, machine)
    for op in rng.sample(plan["operations"], min(len(plan["operations"]), 3)):
        assert selection_panel(scene, *key_of(op))["operation"]["machine"] == op["machine"]
    for row in plan["held"]:
        assert selection_panel(scene, row["order"], None, None)["order"]["quantity"]


@pytest.mark.parametrize("seed", range(6))
def test_apply_publishes_what_was_previewed_and_every_panel_can_show_it(seed):
    rng = random.Random(seed)
    definition = random_floor(rng)
    run, story = Run(definition), FloorStory(rng, definition)
    for _ in range(15):
        sent = story.next(run.plan)
        if "at" in sent["data"]:
            run.play(event("clock.ticked", run.name, at=sent["data"]["at"]))
        if sent["type"] in NOT_PREVIEWED:
            run.play(sent)
            continue
        try:
            answer, state = preview(run.state, run.plan, [{"type": sent["type"], "data": sent["data"]}], None, None)
        except InputError:
            continue
        assert what_if_panel(Scene(answer["plan"], state, run.state, answer, answer["id"]))
        applied = run.play(answer["apply"] | {"id": sent["id"]})
        assert "errors" not in applied, sent
        shown = as_it_stands(run.state, run.plan)
        assert places(shown) == {key: pytest.approx(place, abs=1e-4) for key, place in places(answer["plan"]).items()}
        look_at(Scene(shown, run.state, run.state), rng)

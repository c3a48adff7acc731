"""Random shops and event streams. `Run` puts every answer through the audit."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from domain.repair.backlog import with_backlog
from events.explanations import explanations
from events.incoming import EVENT_TYPES
from events.store import codec
from shopwolf import InputError
from shopwolf.files import Document
from shopwolf.local import check_shop
from shopwolf.story import configuring, encoded
from tests.support.audit import Audit, check_constraints
from tests.support.audit.explanations import check_explanations
from tests.support.mishaps import solver_fails, solver_is_slow
from tests.support.random_floors import FloorStory, random_floor
from tests.support.random_plants import PlantStory, random_plant
from tests.support.random_shops import FLOOR_EVENTS, ORDER_EVENTS, Story, random_shop
from tests.support.shops import Run, event, order


def played(run, story, events):
    for _ in range(events):
        sent = story.next(run.plan)
        if "errors" not in run.play(sent) and sent["type"] == "shop.configured":
            story.shop = {name: value for name, value in sent["data"].items() if name != "at"}
    return run


def play(seed, floor, events=25):
    rng = random.Random(seed)
    shop = random_shop(rng, floor=floor)
    return played(Run(shop), Story(rng, shop, ORDER_EVENTS + FLOOR_EVENTS * floor), events)


def plants(seeds, make=random_plant, story=PlantStory):
    """Each plant with its story, but for the few that could never be planned."""
    for rng in map(random.Random, seeds):
        plant = make(rng)
        try:
            check_shop(Document(plant, "plant"), encoded(configuring({"clock": "event"} | plant, "setup")))
        except InputError:
            continue
        yield plant, story(rng, plant)


def check_answers_about(run):
    check_explanations(run.audit.latest, explanations(run.state))
    stored = {name: codec.encode(name, value) for name, value in codec.split(run.state).items()}
    assert codec.join({name: codec.decode(name, text) for name, text in stored.items()}) == run.state


@pytest.mark.parametrize(("floor", "repairs"), [(False, set()), (True, {"right_shift"})])
def test_every_answer_passes_the_audit_in_every_mode(floor, repairs):
    modes = Counter(message["data"].get("mode") for seed in range(30) for message in play(seed, floor).messages)
    assert {mode for mode, count in modes.items() if count >= 5} >= {
        *("initial", "hold", "remove", "left_shift", "partial", "complete", None),
        *repairs,
    }


@pytest.mark.parametrize("seed", range(1000, 1020))
def test_a_flow_shop_is_explained_truly_and_stored_whole(seed):
    check_answers_about(play(seed, floor=True, events=15))


def test_the_forecast_of_held_orders_is_the_same_however_they_came():
    compared = 0
    for plant, story in plants(range(200, 215)):
        run = Run(plant | {"policy": {"preset": "paper", "threshold": 1e6}})
        for number in range(6 if plant["orders"] else 0):
            like = story.rng.choice(plant["orders"])
            new = order(f"held-{number}", like["product"], like["quantity"], due=story.rng.randint(1, 500))
            run.play(event("order.inserted", plant["id"], orders=[new]))
            afresh = replace(run.state, shop=replace(run.state.shop))  # a copy of the shop remembers nothing
            assert with_backlog(run.state) == with_backlog(afresh)
            compared += len(run.state.backlog) > 2
    assert compared > 30


def test_plants_with_every_feature_pass_the_audit_under_every_event():
    seen = Counter()
    for plant, story in [*plants(range(30)), *plants(range(50, 80), random_floor, FloorStory)]:
        run = played(Run(plant), story, 20)
        check_answers_about(run)
        seen.update(kind for _, kind, _, _ in run.audit.facts.log)
        seen.update(message["data"].get("mode") for message in run.messages)
    assert seen.keys() >= {*EVENT_TYPES, "hold", "remove", "left_shift", "right_shift", "partial", "complete"}


def test_the_simple_repair_passes_the_audit_when_every_solve_fails(monkeypatch):
    monkeypatch.setattr("domain.offline.resume", solver_fails)
    runs = [played(Run(plant), story, 15) for plant, story in plants(range(100, 125))]
    assert sum("simple repair" in m["data"].get("reason", "") for run in runs for m in run.messages) >= 50


def test_a_plan_that_comes_late_gives_way_to_the_work_begun_meanwhile(monkeypatch):
    """An event and its plan are at different times here, which only the audit's constraints allow for.

    The audit takes a calendar to change at the time of the plan, so these plants keep theirs.
    """
    monkeypatch.setattr("domain.offline.resume", solver_is_slow)
    monkeypatch.setattr(Audit, "checks", (check_constraints,))
    dated = [(plant, story) for plant, story in plants(range(200, 225)) if story.dated]
    for plant, story in dated:
        plant["clock"], story.kinds = "wall", [kind for kind in story.kinds if kind != "configure"]
        played(Run(plant, wall=lambda story=story: story.instant), story, 15)
    assert len(dated) >= 10

"""Random shops and event streams. `Run` puts every answer through the audit."""

import random
from collections import Counter

import pytest

from events import views
from events.store import codec
from shopwolf.local import LocalService
from shopwolf.story import configuring, encoded
from tests.support.audit.explanations import check_explanations
from tests.support.random_plants import PlantStory, random_plant
from tests.support.random_shops import FLOOR_EVENTS, ORDER_EVENTS, Story, random_shop
from tests.support.shops import Run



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


def play_plant(seed, events=20):
    """None for a plant that is refused, as one that could never be planned."""
    rng = random.Random(seed)
    plant = random_plant(rng)
    (answer, *_) = LocalService().answer(encoded(configuring(plant | {"orders": []}, "trial")))
    return None if answer["type"] == "event.rejected" else played(Run(plant), PlantStory(rng, plant), events)


@pytest.mark.parametrize(("floor", "repairs"), [(False, set()), (True, {"right_shift"})])
def test_every_answer_passes_the_audit_in_every_mode(floor, repairs):
    modes = Counter(message["data"].get("mode") for seed in range(50) for message in play(seed, floor).messages)
    assert {mode for mode, count in modes.items() if count >= 5} >= {
        *("initial", "hold", "remove", "left_shift", "partial", "complete", None),
        *repairs,
    }


@pytest.mark.parametrize("first_seed", [0, 40])
def test_plants_pass_the_audit_with_every_feature_and_every_event(first_seed):
    seen = Counter()
    for run in filter(None, map(play_plant, range(first_seed, first_seed + 40))):
        explanations = views.explanations(run.state)
        check_explanations(run.audit.latest, explanations)
        check_stored(run.state)
        seen.update(kind for _, kind, _, _ in run.audit.facts.log)
        seen.update(message["data"].get("mode") for message in run.messages)
        seen.update(part["kind"] for each in explanations for part in each["parts"])
    modes = {"hold", "left_shift", "right_shift", "partial", "complete"}
    assert seen.keys() >= {*modes, *EVENT_TYPES, "crew", "shift", "part", "cooling"}


@pytest.mark.parametrize("seed", range(1000, 1020))
def test_a_flow_shop_is_explained_truly_and_stored_whole(seed):
    run = play(seed, floor=True, events=15)
    check_explanations(run.audit.latest, views.explanations(run.state))
    check_stored(run.state)


def check_stored(state):
    stored = {name: codec.encode(name, value) for name, value in codec.split(state).items()}
    assert codec.join({name: codec.decode(name, text) for name, text in stored.items()}) == state

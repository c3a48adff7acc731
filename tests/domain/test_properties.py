"""Random shops and event streams. `Run` puts every answer through the audit."""

import random
from collections import Counter

import pytest

from events import views
from events.store import codec
from tests.support.random_shops import FLOOR_EVENTS, ORDER_EVENTS, Story, random_shop
from tests.support.shops import Run


def play(seed, floor, events=25):
    rng = random.Random(seed)
    shop = random_shop(rng, floor=floor)
    run, story = Run(shop), Story(rng, shop, ORDER_EVENTS + FLOOR_EVENTS * floor)
    for _ in range(events):
        sent = story.next(run.plan)
        if "errors" not in run.play(sent) and sent["type"] == "shop.configured":
            story.shop = {name: value for name, value in sent["data"].items() if name != "at"}
    return run


@pytest.mark.parametrize(("floor", "repairs"), [(False, set()), (True, {"right_shift"})])
def test_every_answer_passes_the_audit_in_every_mode(floor, repairs):
    modes = Counter(message["data"].get("mode") for seed in range(120) for message in play(seed, floor).messages)
    assert {mode for mode, count in modes.items() if count >= 10} >= {
        *("initial", "hold", "remove", "left_shift", "partial", "complete", None),
        *repairs,
    }


@pytest.mark.parametrize("seed", range(1000, 1030))
def test_the_parts_of_an_explanation_add_up(seed):
    run = play(seed, floor=True, events=12)
    explanations = views.explanations(run.state)
    assert {each["order"] for each in explanations} == {row["order"] for row in run.plan["deliveries"]}
    for each in explanations:
        assert sum(part["hours"] for part in each["parts"]) == pytest.approx(each["completion"], abs=1e-4)
        assert sum(each["totals"].values()) == pytest.approx(each["completion"], abs=1e-4)


@pytest.mark.parametrize("seed", range(2000, 2020))
def test_any_state_is_stored_and_read_back_whole(seed):
    state = play(seed, floor=True).state
    stored = {name: codec.encode(name, value) for name, value in codec.split(state).items()}
    assert codec.join({name: codec.decode(name, text) for name, text in stored.items()}) == state

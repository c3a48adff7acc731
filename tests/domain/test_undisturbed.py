"""Passing over undisturbed work makes a repair quicker, and changes nothing in its result."""

import random
from collections import Counter

from domain.engine import decide, resume
from domain.repair import mend
from domain.repair.history import draft
from domain.repair.undisturbed import Undisturbed
from events.messages import as_dict, message_of
from events.reader import read_event
from shopwolf.story import configuring, encoded
from tests.support.random_plants import PLANT_EVENTS, PlantStory, random_plant

SEEDS = range(40)


def play(seed):
    """Every solve is left out, so that the plans are those of the repairs."""
    rng = random.Random(seed)
    plant = random_plant(rng) | {"clock": "event"}
    story, state = PlantStory(rng, plant, [*PLANT_EVENTS, *["report"] * len(PLANT_EVENTS)]), None
    sent = configuring(plant, "setup")
    for _ in range(20):
        taken = 0
        while not taken:
            state, answers, taken = decide(state, [read_event(encoded(sent))], 0)
            if state is None:  # the plant is refused
                return
            if state.request:
                state, answers, _ = resume(state, [], 0)
            for answer in answers:
                if (message := as_dict(message_of(answer, "shop", 0)))["type"] == "schedule.published":
                    plan = message["data"]
        sent = story.next(plan)


def test_a_report_gives_the_plan_that_placing_everything_again_gives(monkeypatch):
    verdicts, stays = Counter(), Undisturbed.stays

    def counting(*arguments):
        verdicts[verdict := stays(*arguments)] += 1
        return verdict

    def both_ways(state, changed, since, ranks, feasible):
        quick = mend.mend(state, changed, since, ranks, feasible)
        assert quick == mend.mend(state, changed, since, ranks)
        return quick

    monkeypatch.setattr(Undisturbed, "stays", counting)
    monkeypatch.setattr(draft, "mend", both_ways)
    for seed in SEEDS:
        play(seed)
    assert verdicts[True] > 200

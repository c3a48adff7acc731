"""What the policy relies on the solver for."""

import random

from tests.support.random_shops import ORDER_EVENTS, Story, random_shop
from tests.support.shops import Run, order, shop


def test_an_expedited_date_comes_before_any_weight():
    for weight in (100, 1e6):
        run = Run(shop(order("a", quantity=2, due=2, weight=weight), order("b", quantity=2, due=9)))
        run.send("order.expedited", order="b", due=2)
        assert run.span("b") == (0, 2)


def test_an_order_with_no_due_date_is_never_put_off_to_lower_the_delivery_deviation():
    for seed in (45, 57, 128):
        rng = random.Random(seed)
        definition = random_shop(rng)
        run, story = Run(definition), Story(rng, definition, ORDER_EVENTS)
        for _ in range(25):
            run.play(story.next(run.plan))
            assert max(each["makespan"] for each in run.plan["front"]) < 1000

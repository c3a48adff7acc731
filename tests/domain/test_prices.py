"""Moves have a price, and room on the floor is used."""

import pytest

from domain.policy.prices import PriceList
from domain.time.units import HOUR
from tests.support.shops import Run, order, shop

TWINS = {"s": ["M", "N"]}


def queue(**policy):
    """One machine: `a` runs until 10, and then eight jobs of an hour that have plenty of time."""
    others = (order(f"b{number}", due=100) for number in range(8))
    return Run(shop(order("a", quantity=10, due=10), *others, policy=policy))


def rush(run, due):
    return run.send("order.inserted", at=1, orders=[order("rush", quantity=2, due=due)])


def test_lateness_that_is_saved_must_pay_for_the_moves():
    cheap, dear = queue(), queue(move_price=100)
    assert (rush(cheap, 5)["mode"], cheap.span("rush")) == ("complete", (10, 12))
    answer = rush(dear, 5)
    assert (answer["mode"], dear.span("rush")) == ("partial", (18, 20))
    assert "would save too little for what it moves" in answer["reason"]


def test_an_order_that_can_be_on_time_is_at_any_price():
    run = queue(move_price=100)
    assert (rush(run, 12)["objectives"]["tardiness"], run.span("rush")) == (0, (10, 12))


def test_an_expedited_date_comes_first_at_any_price():
    run = queue(move_price=100)
    last = max((f"b{number}" for number in range(8)), key=run.span)
    run.send("order.expedited", at=1, order=last, due=5)
    assert run.span(last) == (10, 11)


def test_the_papers_rules_know_no_price():
    run = queue(preset="paper", prefer="due_dates", move_price=100, threshold=0)
    assert "the new plan" not in (answer := rush(run, 5))["reason"]
    assert (answer["mode"], run.span("rush")) == ("complete", (10, 12))


def test_the_reason_says_what_the_plan_cost():
    run = Run(shop(order("a", quantity=10, due=10), order("b", quantity=2, due=12), order("c", quantity=3, due=50)))
    answer = run.send("order.inserted", at=1, orders=[order("rush", quantity=2, due=12, weight=5)])
    assert answer["reason"].endswith("the new plan moves 2 operations, makes order b late and ends 2 h later.")


def test_a_move_in_the_next_shift_costs_more_than_one_in_three_weeks():
    state = Run(shop(order("soon", release=2), order("far", release=500), order("last", release=900))).state
    prices, end = PriceList(state), 901 * HOUR

    def cost(name, hours):
        op = state.plan[name, 1, "s"]
        return prices.cost([(op.key, op.machine, op.start + int(hours * HOUR))], end, 0)

    assert cost("soon", 3) > 3 * cost("far", 3)
    assert cost("far", 3) > 4 * cost("far", 0.5) > cost("far", 0) == 0


def behind_a_weighty_order(**policy):
    first = order("a", quantity=5, due=5, weight=9, release=1)
    return Run(
        shop(first, order("b", quantity=5, due=7, release=1), order("c", quantity=20, due=99, release=1), policy=policy)
    )


@pytest.mark.parametrize(
    ("kind", "data"), [("order.cancelled", {}), ("order.changed", {"due": 90}), ("order.expedited", {"due": 90})]
)
def test_a_late_order_gets_the_room_that_another_gives_up(kind, data):
    run = behind_a_weighty_order()
    assert run.span("b") == (6, 11)
    answer = run.send(kind, at=0, order="a", **data)
    assert (run.span("b")[1] <= 7, answer["objectives"]["tardiness"]) == (True, 0)


def test_under_the_papers_rules_a_small_cancellation_moves_nothing():
    run = behind_a_weighty_order(preset="paper", prefer="due_dates", threshold=9)
    was = run.span("b")
    assert (run.send("order.cancelled", at=0, order="a")["mode"], run.span("b")) == ("remove", was)


def test_room_that_helps_no_late_order_leaves_the_plan_standing():
    run = Run(shop(order("late", quantity=5, due=2), order("other", quantity=5, due=20)))
    version = run.plan["version"]
    answer = run.send("order.expedited", at=1, order="other", due=30)
    assert (answer["mode"], run.plan["version"], run.state.request) == ("hold", version, None)


def test_work_does_not_wait_for_days_beside_an_idle_twin():
    run = Run(shop(*(order(name, quantity=4) for name in "abcd"), stages=TWINS))
    answer = run.send("machine.down", at=0, machine="M", until=200)
    assert {op["machine"] for op in answer["operations"]} == {"N"}
    assert "replanning moves less" in answer["reason"]


def test_a_short_stop_is_waited_out_beside_a_twin():
    run = Run(shop(*(order(name, quantity=4) for name in "abcd"), stages=TWINS))
    assert run.send("machine.down", at=0, machine="M", until=3)["mode"] == "right_shift"

"""Which mode is picked, and what it moves."""

import pytest
from pytest import approx

from tests.support.shops import Run, order, product, shop

PAPER = {"preset": "paper"}


def queue_of(*sizes, **policy):
    """Orders a, b, ... in that sequence on one machine, each just on time."""
    ends = [sum(sizes[: n + 1]) for n in range(len(sizes))]
    orders = [order(name, quantity=size, due=end) for name, size, end in zip("abcde", sizes, ends, strict=False)]
    return Run(shop(*orders, policy=policy))


def test_a_small_order_with_time_to_spare_waits_for_the_cycle_to_end():
    run = queue_of(5, 5)
    held = run.send("order.inserted", at=2, orders=[order("n", due=22)])
    # α 1.5 × β (1 + 1/20) × 1 h, over the 8 h that are left
    assert (held["mode"], held["backlog"], held["disturbance_degree"]) == ("hold", ["n"], approx(1.5 * 1.05 / 8))
    run.send("clock.ticked", at=10.5)
    assert (run.plan["mode"], run.plan["causes"], run.plan["at"], run.plan["cycle_end"]) == ("complete", [], 10, 11)
    assert [op["order"] for op in run.plan["operations"]] == ["n"]
    assert run.plan["objectives"]["scheme_deviation"] == 1


def test_the_paper_holds_an_order_that_waiting_makes_late_and_the_guard_does_not():
    rush = {"at": 1, "orders": [order("n", due=7, weight=9)]}
    assert queue_of(5, 5, **PAPER).send("order.inserted", **rush)["mode"] == "hold"
    run = queue_of(5, 5)
    answer = run.send("order.inserted", **rush)
    assert answer["disturbance_degree"] < 1
    assert "waiting for the cycle to end would make order n late" in answer["reason"]
    assert (answer["mode"], run.span("n"), run.span("b")) == ("complete", (5, 6), (6, 11))


def test_an_order_that_fits_into_idle_time_moves_nothing():
    run = Run(shop(order("a", quantity=2), order("b", quantity=2, release=5), policy={"threshold": 0}))
    answer = run.send("order.inserted", at=1, orders=[order("n", quantity=3, due=5)])
    assert (answer["mode"], run.span("n"), answer["objectives"]["scheme_deviation"]) == ("partial", (2, 5), 1)
    assert answer["changes"] == [{"order": "n", "batch": 1, "step": "s", "stage": "s", "change": "added"}]


def test_a_new_order_takes_the_first_idle_time_that_it_fits():
    run = Run(shop(order("a", release=3), order("b", release=9), policy={"threshold": 0}))
    run.send("order.inserted", orders=[order("n", quantity=2, due=50)])
    assert run.span("n") == (0, 2)


def test_a_late_partial_plan_stands_if_replanning_does_no_better():
    run = queue_of(5, 1)
    answer = run.send("order.inserted", at=1, orders=[order("n", due=6)])
    assert (answer["mode"], run.span("n")) == ("partial", (6, 7))
    assert "no better" in answer["reason"]


@pytest.mark.parametrize(("tolerance", "mode"), [(0, "complete"), (1, "partial")])
def test_a_partial_plan_may_be_late_by_the_tolerance(tolerance, mode):
    run = Run(
        shop(order("a", quantity=5, due=5), order("b"), policy={"late_tolerance_hours": tolerance, "threshold": 0})
    )
    assert run.send("order.inserted", at=1, orders=[order("n", due=6)])["mode"] == mode


def test_a_small_cancellation_leaves_a_gap_and_the_next_one_closes_it():
    run = queue_of(1, 4, 4, 1)
    assert (run.send("order.cancelled", at=0.5, order="b")["mode"], run.span("c")) == ("remove", (5, 9))
    assert (run.send("order.cancelled", at=3, order="c")["mode"], run.span("d")) == ("left_shift", (3, 4))


@pytest.mark.parametrize(("preset", "hours"), [("guarded", 1), ("paper", 2)])
def test_only_the_paper_counts_the_operations_of_an_expedited_batch_that_have_begun(preset, hours):
    run = Run(shop(order("a"), stages={"s": ["M"], "t": ["N"]}, policy={"preset": preset, "cycle_hours": 10.5}))
    # α 2 × β (1 + 1/4), over the 10 h that are left
    assert run.send("order.expedited", at=0.5, order="a", due=4.5)["disturbance_degree"] == approx(2.5 * hours / 10)


def test_an_expedited_date_that_the_plan_meets_is_only_recorded():
    run = Run(shop(order("a", due=50), order("b", quantity=20, release=1)))
    answer = run.send("order.expedited", order="a", due=30)
    assert (answer["mode"], answer["version"]) == ("hold", 1)
    assert run.send("cycle.ended")["deliveries"][0]["due"] == 30


def test_cycles_of_a_set_length_end_one_after_another():
    run = queue_of(5, 5, cycle_hours=4)
    run.send("clock.ticked", at=100)
    ends = [(m["data"]["at"], m["data"]["cycle_end"]) for m in run.messages if m["type"] == "schedule.published"]
    assert ends == [(0, 4), (4, 8), (8, 12), (12, None)]


@pytest.mark.parametrize(("gap", "start"), [(0.02, 10.02), (0.5, 10)])
def test_a_cycle_end_does_not_reshuffle_to_gain_a_minute(gap, start):
    orders = [order("a", quantity=10, due=10), order("x", "X", due=10 + gap, release=10), order("b", quantity=10)]
    run = Run(shop(*orders, products=[product("P", s=1), product("X", s=gap)]))
    run.send("order.cancelled", order="x")
    run.send("cycle.ended", at=5)
    assert run.op("b")["start"] == start


def test_stability_keeps_a_gap_that_the_other_preferences_close():
    for prefer, start in (("stability", 5), ("makespan", 1), ("due_dates", 1)):
        run = Run(
            shop(order("a", due=1), order("b", quantity=4, due=5), order("c", release=1), policy={"threshold": 9})
        )
        run.send("shop.configured", **shop(policy={"threshold": 9, "prefer": prefer}))
        run.send("order.cancelled", order="b")
        run.send("cycle.ended", at=0.5)
        assert run.op("c")["start"] == start


def test_a_plan_whose_lead_is_too_small_to_show_is_not_in_the_front():
    # With a first, b is late and the shop ends a millisecond sooner. Six decimals of an hour are steps of 3.6 ms.
    millisecond, sizes = 1 / 3.6e6, set()
    for extra in range(36):
        products = [product("P", s=1, t=5), product("Q", s=1 + millisecond, t=5 + extra * millisecond)]
        run = Run(shop(order("a"), order("b", "Q", due=7), stages={"s": ["M"], "t": ["N"]}, products=products))
        makespans = [each["makespan"] for each in run.first["front"]]
        assert makespans == sorted(set(makespans))
        sizes.add(len(makespans))
    assert sizes == {1, 2}


def test_the_planner_can_adopt_another_plan_while_it_is_valid():
    products = [product("P", s=1, t=5), product("Q", s=5, t=1)]
    definition = shop(order("a"), order("b", "Q", due=6), stages={"s": ["M"], "t": ["N"]}, products=products)
    run = Run(definition)
    assert [(each["makespan"], each["tardiness"]) for each in run.first["front"]] == [(7, 1), (11, 0)]
    assert "front has plans 0 to 1" in run.refuse("plan.adopted", version=1, index=2)
    assert "no longer possible" in run.refuse("plan.adopted", at=0.5, version=1, index=0)
    adopted = run.send("plan.adopted", version=1, index=0)
    assert (adopted["mode"], adopted["objectives"]["makespan"]) == ("complete", 7)
    assert "current version is 2" in run.refuse("plan.adopted", version=1, index=1)

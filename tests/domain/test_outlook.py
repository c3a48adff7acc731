"""A shop at which orders keep arriving is replanned with room left for the next ones."""

import pytest

from domain.policy.outlook import is_busy
from tests.support.shops import Run, order, shop


def shop_with_a_hole(arrivals, **policy):
    """One machine: `a` runs until 10, `b` until 12 and `c` from 16. Each arrival is an hour's work, and is held."""
    first = [order("a", quantity=10, due=10), order("b", quantity=2, due=14), order("gone", quantity=4, due=17)]
    run = Run(shop(*first, order("c", quantity=2, due=40, release=1), policy=policy))
    for number, at in enumerate(arrivals):
        run.send("order.inserted", at=at, orders=[order(f"small-{number}", due=500)])
    assert (run.span("b"), run.span("gone"), run.span("c")) == ((10, 12), (12, 16), (16, 18))
    assert run.send("order.cancelled", at=5, order="gone")["mode"] == "remove"
    return run


def rush(run):
    return run.send("order.inserted", at=6, orders=[order("n", due=11)])


def test_a_quiet_shop_moves_only_what_it_must():
    run = shop_with_a_hole([1, 2], threshold=9)
    answer = rush(run)
    assert (answer["mode"], run.span("n"), run.span("b"), run.span("c")) == ("complete", (10, 11), (11, 13), (16, 18))
    assert "keep arriving" not in answer["reason"]


def test_a_busy_shop_also_closes_up_idle_time_and_says_so():
    run = shop_with_a_hole([1, 2, 3], threshold=9)
    answer = rush(run)
    assert (answer["mode"], run.span("n"), answer["objectives"]["tardiness"]) == ("complete", (10, 11), 0)
    assert answer["objectives"]["makespan"] == 10 + 1 + 2 + 2 + 3
    assert "and closes up idle time as orders keep arriving; the new plan moves" in answer["reason"]


def test_an_order_that_fits_into_idle_time_moves_nothing_in_a_busy_shop_either():
    run = shop_with_a_hole([1, 2, 3], threshold=9)
    answer = run.send("order.inserted", at=6, orders=[order("n", due=13)])
    assert (answer["mode"], run.span("n"), run.span("c")) == ("partial", (12, 13), (16, 18))


def test_a_shop_that_prefers_stability_never_looks_ahead():
    run = shop_with_a_hole([1, 2, 3], threshold=9, prefer="stability")
    rush(run)
    assert run.span("c") == (16, 18)


@pytest.mark.parametrize(
    ("arrivals", "now", "busy"), [([1, 2, 3], 6, True), ([1, 1, 3], 6, False), ([1, 2, 3], 10, False)]
)
def test_only_separate_arrivals_count_and_only_as_far_back_as_the_plan_runs_on(arrivals, now, busy):
    run = shop_with_a_hole(arrivals, threshold=9)
    run.send("clock.ticked", at=now)  # The plan ends at 18, so at 10 the arrivals before 2 are forgotten.
    assert is_busy(run.state) == busy

"""Reported times against the standard ones."""

from events.views import accuracy
from tests.support.shops import Run, order, product, shop

DAYS = {"start": "2026-03-02T06:00", "calendar": {"shifts": {day: [["06:00", "14:00"]] for day in ("mon", "tue")}}}


def worked(run, name, start, end, step="s", **more):
    run.send("operation.started", order=name, batch=1, step=step, at=start, **more)
    run.send("operation.completed", order=name, batch=1, step=step, at=end)


def figures(run, group, *names):
    rows = accuracy(run.state)[group]
    return [(*(row[name] for name in names), row["standard_hours"], row["reported_hours"]) for row in rows]


def test_the_largest_difference_comes_first_and_a_median_shows_one_late_report():
    orders = [order(name) for name in "abc"] + [order("d", "Q")]
    run = Run(shop(*orders, stages={"s": ["M", "N"]}, products=[product("P", M=1), product("Q", N=4)]))
    worked(run, "a", 0, 1)
    worked(run, "d", 0, 2)
    worked(run, "b", 1, 2)
    worked(run, "c", 2, 9)
    assert figures(run, "standards", "product", "step", "machine") == [("P", "s", "M", 3, 9), ("Q", "s", "N", 4, 2)]
    found = accuracy(run.state)
    assert [(row["ratio"], row["median_ratio"]) for row in found["machines"]] == [(3, 1), (0.5, 0.5)]
    assert (found["operations"], found["from"], found["until"]) == (4, 0, 9)


def test_work_with_an_assumed_start_or_end_does_not_count():
    run = Run(shop(order("a", due=1), order("b", due=2), order("c", due=3)))
    run.send("operation.completed", order="a", batch=1, step="s", at=1.5)
    run.send("operation.started", order="b", batch=1, step="s", at=1.5)
    run.send("clock.ticked", at=3)
    assert accuracy(run.state)["standards"] == []


def test_work_that_was_partly_done_before_the_shop_heard_of_it_does_not_count():
    run = Run(shop(order("a", quantity=4, progress=[{"step": "s", "done": 3}])))
    worked(run, "a", 0, 1)
    assert accuracy(run.state)["standards"] == []


def test_a_pause_is_not_work_and_two_machines_share_the_standard():
    run = Run(shop(order("a", quantity=4), stages={"s": ["M", "N"]}, products=[product("P", M=1, N=2)]))
    run.send("operation.started", order="a", batch=1, step="s", at=0, machine="M")
    run.send("operation.paused", order="a", batch=1, step="s", at=4)
    worked(run, "a", 5, 13, machine="N")  # each has taken as long as all four pieces should
    assert figures(run, "machines", "machine") == [("N", 4, 8), ("M", 2, 4)]


def test_finished_orders_count_after_they_have_left_the_plan():
    run = Run(shop(order("a")))
    worked(run, "a", 0, 2)
    run.send("cycle.ended", at=3)
    assert "a" not in run.state.orders
    assert figures(run, "products", "product") == [("P", 1, 2)]


def test_nights_and_breakdowns_are_not_work_but_staying_late_is():
    run = Run(shop(order("a", quantity=10), **DAYS))
    run.send("operation.started", order="a", batch=1, step="s", at="2026-03-02T06:00")
    run.send("machine.down", machine="M", at="2026-03-02T08:00", until="2026-03-02T09:00")
    run.send("operation.completed", order="a", batch=1, step="s", at="2026-03-03T15:30")
    assert figures(run, "machines", "machine") == [("M", 10, 7 + 8 + 1.5)]


def test_a_shared_run_counts_once_for_its_longest_batch():
    products = [{"id": name, "family": "F", "seconds_per_batch": {"M": 3600 * n}} for name, n in (("P", 2), ("Q", 3))]
    run = Run(shop(order("a"), order("b", "Q"), stages={"s": {"machines": ["M"], "capacity": 2}}, products=products))
    for kind, at in (("started", 0), ("completed", 4)):
        for name in "ab":
            run.send(f"operation.{kind}", order=name, batch=1, step="s", at=at)
    assert figures(run, "products", "product") == [("Q", 3, 4)]

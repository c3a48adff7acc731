"""Changing an order, an order's progress, and the export of all open orders."""

import pytest

from tests.support.shops import Run, order, product, shop

TWO_STAGES = {"s": ["M"], "t": ["N"]}
BOOK = [order("a", quantity=2, due=2), order("b", quantity=3, due=5), order("c", quantity=4, due=9, weight=3)]


def differences(answer):
    return {kind: names for kind, names in answer["synced"].items() if names}


@pytest.mark.parametrize(("quantity", "end"), [(10, 10), (45, 45), (12.5, 12.5), (0.5, 1)])
def test_a_running_order_shrinks_or_grows_at_once(quantity, end):
    run = Run(shop(order("a", quantity=40)))
    run.send("order.changed", at=1, order="a", quantity=quantity)
    assert (run.span("a"), run.op("a")["quantity"]) == ((0, end), quantity)


def test_pieces_that_are_added_after_a_step_is_finished_get_a_batch_of_their_own():
    run = Run(shop(order("a", quantity=4), stages=TWO_STAGES))
    run.send("order.changed", at=5, order="a", quantity=6)
    assert (run.span("a", "t"), run.span("a", "s", 2), run.span("a", "t", 2)) == ((4, 8), (5, 7), (8, 10))


def test_growth_keeps_the_batch_size():
    run = Run(shop(order("a", quantity=6), products=[product("P", s=1) | {"batch_size": 4}]))
    run.send("order.changed", order="a", quantity=13)
    assert [run.op("a", batch=number)["quantity"] for number in (1, 2, 3, 4)] == [4, 4, 4, 1]
    assert "limit is 20,000" in run.refuse("order.changed", order="a", quantity=10**12)


def test_material_that_comes_late_and_then_sooner():
    run = Run(shop(order("a", quantity=4, release=1)))
    for release in (20, 10):
        run.send("order.changed", order="a", release=release)
        assert run.span("a") == (release, release + 4)


def test_an_earlier_date_is_planned_for_but_gives_no_priority():
    run = Run(shop(order("a", quantity=4, due=4, weight=9), order("b", quantity=4, due=8), order("c", due=9)))
    run.send("order.changed", order="c", due=1, labels={"Customer": "Acme"})
    [row] = (row for row in run.plan["deliveries"] if row["order"] == "c")
    assert (run.span("a"), row["expedited"], row["labels"]) == ((0, 4), False, {"Customer": "Acme"})
    assert "needs one of" in run.refuse("order.changed", order="c")


@pytest.mark.parametrize(("dates", "tardiness"), [([2], 2), ([1, 3], 1)])
def test_a_date_that_is_unchanged_or_later_gives_no_priority(dates, tardiness):
    run = Run(shop(order("key", quantity=2, due=2, weight=1000), order("b", quantity=2, due=2)))
    for due in dates:
        run.send("order.expedited", order="b", due=due)
    assert run.send("cycle.ended")["objectives"]["tardiness"] == tardiness


def test_work_that_is_under_way_on_the_first_day():
    progress = [{"step": "t", "done": 6, "machine": "N"}]
    batched = [product("P", s=1, t=1) | {"batch_size": 4}]
    run = Run(shop(order("a", quantity=12, progress=progress), stages=TWO_STAGES, products=batched))
    rows = [(op["batch"], op["step"], op["start"], op["end"], op["status"]) for op in run.plan["operations"]]
    assert rows == [(2, "t", 0, 2, "running"), (3, "t", 2, 6, "planned")]
    assert "already past s" in run.send("operation.completed", order="a", batch=3, step="s")["reason"]


def test_progress_must_fit_the_route():
    entries = [{"step": "x"}, {"step": "s", "machine": "N"}, {"step": "s", "batch": 2}]
    errors = Run(shop(stages=TWO_STAGES)).refuse("order.inserted", orders=[order("a", progress=entries)])
    assert [line.split(":")[0][19:] for line in errors.splitlines()] == ["0].step", "1].machine", "2].batch"]


def test_an_export_changes_adds_and_closes_in_one_decision_and_a_repeat_does_nothing():
    run, export = Run(shop(*BOOK)), [BOOK[0], order("c", quantity=5, due=7), order("d", due=8)]
    assert differences(run.send("orders.synced", at=1, orders=export)) == {
        "inserted": ["d"],
        "changed": [{"order": "c", "fields": ["quantity", "due"]}],
        "closed": ["b"],
    }
    assert (run.span("c"), run.span("d"), run.state.orders["c"].weight) == ((2, 7), (7, 8), 3)
    assert differences(run.send("orders.synced", orders=export)) == {} and run.plan["version"] == 2


def test_an_export_that_is_empty_or_lacks_most_orders_needs_force():
    book = [order(f"o{number}") for number in range(10)]
    assert "1 of 1 open order" in Run(shop(book[0])).refuse("orders.synced", orders=[])
    run = Run(shop(*book))
    assert "6 of 10 open orders" in run.refuse("orders.synced", orders=book[:4])
    assert len(run.send("orders.synced", orders=book[:4], force=True)["synced"]["closed"]) == 6


def test_a_closed_order_that_reappears_goes_on_from_where_it_was():
    book = [order("a", quantity=2), order("b", release=1), order("c", release=9)]
    run = Run(shop(*book, stages=TWO_STAGES))
    run.send("orders.synced", at=1, orders=book[2:])
    assert differences(run.send("orders.synced", at=3, orders=book)) == {"reopened": ["a", "b"]}
    run.send("cycle.ended")
    assert run.span("a", "s") == (0, 2) and run.op("a", "t")["status"] == run.op("b", "s")["status"] == "planned"


def test_a_finished_order_is_left_so_unless_the_export_knows_better():
    run = Run(shop(*BOOK))
    assert differences(run.send("orders.synced", at=3, orders=BOOK)) == {"finished": ["a"]}
    export = [BOOK[0] | {"progress": [{"step": "s", "done": 1}]}, *BOOK[1:]]
    assert differences(run.send("orders.synced", orders=export)) == {"progressed": ["a"]}
    assert (run.op("a")["status"], run.span("a")) == ("planned", (5, 6))
    assert differences(run.send("orders.synced", at=4, orders=export)) == {}


def test_an_export_that_lags_behind_the_floor_undoes_no_report():
    run = Run(shop(order("a", quantity=4), stages=TWO_STAGES))
    run.send("operation.completed", at=3, order="a", batch=1, step="s")
    run.send("orders.synced", orders=[order("a", quantity=4, progress=[{"step": "s", "done": 1}])])
    assert run.span("a", "s") == (0, 3)


def test_an_export_may_drop_a_part_that_is_made_and_change_what_an_order_waits_for():
    run = Run(shop(order("part", quantity=5), order("z", after=["part"]), order("long", release=90)))
    export = [order("z", after=["part", "new"]), order("new", quantity=2, release=10), order("long")]
    assert run.send("orders.synced", orders=export)["synced"]["closed"] == ["part"]
    assert run.span("z")[0] >= run.span("new")[1]


def test_an_export_may_change_an_orders_product():
    run = Run(shop(order("a", quantity=2, release=1), products=[product("P", s=1), product("Q", s=3)]))
    answer = run.send("orders.synced", orders=[order("a", "Q", 2)])
    assert (answer["synced"]["changed"], run.span("a")) == ([{"order": "a", "fields": ["product"]}], (1, 7))


def test_a_faulty_export_is_refused_whole_with_every_place():
    run = Run(shop(*BOOK))
    assert "orders[3].id: order a is listed twice" in run.refuse("orders.synced", orders=[*BOOK, BOOK[0]])
    errors = run.refuse("orders.synced", orders=[order("a", "X"), order("n", due="2026-01-01")])
    assert "orders[0].product" in errors and "orders[1].due" in errors

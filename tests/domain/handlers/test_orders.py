"""Inserting, cancelling and expediting."""

import math

from tests.support.shops import Run, order, product, shop

TWO_STAGES = {"s": ["M"], "t": ["N"]}


def test_dates_in_the_past_are_accepted():
    run = Run(shop(order("a", due=-2)))
    assert run.first["objectives"]["tardiness"] == 3
    run.send("order.inserted", at=0.5, orders=[order("b", due=50)])
    answer = run.send("order.expedited", at=0.75, order="b", due=0)
    assert math.isfinite(answer["disturbance_degree"])
    assert run.span("b") == (1, 2)


def test_a_stage_with_no_time_is_skipped_without_waiting():
    products = [product("long", s=10), product("P", s=0, t=1)]
    run = Run(shop(order("a", "long"), order("b"), stages=TWO_STAGES, products=products))
    assert (run.op("b")["stage"], run.span("b")) == ("t", (0, 1))


def test_a_batch_takes_its_fixed_time_and_a_machines_own_rate_wins():
    made = {"id": "P", "batch_size": 4, "seconds_per_piece": {"s": 36000, "B": 900}, "seconds_per_batch": {"s": 1800}}
    run = Run(shop(order("a", quantity=6), stages={"s": ["A", "B"]}, products=[made]))
    assert sorted((op["machine"], op["quantity"], op["end"] - op["start"]) for op in run.plan["operations"]) == [
        ("B", 2, 1.0),
        ("B", 4, 1.5),
    ]


def test_orders_can_be_cancelled_down_to_none_and_a_new_one_is_planned_at_once():
    run = Run(shop(order("a"), order("b"), order("c")))
    assert [len(run.send("order.cancelled", order=name)["operations"]) for name in "abc"] == [2, 1, 0]
    assert (run.send("order.inserted", at=1, orders=[order("d")])["mode"], run.span("d")) == ("complete", (1, 2))


def test_cancelling_the_last_planned_order_releases_the_backlog():
    run = Run(shop(order("a", quantity=9)))
    run.send("order.inserted", orders=[order("held")])
    assert (run.send("order.cancelled", order="a")["backlog"], run.span("held")) == ([], (0, 1))


def test_what_cannot_be_cancelled_or_expedited_gets_a_clear_answer():
    run = Run(shop(order("first", due=1), order("second", due=2), order("long", quantity=9)))
    run.send("order.cancelled", order="second")
    assert "already cancelled" in run.refuse("order.cancelled", order="second")
    assert "did you mean 'long'" in run.refuse("order.expedited", order="lnog", due=1)
    assert "already finished" in run.refuse("order.cancelled", at=1, order="first")
    assert "already finished" in run.refuse("order.expedited", at=1, order="first", due=1)
    assert "has only 9 pieces" in run.refuse("order.expedited", order="long", due=1, quantity=10)
    assert "only 9 pieces" in run.refuse("order.cancelled", order="long", quantity=10)
    assert "in use" in run.refuse("order.inserted", orders=[order("long")])
    run.send("cycle.ended", at=2)
    assert "in use by a finished order" in run.refuse("order.inserted", orders=[order("first")])


def test_a_refused_event_does_not_move_the_clock_past_the_end_of_the_cycle():
    run = Run(shop(order("a")))
    run.refuse("order.cancelled", at=500, order="nobody")
    assert run.plan["version"] == 1


def test_a_running_operation_ends_as_planned_when_its_order_is_cancelled():
    run = Run(shop(order("a", quantity=2), stages=TWO_STAGES))
    answer = run.send("order.cancelled", at=1, order="a")
    assert (run.op("a")["stage"], run.span("a"), answer["deliveries"]) == ("s", (0, 2), [])


def test_a_part_is_cancelled_from_the_batches_that_have_come_least_far():
    run = Run(shop(order("a", quantity=9, batches=[3, 3, 3]), stages=TWO_STAGES))
    first, second, _ = (op["batch"] for op in run.plan["operations"] if op["stage"] == "s")
    answer = run.send("order.cancelled", at=1, order="a", quantity=4)
    assert {op["batch"]: op["quantity"] for op in answer["operations"]} == {first: 3, second: 2}
    run.send("order.cancelled", at=1, order="a", quantity=3)
    assert [(op["stage"], op["quantity"]) for op in run.plan["operations"]] == [("s", 3), ("t", 2)]


def test_a_part_is_expedited_in_whole_batches_that_finish_first():
    run = Run(shop(order("a", quantity=9, batches=[3, 3, 3], due=20), policy={"threshold": 0}))
    earliest = sorted(op["batch"] for op in run.plan["operations"][:2])
    answer = run.send("order.expedited", order="a", quantity=4, due=7)
    assert [(row["due"], row["quantity"]) for row in answer["deliveries"]] == [(7, 6), (20, 3)]
    assert answer["deliveries"][0]["batches"] == earliest


def test_a_later_date_is_no_disturbance():
    run = Run(shop(order("a", quantity=5, due=1)))
    answer = run.send("order.expedited", order="a", due=9)
    assert (answer["mode"], answer["disturbance_degree"]) == ("hold", None)
    assert run.send("cycle.ended")["objectives"]["tardiness"] == 0


def test_an_order_that_is_frozen_cannot_be_expedited_and_the_answer_says_why():
    run = Run(shop(order("a", due=1), order("b", due=2), policy={"freeze_hours": 8}))
    answer = run.send("order.expedited", at=0.5, order="b", due=1)
    assert answer["mode"] == "hold"
    assert "nothing can move" in answer["reason"] and "frozen" in answer["reason"]


def test_new_products_come_with_their_orders_but_cannot_be_redefined_by_them():
    run = Run(shop())
    assert (
        run.send("order.inserted", orders=[order("a", "Q")], products=[product("Q", M=2)])["objectives"]["makespan"]
        == 2
    )
    assert "already defined" in run.refuse("order.inserted", orders=[order("b")], products=[product("P", M=2)])
    assert "'R' visits no stage" in run.refuse("order.inserted", orders=[order("b", "R")], products=[product("R", M=0)])

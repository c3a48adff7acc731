"""Downtime, transfers, changeovers and breakdowns."""

from pytest import approx

from tests.support.shops import Run, order, product, shop


def test_work_is_planned_around_downtime_and_waits_for_its_transfer():
    stages = {"s": {"machines": ["M"], "transfer_hours": 0.25}, "t": ["N"]}
    run = Run(shop(order("a", quantity=2), stages=stages, downtime=[{"machine": "M", "from": 1, "until": 3}]))
    assert (run.span("a", "s"), run.span("a", "t")) == ((3, 5), (5.25, 7.25))


def test_the_sequence_avoids_long_changeovers_which_may_run_before_the_batch_arrives():
    stages = {"s": {"machines": ["M"], "changeover_hours": {"dark": {"light": 9}, "light": {"dark": 1}}}}
    products = [product("dark", s=1), product("light", s=1)]
    run = Run(shop(order("a", "dark", release=2), order("b", "light"), stages=stages, products=products))
    assert (run.span("b"), run.span("a"), run.op("a")["changeover"]) == ((0, 1), (2, 3), 1)


def test_cancelling_the_order_between_two_colours_brings_out_their_changeover():
    stages = {"s": {"machines": ["M"], "changeover_hours": {"red": {"blue": 1 / 3}}}}
    products = [product("red", s=1), product("grey", s=1 / 12), product("blue", s=1)]
    orders = [order("r", "red", due=1), order("g", "grey", release=1), order("b", "blue", release=1)]
    run = Run(shop(*orders, stages=stages, products=products))
    before = run.op("b")["start"]
    assert run.send("order.cancelled", at=0.5, order="g")["mode"] == "right_shift"
    assert (run.op("b")["start"] - before, run.op("b")["changeover"]) == approx((0.25, 1 / 3), abs=1e-5)


def test_a_machine_stays_set_up_for_an_order_that_has_left_the_plan():
    stages = {"s": {"machines": ["M"], "changeover_hours": {"red": {"blue": 2}}}}
    run = Run(shop(order("r", "red"), stages=stages, products=[product("red", s=1), product("blue", s=1)]))
    run.send("order.inserted", at=5, orders=[order("b", "blue")])
    assert run.span("b") == (7, 8)


def two_in_a_row(**fields):
    return Run(shop(order("a", quantity=4), order("b", release=1), policy={"repair_hours": 2}, **fields))


def test_an_interrupted_operation_resumes():
    run = two_in_a_row()
    answer = run.send("machine.down", at=1, machine="M", until=3)
    assert (answer["mode"], run.span("a"), run.span("b")) == ("right_shift", (0, 6), (6, 7))
    assert answer["downtime"] == [{"machine": "M", "from": 1, "until": 3, "open": False}]


def test_an_interrupted_operation_is_done_again_on_restart():
    run = two_in_a_row()
    run.send("machine.down", at=1, machine="M", until=3, restart=True)
    assert (run.span("a"), run.span("b")) == ((3, 7), (7, 8))


def test_a_planned_stop_moves_work_that_has_not_begun_clear_of_it():
    run = two_in_a_row()
    run.send("machine.down", at=1, machine="M", from_=4.5, until=6)
    assert (run.span("a"), run.span("b")) == ((0, 4), (6, 7))


def test_a_breakdown_reported_late_counts_from_when_it_began():
    run = two_in_a_row()
    run.send("machine.down", at=4.5, machine="M", from_=3, until=5)
    assert (run.span("a"), run.span("b")) == ((0, 6), (6, 7))


def test_a_breakdown_with_no_end_is_extended_until_the_machine_is_up():
    run = two_in_a_row()
    answer = run.send("machine.down", at=1, machine="M")
    assert "repair_hours" in answer["reason"] and "machine.up" in answer["reason"]
    assert run.span("a") == (0, 6)
    run.send("clock.ticked", at=8)
    assert "still down" in run.plan["reason"]
    assert (run.plan["downtime"][0]["until"], run.span("a")) == (9, (0, 12))
    assert (run.send("machine.up", at=8.5, machine="M")["mode"], run.span("b")) == ("left_shift", (11.5, 12.5))
    assert run.send("machine.up", at=9, machine="M")["mode"] == "hold"


def test_a_breakdown_replans_only_when_that_saves_lateness():
    for due, mode, machine in ((50, "right_shift", "A"), (6, "complete", "B")):
        products = [product("P", A=1, B=1.5)]
        run = Run(shop(order("a", quantity=2, release=2, due=due), stages={"s": ["A", "B"]}, products=products))
        assert (run.send("machine.down", at=1, machine="A", until=9)["mode"], run.op("a")["machine"]) == (mode, machine)


def test_a_breakdown_that_replanning_cannot_help_is_only_repaired():
    run = Run(shop(order("a", quantity=4, due=4), order("b", due=5)))
    answer = run.send("machine.down", at=1, machine="M", until=3)
    assert answer["mode"] == "right_shift" and "would not help" in answer["reason"]


def test_word_of_a_breakdown_that_is_over_by_now_changes_nothing():
    run = two_in_a_row()
    run.send("clock.ticked", at=3)
    assert run.send("machine.down", at=1, machine="M", until=2)["mode"] == "hold"


def test_a_stop_needs_a_machine_and_some_length():
    run = two_in_a_row()
    assert "no machine 'X'" in run.refuse("machine.down", machine="X")
    assert "until: must be after" in run.refuse("machine.down", at=2, machine="M", until=1)


def test_a_planned_stop_does_not_end_a_breakdown_but_a_known_end_does():
    run = two_in_a_row()
    run.send("machine.down", at=1, machine="M")
    assert [row["open"] for row in run.send("machine.down", at=1.5, machine="M", from_=3, until=3.5)["downtime"]] == [
        True,
        False,
    ]
    assert not any(row["open"] for row in run.send("machine.down", at=2, machine="M", until=2.5)["downtime"])


def test_a_stop_that_lies_ahead_can_be_shortened_or_called_off():
    run = two_in_a_row()
    run.send("machine.down", machine="M", from_=4, until=50)
    assert "another stop lasts until hour 50" in run.send("machine.down", machine="M", from_=4, until=6)["reason"]
    run.send("machine.up", machine="M", from_=6)
    assert run.span("b") == (6, 7)
    assert (run.send("machine.up", machine="M", from_=4)["downtime"], run.span("b")) == ([], (4, 5))
    assert "no stop at hour 9" in run.refuse("machine.up", machine="M", from_=9)


def test_a_breakdown_that_its_repair_has_overtaken_does_not_last_for_ever():
    run = two_in_a_row()
    run.send("machine.up", at=2, machine="M")
    assert run.send("machine.down", machine="M", from_=1)["downtime"] == [
        {"machine": "M", "from": 1, "until": 2, "open": False}
    ]


def test_a_breakdown_reported_after_the_cycle_brings_its_orders_back():
    run = two_in_a_row()
    run.send("clock.ticked", at=5.5)
    run.send("machine.down", machine="M", from_=1, until=7)
    assert (run.span("a"), run.span("b")) == ((0, 10), (10, 11))


def test_a_reason_keeps_the_case_of_a_machine_s_id():
    run = Run(shop(order("a"), stages={"s": ["hob-2"]}))
    assert run.send("machine.down", at=0.5, machine="hob-2", until=3)["reason"].startswith("Machine hob-2 is down")

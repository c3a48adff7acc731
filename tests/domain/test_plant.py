"""Each feature of a plant in a tiny shop whose plan can be worked out by hand, and then under a disturbance."""

from tests.support.mishaps import solver_fails
from tests.support.plants import dated_shop, on, routed, shifts, times
from tests.support.shops import Run, order, product, shop

TWO_STAGES = {"s": ["M"], "t": ["N"]}


def spans(run, name):
    return [(op["start"], op["end"]) for op in run.plan["operations"] if op["order"] == name]


def test_a_route_returns_to_a_machine_and_events_then_need_the_step():
    run = Run(shop(order("a"), stages=TWO_STAGES, products=[routed("P", ("M", 1), ("N", 2), ("M", 1))]))
    assert spans(run, "a") == [(0, 1), (1, 3), (3, 4)]
    assert "step" in run.refuse("operation.pinned", order="a", batch=1, stage="s", start=6)
    run.send("operation.pinned", order="a", batch=1, step="3", start=6)
    assert spans(run, "a")[2] == (6, 7)


def test_a_least_wait_runs_through_the_weekend_and_a_transfer_does_not():
    def second_step(**settings):
        stages = {"s": {"machines": ["M"], **settings}, "t": ["N"]}
        return times(Run(dated_shop(order("a", release=on("fri", "15:00")), stages=stages)), "a")[1]

    assert second_step(min_wait_hours=5) == ("Mon 08:00", "Mon 09:00")
    assert second_step(transfer_hours=5) == ("Mon 13:00", "Mon 14:00")


def test_night_work_has_one_working_hour_and_two_instants():
    nights = {"calendars": {"nights": shifts("22:00", "06:00")}, "machines": [{"id": "M", "calendar": "nights"}]}
    run = Run(dated_shop(order("a", quantity=3, due=on("mon", "23:00")), **nights))
    assert (times(run, "a"), run.span("a")) == ([("Mon 22:00", "Tue 01:00")], (8, 8))
    (delivery,) = run.plan["deliveries"]
    assert (delivery["late"], delivery["late_elapsed"], run.plan["objectives"]["late_orders"]) == (0, 2, 1)


def test_a_furnace_is_loaded_by_day_and_runs_through_the_night():
    orders = order("a", quantity=12, release=7, due=8), order("b", release=7.5)
    run = Run(dated_shop(*orders, stages={"s": {"machines": ["M"], "unattended": True}}))
    assert times(run, "a") + times(run, "b") == [("Mon 15:00", "Tue 03:00"), ("Tue 08:00", "Tue 09:00")]


def furnace():
    """a and b fill one run of 3 hours. c is of another family."""
    orders = (
        order("a", quantity=3, release=1, due=4),
        order("b", quantity=2, release=1, due=4),
        order("c", "Q", release=1),
    )
    products = [product("P", M=1), product("Q", M=1)]
    return Run(shop(*orders, stages={"s": {"machines": ["M"], "capacity": 3}}, products=products))


def test_batches_of_one_family_share_a_run_for_the_longest_of_their_times():
    run = furnace()
    assert [run.span(name) for name in "abc"] == [(1, 4), (1, 4), (4, 5)]
    assert run.op("a")["run"] == run.op("b")["run"] and "run" not in run.op("c")


def test_a_breakdown_interrupts_the_whole_run():
    run = furnace()
    run.send("machine.down", at=2, machine="M", until=4)
    assert [run.span(name) for name in "abc"] == [(1, 6), (1, 6), (6, 7)]


def test_a_run_gets_shorter_when_its_longest_member_is_cancelled():
    run = furnace()
    run.send("order.cancelled", order="a")
    assert run.span("b") == (1, 3)


def crewed(share):
    stages = {"s": {"machines": ["M", "N"], "needs": {"turners": share}}}
    orders = order("a", quantity=4, due=4), order("b", quantity=4)
    return Run(shop(*orders, stages=stages, resources=[{"id": "turners", "count": 1}]))


def test_an_operator_minds_one_machine_or_two():
    assert (crewed(1).span("b"), crewed(0.5).span("b")) == ((4, 8), (0, 4))


def test_work_waits_for_an_operator_who_is_off_and_moves_up_for_one_more():
    run = crewed(1)
    run.send("resource.changed", at=1, resource="turners", count=0, from_=5, until=6)
    assert run.span("b") == (6, 10)
    run.send("resource.changed", at=1, resource="turners", count=1, from_=5, until=6)
    assert run.span("b") == (4, 8)


def test_one_setter_makes_two_changeovers_in_turn():
    stage = {"machines": ["M", "N"], "changeover_hours": {"Q": {"P": 1}}, "changeover_needs": {"setter": 1}}
    setup = {
        "machines": [{"id": name, "set_up_for": "Q"} for name in "MN"],
        "resources": [{"id": "setter", "count": 1}],
    }
    run = Run(shop(order("a", quantity=4, due=5), order("b", quantity=4), stages={"s": stage}, **setup))
    assert [(run.op(name)["changeover_start"], *run.span(name)) for name in "ab"] == [(0, 1, 5), (1, 2, 6)]


def test_an_overlapping_step_starts_with_the_first_lot_and_cannot_overtake():
    def second_step(hours):
        products = [routed("P", ("M", 1, {"overlap_pieces": 2}), ("N", hours))]
        return Run(shop(order("a", quantity=10), stages=TWO_STAGES, products=products)).span("a", "t")

    assert (second_step(2), second_step(0.5)) == ((2, 22), (6, 11))


def limited():
    products = [routed("P", ("M", 2, {"max_wait_hours": 1}), ("N", 1))]
    return Run(shop(order("a", release=1), stages=TWO_STAGES, products=products))


def test_a_stop_at_the_next_step_holds_back_work_that_must_not_wait():
    run = limited()
    run.send("machine.down", machine="N", until=9)
    assert (spans(run, "a"), run.plan["violations"]) == ([(6, 8), (9, 10)], [])


def test_a_waiting_limit_that_a_breakdown_makes_impossible_is_published_as_missed():
    run = limited()
    answer = run.send("machine.down", at=2, machine="N", until=9)
    assert [(row["order"], row["hours"]) for row in answer["violations"]] == [("a", 5)]
    assert "the waiting limit is missed for order a batch 1 at step 2 (t) by 5 h" in answer["reason"]


def test_an_assembly_follows_its_part_through_a_breakdown():
    products = [product("P", M=1), product("Q", N=1)]
    run = Run(
        shop(order("part", quantity=2), order("whole", "Q", after=["part"]), stages=TWO_STAGES, products=products)
    )
    assert run.span("whole") == (2, 3)
    run.send("machine.down", at=1, machine="M", until=4)
    assert run.span("whole") == (5, 6)


def test_work_pauses_over_a_stop_only_if_the_stop_allows_it():
    def span(pause):
        return Run(
            shop(order("a", quantity=3), downtime=[{"machine": "M", "from": 2, "until": 3, "pause": pause}])
        ).span("a")

    assert (span(True), span(False)) == ((0, 4), (3, 6))


def test_overtime_is_used_and_can_be_called_off():
    run = Run(dated_shop(order("a", quantity=44)))
    saturday = {"machine": "M", "from_": on("sat", "08:00"), "until": on("sat", "14:00"), "at": 1}
    run.send("overtime.added", **saturday)
    assert (times(run, "a"), run.span("a")) == ([("Mon 08:00", "Sat 12:00")], (0, 40))
    run.send("overtime.removed", **saturday)
    assert run.span("a") == (0, 44)


def test_after_a_change_of_calendar_earlier_and_later_go_by_dates():
    """With Saturdays, b keeps its working hour and starts two days sooner. c keeps its date, at a later hour."""
    orders = order("a", quantity=40), order("b", release=40), order("c", release=on("wed", week=1))
    run = Run(dated_shop(*orders))
    answer = run.send("shop.configured", at=1, **dated_shop(calendar=shifts(days=6)))
    assert times(run, "b") + times(run, "c") == [("Sat 08:00", "Sat 09:00"), ("Wed 08:00", "Wed 09:00")]
    assert "1 operation starts 8 h earlier" in answer["reason"]
    assert [row["order"] for row in answer["changes"]] == ["b"]
    answer = run.send("shop.configured", at=2, **dated_shop())
    assert times(run, "b") + times(run, "c") == [("Mon 08:00", "Mon 09:00"), ("Wed 08:00", "Wed 09:00")]
    assert "1 operation starts" in answer["reason"] and "earlier" not in answer["reason"]


def test_what_has_overlapped_stays_so_when_the_overlap_is_taken_away():
    def definition(**settings):
        return shop(order("a", quantity=4), order("b"), stages={"s": {"machines": ["M"], **settings}, "t": ["N"]})

    run = Run(definition(overlap_pieces=1))
    begun = spans(run, "a")
    run.send("shop.configured", at=3, **definition())
    assert spans(run, "a") == begun and begun[1][0] < begun[0][1]


def test_a_waiting_limit_that_no_delay_can_meet_does_not_push_the_work_far_ahead(monkeypatch):
    """The furnace is loaded by day and runs for 10 h, so it ends by 02:00, and N opens 6 h later at best."""
    stages = {"s": {"machines": ["M"], "unattended": True}, "t": ["N"]}
    products = [routed("P", ("M", 10, {"max_wait_hours": 1}), ("N", 1))]
    monkeypatch.setattr("domain.offline.resume", solver_fails)
    run = Run(dated_shop(order("a", release=1), stages=stages, products=products, policy={"cycle_hours": 900}))
    assert run.plan["violations"] and run.plan["objectives"]["makespan"] < 40
    run.send("machine.down", machine="N", until=on("fri", "12:00"))
    assert run.plan["objectives"]["makespan"] < 80


def test_a_start_that_is_reported_as_planned_holds_for_the_whole_run():
    run = furnace()
    assert run.send("operation.started", at=0.99, order="a", batch=1, stage="s")["mode"] == "hold"
    run.send("cycle.ended")
    assert [(run.op(name)["status"], run.span(name)) for name in "ab"] == [("running", (1, 4))] * 2


def test_longer_hours_before_the_first_shift_do_not_plan_work_into_the_past():
    early = {"start": on("mon", "05:00")}
    run = Run(dated_shop(order("a"), **early))
    run.send("shop.configured", at=on("mon", "07:30"), **dated_shop(calendar=shifts("06:00"), **early))
    assert times(run, "a") == [("Mon 07:30", "Mon 08:30")]


def test_a_waiting_limit_is_not_taken_as_missed_by_an_earlier_step_that_is_done_out_of_turn():
    products = [routed("P", ("M", 1), ("N", 1, {"max_wait_hours": 1}), ("N", 1))]
    run = Run(shop(order("a"), order("b", release=20), stages=TWO_STAGES, products=products))
    run.send("operation.completed", at=2, order="a", batch=1, step="2")
    run.send("operation.completed", at=3, order="a", batch=1, step="3")
    run.send("operation.started", at=9, order="a", batch=1, step="1")
    assert (run.op("a", "s")["start"], run.plan["violations"]) == (9, [])


def test_work_that_had_no_time_left_can_still_be_paused():
    run = Run(shop(order("b", release=9)))
    run.send("order.inserted", orders=[order("a", progress=[{"step": "s", "remaining_hours": 0, "machine": "M"}])])
    run.send("operation.paused", at=2, order="a", batch=1, stage="s")
    assert run.op("a")["paused"] and run.op("a")["end"] > 2

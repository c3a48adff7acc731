"""A second shop.configured."""

import pytest

from tests.support.shops import Run, order, product, shop

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")


def running():
    run = Run(shop(order("a", quantity=4), order("b", quantity=4, release=1)))
    run.send("clock.ticked", at=1)
    return run


def test_the_same_shop_again_changes_nothing_and_names_the_orders_it_does_not_take():
    answer = running().send("shop.configured", **shop(order("a"), order("new")))
    assert answer["mode"] == "hold" and "adds order new, changes order a and closes order b" in answer["reason"]


def test_a_new_machine_is_used_and_running_work_stays():
    run = running()
    run.send("shop.configured", **shop(stages={"s": ["M", "M2"]}))
    assert (run.span("a"), run.span("b"), run.op("b")["machine"]) == ((0, 4), (1, 5), "M2")


def test_new_times_apply_to_work_that_has_not_begun():
    run = running()
    run.send("shop.configured", **shop(products=[product("P", s=2)]))
    assert (run.span("a"), run.span("b")) == ((0, 4), (4, 12))


def test_a_new_stage_is_added_to_open_orders():
    run = running()
    run.send("shop.configured", **shop(stages={"first": ["F"], "s": ["M"], "last": ["L"]}))
    routes = {name: [op["stage"] for op in run.plan["operations"] if op["order"] == name] for name in "ab"}
    assert routes == {"a": ["s", "last"], "b": ["first", "s", "last"]}


def test_a_change_that_would_strand_an_order_is_refused_naming_it():
    run = Run(shop(order("a"), order("b", release=1), stages={"s": ["M"], "t": ["N"]}))
    run.send("clock.ticked", at=0.5)
    both = {"s": ["M"], "t": ["N"]}
    assert "strand orders a and b" in run.refuse("shop.configured", **shop(stages=both, products=[product("Q", s=1)]))
    assert "no machine at 't'" in run.refuse("shop.configured", **shop(stages=both, products=[product("P", s=1)]))
    assert "while it runs order a" in run.refuse("shop.configured", **shop(stages={"s": ["M2"], "t": ["N"]}))


def dated(*orders, until):
    calendar = {"timezone": "UTC", "shifts": {day: [["08:00", until]] for day in WEEKDAYS}}
    return shop(*orders, start="2026-03-02T08:00", calendar=calendar)


def test_new_shifts_keep_the_dates_of_work_done_and_of_orders():
    run = Run(dated(order("a", quantity=10), order("b", quantity=10, release=9, due="2026-03-04T12:00"), until="16:00"))
    assert (run.op("a")["end_at"], run.plan["deliveries"][1]["due"]) == ("2026-03-03T10:00:00+00:00", 20)
    run.send("shop.configured", at="2026-03-03T11:00", **dated(until="20:00"))
    assert (run.op("a")["end_at"], run.op("b")["end_at"]) == ("2026-03-03T10:00:00+00:00", "2026-03-03T20:00:00+00:00")
    assert (run.plan["deliveries"][1]["due"], run.plan["deliveries"][1]["due_at"]) == (24, "2026-03-04T12:00:00+00:00")
    assert "cannot change" in run.refuse("shop.configured", **dated(until="20:00") | {"start": "2026-03-09T08:00"})


def test_the_same_downtime_again_does_not_undo_an_early_end():
    definition = shop(order("a", quantity=4), downtime=[{"machine": "M", "from": 2, "until": 20}])
    run = Run(definition)
    run.send("machine.up", at=5, machine="M")
    run.send("cycle.ended", at=6)
    assert (run.send("shop.configured", **definition)["mode"], run.span("a")) == ("hold", (5, 9))


@pytest.mark.parametrize("at", [3, 4.5])
def test_stages_that_change_places_lose_no_operation_and_still_take_reports(at):
    stages = {name: [name.upper()] for name in "abc"}
    run = Run(shop(order("o", quantity=2), stages=stages))
    run.send("shop.configured", at=at, **shop(stages={name: stages[name] for name in "acb"}))
    run.send("machine.down", at=at, machine="B", until=at + 1)
    run.send("operation.completed", at=at + 0.5, order="o", batch=1, stage="a")
    assert {op["stage"] for op in run.plan["operations"]} == set("abc")


def test_a_holiday_can_be_added_without_repeating_the_start():
    run, update = Run(dated(order("a", quantity=10), until="16:00")), dated(until="16:00")
    del update["start"]
    update["calendar"]["holidays"] = ["2026-03-03"]
    run.send("shop.configured", at=1, **update)
    assert run.op("a")["end_at"] == "2026-03-04T10:00:00+00:00"


def test_what_is_legal_but_unlikely_is_pointed_out():
    stages = {"s": {"machines": ["A", "B"], "changeover_hours": {"rde": {"red": 1}}}}
    reason = Run(shop(stages=stages, products=[product("P", "red", A=1, B=0)])).first["reason"]
    assert "did you mean 'red'" in reason and "P takes no time on B" in reason

"""A second shop.configured."""

from tests.support.shops import Run, order, product, shop

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")


def running():
    run = Run(shop(order("a", quantity=4), order("b", quantity=4, release=1)))
    run.send("clock.ticked", at=1)
    return run


def test_the_same_shop_again_changes_nothing_and_names_the_orders_it_does_not_take():
    answer = running().send("shop.configured", **shop(order("a"), order("new")))
    assert answer["mode"] == "hold" and "without order new" in answer["reason"]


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

"""Taking events back."""

import pytest

from domain import limits
from events import views
from tests.support.shops import Run, event, order, shop

BOOK = [order("a", quantity=4, due=8), order("b", quantity=4, due=12)]
B_WELD = {"order": "b", "batch": 1, "step": "t"}
A_CUT = {"order": "a", "batch": 1, "step": "s"}


def line():
    """a runs over 0–4 and 4–8, and b over 4–8 and 8–12."""
    return Run(shop(*BOOK, stages={"s": ["M"], "t": ["N"]}))


def sent(run, kind, source="", **data):
    message = event(kind, **data) | {"source": source}
    assert "errors" not in run.play(message)
    return message["id"]


def times(run):
    return {key: (op.machine, op.start, op.end, op.pinned) for key, op in run.state.plan.items()}


EVENTS = [
    ("operation.completed", B_WELD),
    ("operation.paused", A_CUT | {"done": 1, "scrapped": 2}),
    ("operation.pinned", B_WELD | {"start": 20}),
    ("batch.reworked", A_CUT | {"quantity": 1}),
    ("order.inserted", {"orders": [order("n", due=3, weight=9)]}),
    ("order.cancelled", {"order": "b"}),
    ("order.expedited", {"order": "b", "due": 9}),
    ("order.changed", {"order": "a", "quantity": 9}),
    ("orders.synced", {"orders": [order("a", quantity=2), order("n", due=3)]}),
    ("machine.down", {"machine": "M", "restart": True}),
    ("changes.applied", {"events": [{"type": "order.cancelled", "data": {"order": name}} for name in "ab"]}),
]


@pytest.mark.parametrize(("kind", "data"), EVENTS, ids=[kind for kind, _ in EVENTS])
def test_the_plan_before_the_latest_event_returns_though_a_little_time_has_passed(kind, data):
    run = line()
    plan, orders = times(run), run.state.orders
    run.send("event.retracted", id=sent(run, kind, at=0.5, **data), at=0.75)
    assert (times(run), run.state.orders, run.state.reports, run.state.stops) == (plan, orders, {}, ())


def test_nothing_is_put_back_into_the_past():
    run = line()
    wrong = sent(run, "machine.down", at=3, machine="N", until=30)
    run.send("event.retracted", id=wrong, at=6)
    assert (run.span("a", "t"), run.span("b", "s")) == ((6, 10), (4, 8))


def test_events_are_taken_back_one_after_another_each_with_its_plan():
    run, steps = line(), []
    for kind, data in (EVENTS[4], EVENTS[9], EVENTS[7]):
        steps.append((times(run), sent(run, kind, **data)))
    for plan, name in reversed(steps):
        run.send("event.retracted", id=name)
        assert times(run) == plan


def test_an_earlier_event_is_taken_back_and_the_later_ones_stand():
    run = line()
    rush = sent(run, "order.expedited", order="a", due=5)
    run.send("operation.progressed", at=3, done=1, **A_CUT)
    run.send("event.retracted", id=rush)
    [row] = (row for row in run.plan["deliveries"] if row["order"] == "a")
    assert (row["due"], row["expedited"], run.span("a", "s")) == (8, False, (0, 6))


@pytest.mark.parametrize(
    ("first", "then"),
    [
        (EVENTS[4], ("order.changed", {"order": "n", "weight": 2})),
        (EVENTS[4], ("order.inserted", {"orders": [order("m", after=["n"])]})),
        (("operation.started", A_CUT), ("operation.completed", A_CUT)),
        (EVENTS[9], ("machine.up", {"machine": "M"})),
        (EVENTS[2], ("operation.unpinned", B_WELD)),
        (("overtime.added", {"from": 5, "until": 9}), ("overtime.removed", {"from": 6, "until": 7})),
    ],
)
def test_an_event_that_a_later_one_rests_on_is_refused_until_that_is_taken_back(first, then):
    run = line()
    earlier, later = sent(run, first[0], at=1, **first[1]), sent(run, then[0], at=2, **then[1])
    assert f"event {later} ({then[0]}) rests on it" in run.refuse("event.retracted", id=earlier)
    assert [(row["id"], row["blocked_by"]) for row in views.retractable(run.state)] == [(later, None), (earlier, later)]
    for name in (later, earlier):
        run.send("event.retracted", id=name)
    assert views.retractable(run.state) == []


def test_a_wrong_report_that_finished_an_order_is_taken_back_after_the_order_has_left():
    run = Run(shop(order("a", quantity=40), policy={"cycle_hours": 2}))
    wrong = sent(run, "operation.completed", at=1, **A_CUT)
    run.send("clock.ticked", at=5)
    assert run.plan["operations"] == []
    run.send("event.retracted", id=wrong)
    assert run.span("a") == (0, 40)


def test_an_order_that_is_taken_back_frees_its_id_and_its_product():
    run = line()
    for seconds in (3600, 60):
        products = [{"id": "Q", "seconds_per_piece": {"s": seconds}}]
        run.send("event.retracted", id=sent(run, "order.inserted", orders=[order("n", "Q")], products=products))
    assert list(run.state.shop.products) == ["P"]


def test_new_master_data_ends_what_can_be_taken_back():
    run = line()
    stop = sent(run, "machine.down", machine="M", until=1)
    run.send("shop.configured", **shop(stages={"s": ["M", "M2"], "t": ["N"]}))
    assert "has since changed the master data" in run.refuse("event.retracted", id=stop)


def test_the_source_tells_two_events_with_one_id_apart():
    run = line()
    for source, machine in (("mes", "M"), ("erp", "N")):
        run.play(event("machine.down", machine=machine, until=1) | {"id": "same", "source": source})
    assert "give the `source`" in run.refuse("event.retracted", id="same")
    run.send("event.retracted", id="same", source="mes")
    assert [stop.machine for stop in run.state.stops] == ["N"]


def test_the_last_two_hundred_events_are_remembered():
    run, count = line(), limits.EVENTS_RETRACTABLE + 1
    names = [sent(run, "order.inserted", orders=[order(f"n{number}", quantity=0.001)]) for number in range(count)]
    assert "among the last 200" in run.refuse("event.retracted", id=names[0])
    assert "n1" not in run.send("event.retracted", id=names[1])["backlog"]

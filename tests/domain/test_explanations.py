"""An explanation names what really holds an order back."""

import pytest

from events.explanations import explanations
from shopwolf import InputError
from tests.support.audit.explanations import check_explanations
from tests.support.plants import dated_shop, routed, shifts
from tests.support.shops import Run, order, product, shop


def explained(run, name):
    """Each part's kind and hours, with the order or resource that it names; and the summary."""
    check_explanations(run.audit.latest, explanations(run.state))
    (found,) = explanations(run.state, name)
    parts = [(p["kind"], p["hours"], *filter(None, [p["behind"], p["resource"]])) for p in found["parts"]]
    return parts, found["summary"]


def test_a_wait_behind_a_pinned_order_names_the_machine_and_the_order():
    run = Run(shop(order("big", quantity=10)))
    run.send("operation.pinned", order="big", batch=1, stage="s")
    run.send("order.inserted", orders=[order("small", due=3)])
    (found,) = explanations(run.state, "small")
    assert [(p["kind"], p["hours"], p["machine"], p["behind"]) for p in found["parts"]] == [
        ("waiting", 10, "M", "big"),
        ("processing", 1, "M", None),
    ]
    assert "8 h late" in found["summary"] and "for M, behind order big (pinned)" in found["summary"]


def test_every_kind_of_part_is_told_apart():
    second = {"machines": ["N"], "changeover_hours": {"Q": {"P": 0.5}}}
    stages, products = (
        {"s": {"machines": ["M"], "transfer_hours": 0.25}, "t": second},
        [product("P", s=1, t=1), product("Q", t=4)],
    )
    run = Run(shop(order("a", release=1), order("b", "Q", due=4), stages=stages, products=products))
    run.send("machine.down", at=1.5, machine="M", until=2)
    (found,) = explanations(run.state, "a")
    assert {kind: hours for kind, hours in found["totals"].items() if hours} == {
        "release": 1,
        "processing": 2,
        "downtime": 0.5,
        "transfer": 0.25,
        "waiting": 1.25,
        "changeover": 0.5,
    }
    assert found["completion"] == 5.5


def test_an_order_in_the_backlog_has_no_explanation_yet():
    run = Run(shop(order("a", quantity=9)))
    run.send("order.inserted", orders=[order("held")])
    with pytest.raises(InputError, match="held in the backlog until the cycle ends at hour 9"):
        explanations(run.state, "held")


def test_a_pin_is_named_and_not_the_queue():
    run = Run(shop(order("a", due=2), order("b", quantity=3, due=4)))
    run.send("operation.pinned", order="a", batch=1, stage="s", start=10)
    parts, summary = explained(run, "a")
    assert parts == [("pin", 10), ("processing", 1)]
    assert "held back by the pin on s on M until hour 10" in summary and "behind" not in summary


def test_idle_time_that_is_too_short_counts_towards_the_pin_that_ends_it():
    run = Run(shop(order("a")))
    run.send("operation.pinned", order="a", batch=1, stage="s", start=2)
    run.send("order.inserted", orders=[order("long", quantity=3, due=3)])
    parts, summary = explained(run, "long")
    assert parts == [("waiting", 3, "a"), ("processing", 3)]
    assert "behind order a (pinned)" in summary


def test_idle_time_that_is_too_short_counts_towards_the_stop_that_ends_it():
    run = Run(shop(order("a", quantity=3), downtime=[{"machine": "M", "from": 2, "until": 3}]))
    assert explained(run, "a")[0] == [("downtime", 3), ("processing", 3)]


def test_an_operator_who_is_busy_at_another_machine_is_named():
    stages, turners = {"s": {"machines": ["M", "N"], "needs": {"turners": 1}}}, [{"id": "turners", "count": 1}]
    products = [product("P", M=1), product("Q", N=1)]
    run = Run(shop(order("a", quantity=2, due=2), order("b", "Q"), stages=stages, products=products, resources=turners))
    parts, summary = explained(run, "b")
    assert parts == [("crew", 2, "turners"), ("processing", 1)]
    assert "it waits for turners" in summary


def test_a_changeover_that_pauses_while_the_setter_is_off_is_a_wait_for_the_setter():
    """The setter works from 08:00 to 09:00, so a changeover of two hours takes two mornings."""
    stage = {"machines": ["M"], "changeover_hours": {"Q": {"P": 2}}, "changeover_needs": {"setter": 1}}
    plant = dated_shop(
        order("a"),
        stages={"s": stage},
        machines=[{"id": "M", "set_up_for": "Q"}],
        calendars={"early": shifts(end="09:00")},
        resources=[{"id": "setter", "count": 1, "calendar": "early"}],
    )
    parts, _ = explained(Run(plant), "a")
    assert parts == [("changeover", 1), ("crew", 7, "setter"), ("changeover", 1), ("processing", 1)]


def test_a_furnace_load_names_the_order_that_it_waits_for():
    stages = {"s": {"machines": ["M"], "capacity": 2}}
    run = Run(shop(order("a", quantity=5, due=6), order("b", quantity=5, release=1, due=6), stages=stages))
    parts, summary = explained(run, "a")
    assert parts == [("load", 1, "b"), ("processing", 5)]
    assert "it waits to share a load of M with order b" in summary


def test_a_machine_with_shorter_hours_is_named_before_and_during_the_work():
    own = {"calendars": {"late": shifts("12:00")}, "machines": [{"id": "M", "calendar": "late"}]}
    parts, summary = explained(Run(dated_shop(order("a", quantity=5), **own)), "a")
    assert parts == [("shift", 4), ("processing", 4), ("shift", 4), ("processing", 1)]
    assert "it waits for the shift of M" in summary


def test_an_assembly_names_the_last_of_its_parts():
    orders = order("a", due=1), order("b", quantity=2), order("whole", after=["a", "b"])
    parts, summary = explained(Run(shop(*orders, stages={"s": ["M", "N"]})), "whole")
    assert parts == [("part", 2, "b"), ("processing", 1)]
    assert "it cannot start before order b is complete" in summary


def test_a_step_that_must_not_wait_is_held_back_by_the_next_one_and_by_its_pin():
    products = [routed("P", ("M", 1, {"max_wait_hours": 0}), ("N", 1))]
    downtime = [{"machine": "N", "from": 0, "until": 5}]
    run = Run(shop(order("a"), stages={"s": ["M"], "t": ["N"]}, products=products, downtime=downtime))
    assert explained(run, "a")[0] == [("limit", 4), ("processing", 1), ("processing", 1)]
    run.send("operation.pinned", order="a", batch=1, step="2", start=8)
    parts, summary = explained(run, "a")
    assert parts[0] == ("pin", 7, "a")
    assert "the pin on 2 on N until hour 8" in summary


def test_a_gap_that_nothing_causes_is_not_blamed_on_the_machine():
    run = Run(shop(order("a", due=1), order("b", quantity=9), policy={"threshold": 9}))
    run.send("order.cancelled", order="a")
    parts, summary = explained(run, "b")
    assert parts == [("waiting", 1), ("processing", 9)]
    assert "the plan leaves it for 1 h beside an idle M" in summary


def test_work_that_was_paused_is_followed_through_its_segments():
    run = Run(shop(order("a", quantity=4), downtime=[{"machine": "M", "from": 5, "until": 6}]))
    run.send("operation.started", order="a", batch=1, stage="s")
    run.send("operation.paused", at=1, order="a", batch=1, stage="s", remaining_hours=5)
    assert explained(run, "a")[0] == [("processing", 1), ("downtime", 5), ("processing", 5)]

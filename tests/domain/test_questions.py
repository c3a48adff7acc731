"""Explanations and quotes."""

import pytest

from events import views
from shopwolf import InputError, questions
from tests.support.shops import Run, order, product, shop


def test_a_wait_behind_a_pinned_order_names_the_machine_and_the_order():
    run = Run(shop(order("big", quantity=10)))
    run.send("operation.pinned", order="big", batch=1, stage="s")
    run.send("order.inserted", orders=[order("small", due=3)])
    (found,) = views.explanations(run.state, "small")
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
    (found,) = views.explanations(run.state, "a")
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
        views.explanations(run.state, "held")


def test_a_quote_gives_both_dates_and_who_would_be_late():
    run = Run(shop(order("a", quantity=2, due=2), order("b", quantity=3, due=5), order("c", quantity=3, due=20)))
    found = questions.quote(run.state, {"at": 1, "orders": [{"product": "P", "quantity": 2}]})
    assert (found["nothing_moved"]["completion"], found["nothing_moved"]["late"]) == (10, [])
    assert found["replanned"]["completion"] == 4
    assert [(row["order"], row["late"], row["late_before"]) for row in found["replanned"]["late"]] == [("b", 2, 0)]


def test_a_quote_does_not_take_an_expedited_orders_place():
    run = Run(shop(order("a", quantity=2, due=9)))
    run.send("order.expedited", order="a", due=2)
    assert questions.quote(run.state, {"orders": [{"product": "P", "quantity": 1}]})["replanned"]["completion"] == 3


def test_a_quote_for_an_unknown_product_is_refused():
    with pytest.raises(InputError, match=r"orders\[0\].product"):
        questions.quote(Run(shop()).state, {"orders": [{"product": "X", "quantity": 1}]})

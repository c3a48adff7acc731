"""Quotes."""

import pytest

from events import views
from shopwolf import InputError, questions
from tests.support.shops import Run, order, shop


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


def busy_run(**policy):
    return Run(shop(order("a", quantity=4, due=4), order("b", quantity=16, due=30), policy=policy))


@pytest.mark.parametrize(
    ("due", "met", "held"), [(5, False, False), (7, True, False), (21, True, False), (40, True, True)]
)
def test_the_answer_for_the_date_asked_is_what_inserting_then_does(due, met, held):
    run, new = busy_run(), order("new", quantity=2, due=due)
    run.send("order.expedited", order="a", due=3)
    offer = questions.quote(run.state, {"orders": [new]})["on_date"]
    assert (offer["met"], offer["held"]) == (met, held)
    answer = run.send("order.inserted", orders=[new])
    if held:
        assert [row["expected"] for row in answer["held"]] == [offer["completion"]] == [22]
        assert offer["scheme_deviation"] == 0
    else:
        assert offer["deliveries"] == [row for row in answer["deliveries"] if row["order"] == "new"]
        assert offer["scheme_deviation"] == answer["objectives"]["scheme_deviation"]


def test_the_answer_for_a_date_passes_the_cycle_end_on_its_way():
    run, data = busy_run(), {"at": 25, "orders": [order("new", quantity=2, due=30)]}
    offer = questions.quote(run.state, data)["on_date"]
    assert (offer["completion"], offer["held"], offer["late"]) == (27, False, [])


def test_a_quote_with_no_date_has_no_answer_for_one():
    assert "on_date" not in questions.quote(busy_run().state, {"orders": [order("new")]})


def test_held_orders_are_expected_by_due_date_after_the_cycle_and_are_then_made_so():
    run = busy_run(threshold=9)
    held = run.send("order.inserted", orders=[order("x", quantity=2, due=24), order("y", due=21)])["held"]
    assert {row["order"]: row["expected"] for row in held} == {"x": 23, "y": 21}
    made = run.send("clock.ticked", at=20.5) and views.present(run.state)["deliveries"]
    assert {row["order"]: row["completion"] for row in made} == {"x": 23, "y": 21}


def test_a_date_that_can_be_met_at_no_harm_lies_between_the_two_extremes():
    run = Run(shop(order("a", quantity=2, due=2), order("b", quantity=3, due=5), order("c", quantity=9, due=30)))
    found = questions.quote(run.state, {"orders": [order("new", quantity=2, due=8)]})
    assert found["nothing_moved"]["completion"] == 16
    assert [row["order"] for row in found["replanned"]["late"]] == ["a", "b"]
    assert (found["on_date"]["met"], found["on_date"]["completion"], found["on_date"]["late"]) == (True, 7, [])

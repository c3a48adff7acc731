"""A shop that could never be planned is refused when it comes, with the place and the things that conflict."""

import pytest

import shopwolf
from tests.support.plants import dated_shop, on, routed, shifts
from tests.support.shops import Run, order, shop

NIGHTS = {"calendars": {"nights": shifts("22:00", "06:00")}}
TURNERS = [{"id": "turners", "count": 1}]
OWLS = [{"id": "owls", "count": 1, "calendar": "nights"}]
CHANGEOVER = {"changeover_hours": {"P": {"Q": 2}}}


def stage(**settings):
    return {"s": {"machines": ["M"], **settings}}


def two_steps(**settings):
    return {"stages": {"s": ["M"], "t": ["N"]}, "products": [routed("P", ("M", 1, settings), ("N", 1))]}


IMPOSSIBLE = {
    "no common hours": (
        dated_shop(stages=stage(needs={"owls": 1}), resources=OWLS, **NIGHTS),
        "products[0]: 'P' at 's' could never be made: M and owls have no working hours in common",
    ),
    "no common hours for a changeover": (
        dated_shop(stages=stage(changeover_needs={"owls": 1}, **CHANGEOVER), resources=OWLS, **NIGHTS),
        "stages[0].changeover_needs: no changeover could be made: M and owls have no working hours in common",
    ),
    "a need above the count": (
        shop(products=[routed("P", ("M", 1, {"needs": {"turners": 2}}))], resources=TURNERS),
        "products[0].steps[0]: 'P' at '1' could never be made: it needs 2 of turners, whose count is 1",
    ),
    "a changeover's need above the count": (
        shop(stages=stage(changeover_needs={"turners": 1.5}, **CHANGEOVER), resources=TURNERS),
        "stages[0].changeover_needs: no changeover could be made: it needs 1.5 of turners, whose count is 1",
    ),
    "a batch that fits no furnace": (
        shop(
            order("a", quantity=90),
            stages=stage(capacity=100),
            products=[routed("P", ("M", 1, {"load_per_piece": 1.5}))],
        ),
        "orders[0].quantity: a batch of 90 of order a is a load of 135 at '1', where the largest, M, takes 100; "
        "a batch size of 66 would fit",
    ),
    "a least wait above the most": (
        shop(**two_steps(min_wait_hours=3, max_wait_hours=2)),
        "products[0].steps[0]: 'P' at '1' may wait at most 2 h (max_wait_hours), but must wait 3 h (min_wait_hours)",
    ),
    "a transfer above the most": (
        shop(stages=stage(transfer_hours=3, max_wait_hours=2) | {"t": ["N"]}),
        "products[0]: 'P' at 's' may wait at most 2 h (max_wait_hours), but its transfer takes 3 h (transfer_hours)",
    ),
    "a changeover above the most": (
        shop(stages=stage(max_wait_hours=1, **CHANGEOVER), products=[routed("P", ("M", 1), ("M", 1, {"family": "Q"}))]),
        "products[0].steps[0]: 'P' at '1' may wait at most 1 h (max_wait_hours), but the changeover of M for '2' takes "
        "2 h (changeover_hours)",
    ),
    "shifts too far apart": (
        dated_shop(**two_steps(max_wait_hours=1), machines=[{"id": "N", "calendar": "nights"}], **NIGHTS),
        "products[0].steps[0]: 'P' at '1' may wait at most 1 h (max_wait_hours), but the hours of M and of N never "
        "allow that",
    ),
}


def faults(definition):
    with pytest.raises(shopwolf.InputError) as refused:
        shopwolf.solve(definition)
    return [f"{fault.field}: {fault.message}".removeprefix("shop: ") for fault in refused.value.faults]


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_an_impossible_shop_is_refused(name):
    definition, fault = IMPOSSIBLE[name]
    assert faults(definition) == [fault]


def test_orders_that_wait_for_one_another_are_named():
    (fault,) = faults(shop(order("a", after=["c"]), order("b", after=["a"]), order("c", after=["b"]), order("free")))
    assert all(f" {name}" in fault for name in "abc") and "free" not in fault


def test_a_step_with_one_machine_that_can_do_it_is_planned_there():
    machines = [{"id": "N", "calendar": "nights"}]
    stages = {"s": {"machines": ["M", "N"], "needs": {"owls": 1}}}
    run = Run(dated_shop(order("a"), stages=stages, machines=machines, resources=OWLS, **NIGHTS))
    assert (run.op("a")["machine"], run.op("a")["start_at"][:16]) == ("N", on("mon", "22:00"))


def test_shifts_that_are_just_close_enough_are_planned_to_the_minute():
    plant = dated_shop(
        order("a"), **two_steps(max_wait_hours=6), machines=[{"id": "N", "calendar": "nights"}], **NIGHTS
    )
    run = Run(plant)
    assert (run.op("a", "s")["end_at"][:16], run.plan["violations"]) == (on("mon", "16:00"), [])


def test_an_event_that_would_make_open_work_impossible_is_refused():
    definition = shop(order("a", release=5), stages=stage(needs={"turners": 1}), resources=TURNERS)
    run = Run(definition)
    assert "strand order a" in run.refuse("resource.changed", resource="turners", count=0.5)
    assert "whose count is 0.5" in run.refuse(
        "shop.configured", **definition | {"resources": [{"id": "turners", "count": 0.5}]}
    )


def test_an_order_that_an_open_one_waits_for_cannot_be_cancelled():
    run = Run(shop(order("part", release=1), order("whole", after=["part"])))
    assert "whole" in run.refuse("order.cancelled", order="part")

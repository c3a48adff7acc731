"""The worked figures of Lv, Chu, Yang and Zhang (2026), section 5.5, and its results on the gear shop."""

import math

import pytest
from pytest import approx

from domain.model.objectives import delivery_deviation
from domain.policy import disturbance
from domain.time.moments import Moment
from domain.time.units import HOUR
from tests.support.shops import Run, gear, gear_events

PAPER = {"preset": "paper"}


def test_the_insertion_has_a_degree_of_110_7_percent():
    due = Moment(55 * HOUR)
    load = sum(disturbance.load(disturbance.INSERT, work * HOUR, due, 23 * HOUR) for work in (11.15, 15.183))
    assert round(100 * load / ((59.8 - 23) * HOUR), 1) == 110.7


def test_the_expediting_has_a_degree_of_103_5_percent():
    # Here the paper takes LT as 40, the date itself, which is the time to go from hour 0.
    load = disturbance.load(disturbance.EXPEDITE, 22.617 * HOUR, Moment(40 * HOUR), now=0)
    assert round(100 * load / ((59.8 - 15) * HOUR), 1) == 103.5


@pytest.mark.parametrize(("name", "percent"), [("insertion", 110.7), ("expediting", 104.6)])
def test_the_degrees_follow_from_table_9_in_a_cycle_as_long_as_the_papers(name, percent):
    shop = gear(policy=PAPER | {"cycle_hours": 59.8}, solver={"evaluations": 500})
    assert round(100 * Run(shop).play(gear_events(name)[0])["disturbance_degree"], 1) == percent


def test_two_orders_sent_one_by_one_add_up_to_the_same_degree():
    run = Run(gear(policy=PAPER | {"cycle_hours": 59.8}, solver={"evaluations": 500}))
    first, second = gear_events("insertion")[0]["data"]["orders"]
    assert run.send("order.inserted", at=23, orders=[first])["mode"] == "hold"
    assert round(100 * run.send("order.inserted", at=23, orders=[second])["disturbance_degree"], 1) == 110.7


def test_delivery_deviation_falls_from_12_81_to_11_71_with_the_two_new_orders():
    ten = [12.81] * 10  # any ten differences with this root mean square give the same
    assert round(delivery_deviation([*ten, 55 - 52.9, 55 - 55.3]), 2) == 11.71
    assert delivery_deviation([3, -4]) == approx(math.sqrt(12.5))


@pytest.mark.parametrize(("name", "table_10"), [("insertion", (59.8, 11.71, 14)), ("expediting", (59.8, 11.84, 203.3))])
def test_the_front_holds_a_plan_as_good_as_table_10(name, table_10):
    run = Run(gear(policy=PAPER))
    assert run.first["objectives"]["makespan"] <= 54
    assert run.first["objectives"]["delivery_deviation"] < 12.81
    front = run.play(gear_events(name)[0])["front"]
    points = [(each["makespan"], each["delivery_deviation"], each["scheme_deviation"]) for each in front]
    assert any(all(ours <= theirs for ours, theirs in zip(point, table_10, strict=True)) for point in points)
    if name == "insertion":
        assert min(point[2] for point in points) == 14


def test_the_default_preset_has_no_late_order_and_meets_an_expedited_date():
    run = Run(gear())
    assert run.first["objectives"]["late_orders"] == 0
    last = max(run.first["deliveries"], key=lambda row: row["completion"])["order"]
    answer = run.send("order.expedited", at=2, order=last, due=45)
    assert [row["late"] for row in answer["deliveries"] if row["order"] == last] == [0]

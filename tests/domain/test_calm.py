"""In a plant, a disturbance moves a small part of the work. The budgets are in evaluations."""

from statistics import median

import pytest

from benchmarks.calm import Case, answered, disturbances
from benchmarks.common.driver import first_plan
from benchmarks.common.plants import flow_plant, plant
from domain.replan.kernels import RESCHEDULING, families
from tests.support.shops import Run, gear, order, shop


@pytest.mark.parametrize("generator", [flow_plant, plant])
def test_a_rush_order_is_on_time_and_most_work_stays(generator):
    definition = generator(60, load=0.9)
    state = first_plan(definition, evaluations=3000).state
    rushes = [event for event in disturbances(definition, state, 0) if event["type"] == "order.inserted"]
    answers = [answered(Case("plant", state, event)) for event in rushes]
    assert [answer["tardiness"] for answer in answers] == [0, 0, 0]
    assert 0 < median(answer["moved"] for answer in answers) < len(state.plan) / 4


def test_a_long_queue_is_not_shifted_for_one_stop():
    """A few jobs make way for the one that lost its time, and all the others stay."""
    run = Run(shop(*(order(f"o{number}", quantity=2, due=2000) for number in range(400))))
    before = dict(run.state.plan)
    answer = run.send("machine.down", at=2, machine="M", until=4)
    assert sum(op.start != before[key].start for key, op in run.state.plan.items()) <= 10
    assert "shifting alone delays 399 operations by over an hour; replanning moves less" in answer["reason"]


def test_a_small_flow_shop_needs_no_further_kernels():
    assert RESCHEDULING not in families(Run(gear()).state, disturbed=True)

"""In a plant, a disturbance moves a small part of what replanning everything would move. Budgets are evaluations."""

import pytest

from benchmarks.calm import Case, answered, disturbances
from benchmarks.common.driver import always_complete, first_plan
from benchmarks.common.plants import flow_plant, plant
from domain.replan.kernels import RESCHEDULING, families
from tests.support.shops import Run, gear, order, shop


@pytest.fixture(scope="module", params=[flow_plant, plant])
def answers(request):
    """For each of six disturbances, the policy's answer and that of replanning everything."""
    definition = request.param(70, load=0.9)
    state = first_plan(definition, evaluations=800).state
    cases = [Case("plant", state, event) for event in list(disturbances(definition, state, 0))[:6]]
    return [(answered(case), answered(case, always_complete)) for case in cases]


def test_far_less_moves(answers):
    ours, all_over = (sum(pair[side]["moved"] for pair in answers) for side in (0, 1))
    assert 0 < ours < all_over / 3


def test_no_more_is_late(answers):
    ours, all_over = (sum(pair[side]["tardiness"] for pair in answers) for side in (0, 1))
    assert ours <= 1.05 * all_over + 5


def test_a_long_queue_is_not_shifted_for_one_stop():
    """A few jobs make way for the one that lost its time, and all the others stay."""
    run = Run(shop(*(order(f"o{number}", quantity=2, due=2000) for number in range(400))))
    before = dict(run.state.plan)
    answer = run.send("machine.down", at=2, machine="M", until=4)
    assert sum(op.start != before[key].start for key, op in run.state.plan.items()) <= 10
    assert "shifting alone delays 399 operations by over an hour; replanning moves less" in answer["reason"]


def test_a_small_flow_shop_needs_no_further_kernels():
    assert RESCHEDULING not in families(Run(gear()).state, disturbed=True)

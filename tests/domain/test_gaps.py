from dataclasses import replace

from domain.feasibility import violations
from domain.repair.gaps import fill_gaps
from domain.time.units import HOUR
from tests.support.shops import Run, order, shop


def test_new_work_overtakes_into_the_first_idle_time_that_it_fits_and_published_work_stays():
    orders = [order("old"), order("long", quantity=3), order("short")]
    state = Run(shop(*orders, downtime=[{"machine": "M", "from": 0, "until": 1}])).state
    starts = {"old": 3, "long": 10, "short": 20}
    loose = {key: op.not_before(starts[op.order] * HOUR) for key, op in state.plan.items()}
    running = {key: op for key, op in loose.items() if op.order == "old"}
    plan = fill_gaps(replace(state, plan=running, published=running), loose, 0)
    assert {op.order: op.start / HOUR for op in plan.values()} == {"old": 3, "long": 4, "short": 1}
    assert violations(state, plan) == []

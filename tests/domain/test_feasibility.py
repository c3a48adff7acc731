"""The check finds each kind of fault, and a plan that fails it is not published."""

from dataclasses import replace

import pytest

from domain.engine import decide, resume
from domain.feasibility import forbidden_moves, violations
from domain.model.master_data import Stop
from domain.replan.run import run_request
from domain.time.moments import Moment
from domain.time.units import HOUR
from events.address import address_of
from events.reader import read_event
from shopwolf.story import encoded
from tests.support.shops import Run, event, order, product, shop


@pytest.fixture(scope="module")
def state():
    """a: M 1–2, N 3–4. b: M 5–6 after a changeover, N 7–8. M is down over 10–11."""
    stages = {"s": {"machines": ["M", "X"], "transfer_hours": 1, "changeover_hours": {"P": {"Q": 1}}}, "t": ["N"]}
    products = [product("P", M=1, N=1), product("Q", M=1, N=1)]
    orders = [order("a", release=1, due=4), order("b", "Q", release=5)]
    downtime = [{"machine": "M", "from": 10, "until": 11}]
    return Run(shop(*orders, stages=stages, products=products, downtime=downtime)).state


def altered(state, name, stage, start=None, **fields):
    op = state.plan[name, 1, stage]
    if start is not None:
        time = round(start * HOUR)
        op = op.timed(time, time + op.work, op.changeover, time - op.changeover)
    return state.plan | {op.key: op._replace(**fields)}


@pytest.mark.parametrize(
    ("name", "stage", "fields", "fault"),
    [
        ("a", "s", {"start": 0}, "before its release"),
        ("a", "t", {"start": 2.5}, "before the batch arrives"),
        ("a", "t", {"start": 6.5}, "clashes"),
        ("a", "s", {"machine": "X"}, "cannot do it"),
        ("a", "t", {"end": 5 * HOUR}, "wrong length"),
        ("b", "s", {"changeover": 0}, "wrong changeover"),
        ("b", "s", {"start": 11.5}, "while M is down"),
        ("b", "t", {"start": 1e9}, "beyond the horizon"),
    ],
)
def test_a_fault_is_found(state, name, stage, fields, fault):
    assert violations(state, state.plan) == []
    assert fault in "\n".join(violations(state, altered(state, name, stage, **fields)))
    assert fault in "\n".join(violations(state, altered(state, name, stage, **fields), feasible=state))


def test_an_unchanged_operation_is_checked_against_changed_neighbours_stops_and_orders(state):
    assert "b batch 1 at t starts before the batch arrives" in violations(state, altered(state, "b", "s", 6), state)[0]
    stopped = replace(state, outages=(Stop("N", Moment(3 * HOUR), Moment(4 * HOUR)),))
    assert "while N is down" in violations(stopped, state.plan, state)[0]
    held = replace(state, orders=state.orders | {"a": replace(state.orders["a"], release=Moment(2 * HOUR))})
    assert "before its release" in violations(held, state.plan, state)[0]


def test_a_lost_operation_is_found(state):
    assert "is missing" in violations(state, dict(list(state.plan.items())[1:]))[0]


def test_moving_begun_work_or_planning_into_the_past_is_found(state):
    later = replace(state, now=round(5.5 * HOUR))
    assert "under way" in next(forbidden_moves(later, altered(state, "b", "s", 6)))
    assert "begin already" in next(forbidden_moves(later, altered(state, "b", "t", 5)))


def test_an_infeasible_result_gives_a_repaired_plan_and_an_alarm():
    raw = encoded(event("order.inserted", orders=[order("b"), order("c")]))
    asked = decide(Run(shop()).state, [read_event(raw, address_of(raw))], 0).state
    outcome = run_request(asked)
    clash = replace(outcome, candidates=(outcome.candidates[0]._replace(starts=(0, 0)),))
    (answer,) = resume(asked, [clash], 0).answers
    assert "infeasible" in answer.alarm
    assert sorted(op.start for op in answer.state.plan.values()) == [0, HOUR]

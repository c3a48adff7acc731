"""The engine's check and the tests' audit each find every kind of fault in a plant's plan."""

import pytest

from domain.feasibility import violations
from domain.time.units import HOUR
from events.rows import Rows
from tests.support.audit.constraints import check_constraints
from tests.support.audit.plans import Version
from tests.support.plants import dated_shop, routed
from tests.support.shops import Run, order


@pytest.fixture(scope="module")
def run():
    """In hours from 08:00, when the shift of 8 hours begins.

    a: M 0–2, and after cooling N 3–4. b, which comes after a: P 4–5. They share one operator, who is needed at M and P.
    c and d fill the furnace F over 0–1, and e follows. f: Q 0–4, overlapping with R 3–5.
    """
    stages = {name.lower(): {"machines": [name]} for name in "MNPFQR"}
    stages["f"]["capacity"] = 2
    crew = {"needs": {"crew": 1}}
    products = [
        routed("a", ("M", 2, crew | {"min_wait_hours": 1}), ("N", 1)),
        routed("b", ("P", 1, crew)),
        routed("c", ("F", 1)),
        routed("f", ("Q", 1, {"overlap_pieces": 2}), ("R", 0.5)),
    ]
    orders = [order("a", "a"), order("b", "b", after=["a"]), order("f", "f", 4)]
    orders += [order("c", "c", due=1), order("d", "c", due=1), order("e", "c", due=3)]
    return Run(dated_shop(*orders, stages=stages, products=products, resources=[{"id": "crew", "count": 1}]))


@pytest.mark.parametrize(
    ("key", "start", "checked", "audited"),
    [
        (("a", 1, "2"), 2.5, "before the batch arrives", "before the batch comes"),
        (("b", 1, "1"), 3, "before order a is complete", "does not wait for a"),
        (("b", 1, "1"), 9, "outside its hours", "outside its hours"),
        (("e", 1, "1"), 0, "too large for F", "too much for the machine"),
        (("f", 1, "2"), 2.5, "overtakes", "overtakes"),
        (("a", 1, "1"), 4, "not enough crew", "before the batch comes"),
    ],
)
def test_an_operation_that_is_moved_against_a_rule_is_found(run, key, start, checked, audited):
    state, op, time = run.state, run.state.plan[key], round(start * HOUR)
    plan = state.plan | {key: op.timed(time, time + op.work)}
    assert checked in "\n".join(violations(state, plan))
    with pytest.raises(AssertionError, match=audited):
        check_constraints(Version(run.plan | {"operations": Rows(state).operations(plan)}, run.audit.facts, None))

"""The times, deliveries and objectives that a message reports, worked out again from its operations."""

import math

from pytest import approx

from tests.support.audit.hours import HOUR, SLACK

CLOSE = SLACK / HOUR


def check_figures(version):
    _check_twins(version)
    _check_deliveries(version)
    _check_objectives(version)
    _check_scheme_deviation(version)
    _check_front(version)


def _worked(version, time):
    return version.plant.hours.between(0, time) / HOUR


def _check_twins(version):
    """A number is the working hours of the shop's own calendar up to its twin."""
    for op in version.plan.values() if version.plant.origin else ():
        for name, time in (("start", op.first_start), ("end", op.end)):
            assert abs(op.row[name] - _worked(version, time)) < CLOSE, f"the {name} of {op}"


def _check_deliveries(version):
    plant, facts = version.plant, version.facts
    for row in version.data["deliveries"]:
        order, completion = facts.orders[row["order"]], plant.time(row, "completion")
        ends = [ops[-1].end for batch in row["batches"] if (ops := version.batches.get((row["order"], batch)))]
        assert row["order"] in facts.reported or completion == max(ends)
        assert row["labels"] == order.get("labels", {}) or row["order"] in facts.redated
        due = completion if row["due"] is None else plant.time(row, "due")
        if row["order"] not in facts.redated and order.get("due") is not None:
            assert due == approx(plant.given(order["due"], end_of_day=True), abs=SLACK), f"the date of {row['order']}"
        assert row["late"] == approx(max(plant.hours.between(due, completion), 0) / HOUR, abs=CLOSE)
        assert row["late_elapsed"] == approx(max(completion - due, 0) / HOUR, abs=CLOSE)


def _check_objectives(version):
    data, plan = version.data, version.plan.values()
    dated = [row for row in data["deliveries"] if row["due"] is not None]
    batches = [version.batches.get((row["order"], batch)) for row in data["deliveries"] for batch in row["batches"]]
    spans = [(min(op.first_start for op in ops), max(op.end for op in ops)) for ops in batches if ops]
    flows = [_worked(version, end) - _worked(version, start) for start, end in spans]
    expected = {
        "makespan": max((op.row["end"] for op in plan), default=0),
        "delivery_deviation": math.sqrt(sum((r["completion"] - r["due"]) ** 2 for r in dated) / max(len(dated), 1)),
        "late_orders": len({row["order"] for row in dated if row["late_elapsed"]}),
        "changeover_hours": sum({op.row.get("run", op.key): op.row["changeover"] for op in plan}.values()),
        "flow_hours": sum(flows) / max(len(flows), 1),
    }
    weights = [version.facts.orders[row["order"]].get("weight", 1) for row in dated]
    if None not in weights:
        expected["tardiness"] = sum(weight * row["late"] for weight, row in zip(weights, dated, strict=True))
    for name, figure in expected.items():
        assert data["objectives"][name] == approx(figure, abs=1e-3), (
            f"{name} is {figure}, not {data['objectives'][name]}"
        )


def _check_scheme_deviation(version):
    """After a change of calendar, an old start is the same date as before, and no longer the same number."""
    plan, earlier = version.plan, version.before.plan if version.before else version.plan
    least = len(plan.keys() ^ {key for key, op in earlier.items() if op.order not in version.finished})
    for op, old in ((plan[key], earlier[key]) for key in plan.keys() & earlier.keys() if version.before):
        was = _worked(version, old.start) if version.before.plant.origin else old.start / HOUR
        least += abs(_worked(version, op.start) - was) + 2 * (op.machine != old.machine)
    # News of the past may finish an order or take its work away, and messages do not tell which.
    unsure = version.facts.past_rewritten or version.facts.happened("orders.synced")
    most = least + sum(op.order in version.finished for op in earlier.values() if unsure)
    assert least - 1e-3 <= version.data["objectives"]["scheme_deviation"] <= most + 1e-3, f"it should be {least}"


def _check_front(version):
    data = version.data
    assert data["objectives"] in data["front"]
    bound, end = version.plant.time(data["solver"], "lower_bound"), version.plant.time(data["objectives"], "makespan")
    assert bound <= end + SLACK, "the lower bound is above the plan"
    names = ("makespan", data["layout"]["second_objective"], "scheme_deviation")
    points = [[figures[name] for name in names] for figures in data["front"]]
    assert not any(a is not b and all(x <= y for x, y in zip(a, b, strict=True)) for a in points for b in points)

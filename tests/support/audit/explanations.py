"""Every cause that an explanation gives must be there in the plan."""

from pytest import approx

from tests.support.audit.hours import SLACK


def check_explanations(version, explanations):
    assert {each["order"] for each in explanations} == {row["order"] for row in version.data["deliveries"]}
    for each in explanations:
        assert sum(part["hours"] for part in each["parts"]) == approx(each["completion"], abs=1e-4)
        assert sum(each["totals"].values()) == approx(each["completion"], abs=1e-4)
        for part in each["parts"]:
            op = version.plan.get((each["order"], each["batch"], part["step"]))
            if part["hours"] > 1e-4 and (not op or (op.ahead and op.whole)):
                assert _is_true(version, version.facts.orders[each["order"]], op, part), f"{part} for {op}"


def _is_true(version, order, op, part):
    plant, kind = version.plant, part["kind"]
    start, end = plant.time(part, "start") + SLACK, plant.time(part, "end") - SLACK
    if kind == "lean":
        dated = any(row["due"] is not None for row in version.data["deliveries"] if row["order"] == order["id"])
        return dated and plant.shop.get("policy", {}).get("prefer") == "lean"
    if not op:
        return kind == "release" or (kind == "part" and part["behind"] in order["after"])
    queue = [each for each in version.plan.values() if each.machine == op.machine]
    run = [each for each in queue if each.start == op.start]
    named = [each for each in queue if each.order == part["behind"]]
    if kind == "waiting" and not part["behind"]:
        return not any(plant.hours.between(max(start, each.start), min(end, each.end)) > 0 for each in queue)
    if kind == "crew":
        return _crew_is_missing(version, run, part["resource"], start)
    stops = [row for row in version.data["downtime"] if row["machine"] == op.machine]
    return {
        "processing": op.start <= start and end <= op.end,
        "changeover": op.changeover_start <= start and end <= op.start,
        "transfer": op.step.transfer,
        "cooling": op.step.min_wait,
        "limit": op.step.max_wait is not None,
        "waiting": any(start < each.end and each.start < op.start for each in named),
        "load": any(each is not op for each in named if each in run),
        "shift": not (plant.starting(op.machine) & plant.hours).between(start, end),
        "downtime": any(plant.time(row, "from") < op.end and start < plant.time(row, "until") for row in stops),
        "pin": any(each.row["pinned"] for each in (*run, *version.batches[op.key[:2]])),
    }[kind]


def _crew_is_missing(version, run, resource, start):
    """It is off shift, or its count is down, or other work holds some of it."""
    plant, op = version.plant, run[0]

    def wants(each):
        return resource in each.needs or resource in each.row.get("changeover_needs", {})

    others = (each for each in version.plan.values() if each not in run and wants(each))
    return any(map(wants, run)) and (
        not plant.starting(op.machine, frozenset([resource])).is_open(start)
        or any(first < op.start and start < last for first, last, _ in plant.counts(resource)[1:])
        or any(each.changeover_start < op.start and start < each.end for each in others)
    )

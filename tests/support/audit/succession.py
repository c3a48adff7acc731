"""What may change from one version to the next, given the events and the mode."""

from pytest import approx

from tests.support.audit.facts import REPORTS
from tests.support.audit.hours import HOUR, SLACK

CHANGING_THE_WORK = ("order.changed", "orders.synced", "batch.reworked")


def check_succession(version):
    _check_no_order_is_lost(version)
    if version.data["mode"] in ("initial", "partial"):
        assert not version.data["backlog"]
    # Time alone can show that work has not gone as assumed: it is overdue, or has run out of pieces.
    overtaken = any(op.row.get("overdue") or op.row.get("paused") for op in version.plan.values())
    if version.before and not (version.rebased or version.facts.past_rewritten or overtaken):
        _check_work_begun(version)
        _check_moves(version)


def _check_no_order_is_lost(version):
    facts, before = version.facts, version.before
    for name in facts.orders.keys() - facts.resized - set(version.data["backlog"]):
        if name in version.orders:
            sizes = [ops[-1].quantity for key, ops in version.batches.items() if key[0] == name]
            assert sum(sizes) == approx(facts.orders[name]["quantity"]), f"pieces of order {name} are lost"
        elif name not in version.finished and name not in facts.reported:
            assert any(key[0] == name for key in before.departed), f"order {name} is lost"


def _check_work_begun(version):
    """It stays where it is, and what is running keeps the work that it has left, whatever happens to its hours."""
    before, now, facts = version.before, version.now, version.facts
    overruns = facts.shop.get("policy", {}).get("completions") == "reported" and facts.reported
    restarts = any(kind == "machine.down" and data.get("restart") for _, kind, data, _ in facts.log)
    work_may_change = overruns or restarts or facts.happened(*CHANGING_THE_WORK)
    for key, old in before.plan.items():
        if old.start >= now - SLACK or old.order in version.finished or (overruns and "reported" not in old.row):
            continue
        op = version.plan.get(key)
        if op and len(op.row.get("segments", ())) > max(len(old.row.get("segments", ())), 1):
            assert op.first_start == old.first_start, f"{op} has lost its first start"
            continue  # it ran out of pieces, and is taken to be paused
        unwanted = not old.quantity or facts.happened("order.cancelled", *CHANGING_THE_WORK)
        if not op and unwanted and old.order in facts.reported:
            continue  # it may have been taken to be paused, and no pieces are left for the rest
        assert op and not op.moved_from(old), f"{old} had started, and is now {op}"
        # A step that overlaps the one before it waits for that one's pieces.
        overlaps = any(each.start <= op.start < each.end for each in version.batches[key[:2]] if each is not op)
        if old.end > now and old.row["status"] != "done" and not (work_may_change or overlaps):
            left = [_under_way(each.plant, run).between(now, run.end) for each, run in ((before, old), (version, op))]
            if facts.happened("shop.configured", "machine.up"):  # they can bring news of earlier stops
                done = [_under_way(each.plant, op).between(op.start, now) for each in (before, version)]
                if done[0] != done[1]:
                    continue
            assert left[1] == approx(left[0], abs=SLACK), f"{op} has lost or gained work since it was {old}"


def _under_way(plant, op):
    return plant.working(op.machine, frozenset(op.needs)) - plant.stops(op.machine)


def _check_moves(version):
    data, facts, plan, earlier = version.data, version.facts, version.plan, version.before.plan
    mode, disturbed = data["mode"], _with_dependants(facts)
    frozen_until = version.plant.hours.after(version.now, data["layout"]["freeze_hours"] * HOUR)
    for key, op in plan.items():
        old = earlier.get(key)
        if old and not op.moved_from(old):
            continue
        assert op.start >= version.now - SLACK or facts.happened(*CHANGING_THE_WORK), f"{op} is planned into the past"
        if old:
            repinned = facts.happened("operation.pinned", "shop.configured", *REPORTS)
            assert repinned or not (old.row["pinned"] and op.row["pinned"]), f"{op} was pinned"
            assert mode != "remove", f"remove moved {op}"
            if mode == "partial":
                assert op.order in disturbed, f"partial moved {op}"
                assert old.start >= frozen_until - SLACK, f"{op} was frozen"
            if mode == "left_shift":
                assert op.machine == old.machine and op.start <= old.start + SLACK, f"left_shift delayed {op}"
    if mode == "left_shift":
        new, old = (
            sorted(plan.keys() & earlier.keys(), key=lambda k, p=p: (p[k].machine, p[k].start, p[k].end, k))
            for p in (plan, earlier)
        )
        assert new == old, "left_shift changed a sequence"


def _with_dependants(facts):
    names = set(facts.disturbed)
    while more := {name for name, order in facts.orders.items() if names & set(order.get("after", []))} - names:
        names |= more
    return names

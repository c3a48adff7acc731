"""The rules that all work still to do must keep. What has begun is history, and is only taken into account."""

from collections import defaultdict
from itertools import pairwise
from types import SimpleNamespace

from pytest import approx

from tests.support.audit.hours import HOUR, NEVER, SLACK


def check_constraints(version):
    for ops in version.batches.values():
        _check_batch(version, ops)
    _check_waiting_limits(version)
    queues, holdings = defaultdict(list), defaultdict(list)
    for op in sorted(version.plan.values(), key=lambda op: (op.start, op.end)):
        queues[op.machine].append(op)
    for machine, queue in queues.items():
        _check_machine(version, machine, queue, holdings)
    for resource in holdings.keys() & version.plant.resources.keys():
        _check_resource(version, resource, holdings[resource])


def _check_batch(version, ops):
    plant, order = version.plant, version.facts.orders[ops[0].order]
    route, ahead = list(plant.route(order["product"])), [op.key[2] for op in ops if op.ahead]
    if len(version.facts.shop_files) == 1 and ahead and order["id"] not in version.facts.rerouted:
        begun = {op.key[2] for op in ops if not op.ahead}  # the floor may have gone out of turn
        rest = [step for step in route[route.index(ahead[0]) :] if step not in begun]
        assert ahead == (rest[: len(ahead)] if order["id"] in version.facts.resized else rest), (
            f"{ops[0]} leaves out a step"
        )
    for before, op in pairwise([None, *ops]):
        if not op.ahead:
            told = op.order in version.facts.reported
            if before and not told and before.step and not before.step.overlap and len(version.facts.shop_files) == 1:
                assert op.start >= before.end - SLACK, f"{op} began before {before} ended"
            continue
        assert op.step and op.machine in op.step.seconds, f"{op} is on a machine that cannot do it"
        assert op.row["stage"] == plant.stage[op.machine]["id"]
        assert op.needs == approx(plant.needs(op.step, op.machine))
        assert op.start >= version.now - SLACK, f"{op} should have begun"
        assert op.start >= plant.given(order.get("release") or 0) - SLACK, f"{op} starts before its release"
        if before:
            _check_handover(plant, before, op)
        elif op.key[2] == route[0]:
            _check_inputs(version, order, op)


def _check_handover(plant, before, op):
    step, first_left = before.step, before.end
    transfer, wait = (step.transfer, step.min_wait) if step else (0, 0)

    def arrival(left):
        return max(plant.hours.after(left, max(transfer - SLACK, 0)), left + wait)

    if step and step.overlap and step.overlap < before.quantity and before.machine in step.seconds:
        making = plant.working(before.machine, frozenset(before.needs)) - plant.stops(before.machine)
        first_left = min(making.after(before.start, step.work(before.machine, step.overlap) - 1), before.end)
        last_lot = 1000 * step.overlap * op.step.seconds[op.machine][1]
        assert op.end >= arrival(before.end) - SLACK, f"{op} ends before the last pieces come from {before}"
        left = plant.working(op.machine, frozenset(op.needs)).between(arrival(before.end), op.end)
        # What is left of paused work can be less than a lot. It overtakes nothing if it waits for all the pieces.
        assert left >= last_lot - SLACK or op.start >= arrival(before.end) - SLACK, f"{op} overtakes {before}"
    assert op.start >= arrival(first_left) - SLACK, f"{op} starts before the batch comes from {before}"


def _check_inputs(version, order, op):
    for name in order.get("after", []):
        assert name not in version.data["backlog"], f"{op} is planned, and order {name} is not"
        for row in version.data["deliveries"]:
            if row["order"] == name:
                assert op.start >= version.plant.time(row, "completion") - SLACK, f"{op} does not wait for {name}"


def _check_waiting_limits(version):
    """A limit may be missed, but then the message says so."""
    missed = {
        op.key: (op.first_start - before.end - before.step.max_wait) / HOUR
        for ops in version.batches.values()
        for before, op in pairwise(sorted(ops, key=lambda op: op.place))
        if before.step and before.step.max_wait is not None and op.end > version.now
    }
    listed = {(row["order"], row["batch"], row["step"]): row["hours"] for row in version.data["violations"]}
    for key in missed.keys() | listed.keys():
        assert listed.get(key, 0) == approx(max(missed.get(key, 0), 0), abs=SLACK / HOUR), f"the wait before {key}"


def _check_machine(version, machine, queue, holdings):
    runs = defaultdict(list)
    for op in queue:
        runs[op.row.get("run", op.key)].append(op)
    past = [op for op in version.departed.values() if op.machine == machine]
    for op in (*version.plan.values(), *version.departed.values(), *version.abandoned.values()):
        for row in op.row.get("segments", ())[:-1]:  # work that was broken off leaves the machine set up for it too
            if row["machine"] == machine and (end := version.plant.time(row, "end")) > version.plant.time(row, "start"):
                past.append(SimpleNamespace(end=end, family=op.step and op.step.family))
    last = None
    for run in runs.values():
        op = run[0]
        needs = {name: max(each.needs.get(name, 0) for each in run) for mate in run for name in mate.needs}
        if op.ahead:
            _check_run(version.plant, run, frozenset(needs))
            assert not last or op.changeover_start >= last.end - SLACK, f"{op} clashes with {last}"
            _check_changeover_length(version, op, past)
            if op.changeover:
                _check_changeover(version, op, holdings)
        elif last and op.start < op.end and not {op.order, last.order} & version.facts.reported:
            shared = len(version.facts.shop_files) > 1 and op.start == last.start  # it may have had a capacity then
            assert shared or op.start >= last.end - SLACK, f"{op} clashed with {last}"
        for name, amount in needs.items():
            holdings[name].append((op.start, max(each.end for each in run), amount, op.ahead and op))
        past += run
        last = max([*run, last or op], key=lambda each: each.end)


def _check_run(plant, run, needs):
    op, capacity = run[0], plant.setting(run[0].machine, "capacity")
    assert len({(each.start, each.end, each.family, each.changeover) for each in run}) == 1, f"{run} is no one run"
    load = sum(each.quantity * each.step.load_per_piece if each.step.load_per_piece else 1 for each in run)
    assert load <= capacity + 1e-6 if capacity else len(run) == 1, f"{run} is too much for the machine"
    assert plant.starting(op.machine, needs).between(op.start, op.start + SLACK), f"{op} starts outside its hours"
    working = plant.working(op.machine, needs)
    rounding = 0 if plant.origin else SLACK  # work that is held back for a waiting limit may end just after a pause
    assert working.between(op.end - SLACK, op.end + rounding), f"{op} ends outside its hours"
    if all(each.whole for each in run):
        work = max(each.step.work(op.machine, each.quantity) for each in run)
        assert working.between(op.start, op.end) == approx(work, abs=SLACK), f"{op} has the wrong length"
    assert plant.stops(op.machine).between(op.start, op.end) < SLACK, f"{op} is planned across a stop"


def _check_changeover_length(version, op, past):
    """The machine is set up for what left it last. Reports can make several operations end together."""
    plant, latest = version.plant, max((each.end for each in past), default=-NEVER)
    families = {each.family for each in past if each.end >= latest - SLACK} or {plant.setting(op.machine, "set_up_for")}
    unknown = (past and None in families) or max(latest, 0) <= version.unseen_until
    if not unknown:
        lengths = [plant.changeover(op.machine, was, op.family) for was in families]
        assert any(abs(op.changeover - each) < SLACK for each in lengths), f"{op} needs a changeover from {families}"


def _check_changeover(version, op, holdings):
    plant = version.plant
    crew = {name: amount for name, amount in plant.stage[op.machine].get("changeover_needs", {}).items() if amount}
    assert op.row.get("changeover_needs", {}) == approx(crew)
    end = plant.starting(op.machine, frozenset(crew)).after(op.changeover_start, op.changeover - SLACK / 2)
    assert end <= op.start, f"the changeover for {op} is not over in time"
    assert plant.stops(op.machine).between(op.changeover_start, end) < SLACK, f"{op} is set up during a stop"
    for name, amount in crew.items():
        holdings[name].append((op.changeover_start, end, amount, op))


def _check_resource(version, resource, holdings):
    """Each holding is from, until, amount, and the operation if that is still to do."""
    counts = version.plant.counts(resource)
    for edge in {each[0] for each in holdings} | {time for count in counts for time in count[:2]}:
        time = max(edge, version.now) + SLACK
        held = [each for each in holdings if each[0] <= time < each[1]]
        if planned := [each[3] for each in held if each[3]]:
            count = [count for start, end, count in counts if start <= time < end][-1]
            assert sum(each[2] for each in held) <= count + 1e-6, f"there are not enough {resource} for {planned}"

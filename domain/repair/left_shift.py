"""The left shift: start everything as early as it can, keeping machines, runs and sequences."""

from dataclasses import replace

from domain.model.plan import Operation, Plan, in_time, last_of, queues, runs
from domain.model.state import State
from domain.repair.lean import releases
from domain.repair.right_shift import right_shift
from domain.repair.timeline import Timeline


def left_shift(state: State) -> Plan:
    """Work that is begun, frozen or pinned stays. A lean plan does not release work before it is needed."""
    plan = _pulled_forward(state, within_limits=False)
    if not state.shop.limits_waits:
        return plan
    # Steps that a waiting limit links can only move together. A right shift takes back what went too far.
    plan, unpinned = right_shift(replace(state, plan=plan), state.now, {})
    if (
        unpinned
        or any(op.start > state.plan[key].start for key, op in plan.items())
        or not same_sequences(plan, state.plan)
    ):
        return _pulled_forward(state, within_limits=True)
    return plan


def same_sequences(plan: Plan, other: Plan) -> bool:
    """Whether the plan's operations follow one another on each machine as they do in the other."""
    new, old = (queues(each[key] for key in plan) for each in (plan, other))
    return all([op.key for op in new[machine]] == [op.key for op in old[machine]] for machine in new)


def _pulled_forward(state: State, *, within_limits: bool) -> Plan:
    """`within_limits`, no step ends so early that the next one, where it is now, would wait too long."""
    plan = dict(state.plan)
    timeline = Timeline(state, plan, plan.values())
    last: dict[str, Operation | None] = {}
    released = releases(state)
    for run in runs(sorted(plan.values(), key=in_time), state.shop.capacity):
        first, before = run[0], last.get(run[0].machine)
        if not any(state.begun(op) or state.frozen(op) or op.pinned for op in run):
            start = max(timeline.ready(run), *(_held_back(timeline, op) if within_limits else 0 for op in run))
            start = max(start, *(released.get(op.key, 0) for op in run))
            free = max(state.now, before.end) if before else state.now
            timeline.hold(run, -1)
            earlier = timeline.earliest(run, start, free, state.family_after(first.machine, before))
            if earlier[0].start < first.start:
                run = earlier
                plan.update((op.key, op) for op in run)
            timeline.hold(run)
        last[first.machine] = last_of(before, *run)
    return plan


def _held_back(timeline: Timeline, op: Operation) -> int:
    route, limit = timeline.state.batch(op).route, timeline.state.step(op).max_wait
    if limit is None or op.step == route[-1]:
        return 0
    following = timeline.plan[op.order, op.batch, route[route.index(op.step) + 1]]
    return timeline.start_to_end_from(op, following.start - limit)

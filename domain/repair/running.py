"""When work that is under way will end."""

from collections.abc import Iterable

from domain.model.plan import Operation, Plan
from domain.model.state import State
from domain.repair.timeline import arrival_after, tail


def time_running_work(state: State, plan: Plan, running: Iterable[Operation]) -> None:
    """Write each operation's end into `plan`. It pauses for stops, and cannot overtake a step that it overlaps."""
    restarts = sorted((stop for stop in state.outages if stop.restart), key=lambda stop: stop.start.time)
    for op in sorted(running, key=lambda op: state.batch(op).steps.index(op.step)):
        hours = state.availability.under_way(op.machine, op.needs)
        work = own = op.work - op.extra
        for stop in restarts:
            begin = stop.start.time
            if stop.machine == op.machine and op.start < begin < min(stop.end.time, hours.advance(op.start, work)):
                work = own + hours.between(op.start, begin)
        if (last_pieces := _after_step_before(state, plan, op)) is not None:
            work = max(work, hours.between(op.start, last_pieces))
        if work != op.work:
            op = op._replace(work=work, extra=work - own)
        plan[op.key] = op.timed(op.start, hours.advance(op.start, work), op.changeover, op.changeover_start)


def _after_step_before(state: State, plan: Plan, op: Operation) -> int | None:
    """When the last pieces from an overlapping step can be through this one."""
    batch = state.batch(op)
    earlier = batch.steps[: batch.steps.index(op.step)]
    begun = [step for step in earlier if step in batch.route[: batch.route.index(op.step)]]
    before = max((plan[op.order, op.batch, step] for step in begun), key=lambda each: each.end, default=None)
    if before is None or before.end <= op.start:
        return None
    step = state.step(before)
    rest = tail(state.step(op), op.machine, min(step.overlap or 1, op.quantity))
    return state.availability.under_way(op.machine, op.needs).advance(arrival_after(state, step, before.end), rest)

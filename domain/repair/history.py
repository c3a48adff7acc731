"""Fitting a report that differs from the plan into one consistent history.

Reported times are never changed. Times that were only assumed or implied give way to them.
"""

from dataclasses import replace
from typing import NamedTuple

from domain.model.changes import Reported
from domain.model.plan import Key, Operation, Plan
from domain.model.state import Report, State


class History(NamedTuple):
    """The corrected past, and the arguments with which `mend` corrects the future."""

    state: State
    changed: list[str]
    since: int
    ranks: dict[Key, float]


def rewrite(state: State, old: Operation, change: Reported, time: int, known: Report) -> History:
    """`state` has the report noted; `known` is what had been reported of the operation before."""
    plan, reports = dict(state.plan), dict(state.reports)
    order = state.orders[old.order]
    chain = [(old.order, old.batch, stage) for stage in order.batches[old.batch - 1].route]
    earlier, later = chain[: chain.index(old.key)], chain[chain.index(old.key) + 1 :]
    machine = change.machine or old.machine
    op = old._replace(machine=machine, pinned=False)
    if machine != old.machine:
        op = op._replace(stage=state.shop.stage_of[machine].id, changeover=0)
        if machine in state.step(old).rates:
            op = state.new_operation(old.key, machine, old.start)

    if not change.completed:
        end = (
            old.end if Report.DONE in known else state.availability.under_way(machine, op.needs).advance(time, op.work)
        )
        op = op._replace(start=time, end=end)
    elif Report.START in known or (old.start < time and machine == old.machine):
        op = op._replace(start=min(old.start, time), end=time)
    else:
        op = _backdated(plan, op, time, [plan[key] for key in earlier], ends_there=True)
    plan[op.key] = op
    _finish_earlier_stages(plan, reports, earlier, op.start)
    _yield_later_stages(plan, reports, op, later)
    ranks: dict[Key, float] = {op.key: min(op.start, old.start) if machine == old.machine else op.start}
    displaced = _clear_machine(plan, reports, plan[op.key], ranks)

    unmoved = not op.moved_from(old)
    since = min(op.end, old.end) if unmoved else min(op.start, old.start)
    return History(replace(state, plan=plan, reports=reports), displaced, since, ranks)


def _backdated(plan: Plan, op: Operation, limit: int, earlier: list[Operation], *, ends_there: bool) -> Operation:
    """Put an operation that must have been done by `limit` into the last idle time of its machine before then."""
    floor = max((before.start for before in earlier if before.start < limit), default=0)
    if ended := [before.end for before in earlier[-1:] if before.end < limit]:
        floor = ended[0]
    else:  # the stages that are not over yet share what time there is
        open_stages = sum(before.end >= limit for before in earlier)
        floor += (limit - floor) * open_stages // (open_stages + 1)
    end = limit
    others = [other for other in plan.values() if other.machine == op.machine and other.key != op.key]
    for other in sorted(others, key=lambda other: other.end, reverse=True):
        if other.start < end <= other.end and not ends_there:
            end = other.start
        elif other.end <= end:
            floor = max(floor, other.end)
    return op._replace(start=min(max(floor, end - op.work), end), end=end, changeover=0, pinned=False)


def _finish_earlier_stages(plan: Plan, reports: dict[Key, Report], earlier: list[Key], limit: int) -> None:
    for position in reversed(range(len(earlier))):
        op, report = plan[earlier[position]], reports[earlier[position]]
        if op.end > limit and Report.END not in report:
            if op.start < limit or Report.START in report:
                op = op._replace(end=max(limit, op.start))
            else:
                op = _backdated(plan, op, limit, [plan[key] for key in earlier[:position]], ends_there=False)
            plan[op.key] = op
        limit = min(limit, op.start)


def _yield_later_stages(plan: Plan, reports: dict[Key, Report], op: Operation, later: list[Key]) -> None:
    """Later stages that are known to have run, but not when they began, began after this one."""
    for key in later:
        after = plan[key]
        if key in reports and Report.START not in reports[key] and after.start < op.end:
            plan[key] = after._replace(start=min(op.end, after.end), changeover=0)


def _clear_machine(plan: Plan, reports: dict[Key, Report], op: Operation, ranks: dict[Key, float]) -> list[str]:
    """Settle what else the plan has on the machine at the same time. Returns the orders whose work did not begin."""
    displaced = []
    for other in list(plan.values()):
        if other.machine != op.machine or other.key == op.key or other.end <= op.start or other.start >= op.end:
            continue
        report = reports.get(other.key, Report.NONE)
        if other.start < op.start:
            # With no word of it, the operation that was due to be running is taken as done if it was half way through.
            if Report.END not in report and (report or 2 * op.start >= other.start + other.end):
                plan[other.key], reports[other.key] = other._replace(end=op.start), report | Report.DONE
                reports |= {key: reports.get(key, Report.NONE) | Report.DONE for key in plan
                            if key[:2] == other.key[:2] and plan[key].end <= other.start}  # fmt: skip
            elif not report:
                plan[other.key], ranks[other.key] = other.not_before(op.end), ranks[op.key] + 0.5
                displaced.append(other.order)
        elif report and Report.END not in reports[op.key]:
            op = plan[op.key] = op._replace(end=other.start)
            reports[op.key] |= Report.DONE
        elif report and Report.START not in report:
            plan[other.key] = other._replace(start=min(op.end, other.end), changeover=0)
    return displaced

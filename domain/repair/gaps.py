"""Moving new work forward into idle time, in a flow shop.

Tardiness and makespan do not care when an order with time to spare is made, so the flow shop's solver may leave it
waiting beside an idle machine. On the floor that is stock in the aisles, and idle time that is lost to the next
disturbance.
"""

from bisect import bisect_left

from domain.model.plan import Operation, Plan, queues
from domain.model.state import State
from domain.repair.timeline import Timeline
from domain.time.spans import END, Spans


def fill_gaps(state: State, plan: Plan, earliest: int) -> Plan:
    """Each operation that no version has had yet takes the first idle time on its machine that it fits.

    Nothing ends later, and nothing that was published moves. Where there are changeovers, sequences are kept.
    """
    plan, by_machine = dict(plan), queues(plan.values())
    timeline, known = Timeline(state, plan), state.published.keys() | state.plan.keys()
    for machine, stage in state.shop.stage_of.items():
        gaps: Spans = []
        free, last = earliest, None
        for op in by_machine[machine]:
            could_move = op.changeover_start > free or (gaps and not stage.changeover)
            if could_move and op[:3] not in known and (ready := timeline.arrival(op).first) < op.start:
                fitted = None if stage.changeover else _take_gap(timeline, gaps, op, ready)
                if fitted is None and op.changeover_start > free:
                    [fitted] = timeline.earliest([op], ready, free, state.family_after(machine, last))
                if fitted and fitted.start < op.start:
                    op = plan[op.key] = fitted
            if op.start > free:
                gaps.append((free, op.start))
            if last is None or op.end >= last.end:
                free, last = max(free, op.end), op
    return plan


def _take_gap(timeline: Timeline, gaps: Spans, op: Operation, ready: int) -> Operation | None:
    for index in range(bisect_left(gaps, ready + op.work, key=END), len(gaps)):
        begin, end = gaps[index]
        if end - begin >= op.work and (fitted := timeline.earliest([op], ready, begin, None)[0]).end <= end:
            gaps[index : index + 1] = [gap for gap in ((begin, fitted.start), (fitted.end, end)) if gap[0] < gap[1]]
            return fitted
    return None

"""Moving new work forward into idle time.

Tardiness and makespan do not care when an order with time to spare is made, so the solver may leave it waiting beside
an idle machine. On the floor that is stock in the aisles, and idle time that is lost to the next disturbance.
"""

from bisect import bisect_right

from domain.plan import Operation, Plan, queues
from domain.shifts import arrival
from domain.state import State
from domain.stops import Windows, first_gap, stop_windows


def fill_gaps(state: State, plan: Plan, earliest: int) -> Plan:
    """Each operation that no version has had yet takes the first idle time on its machine that it fits.

    Nothing ends later, and nothing that was published moves. Where there are changeovers, sequences are kept.
    """
    plan, stops, by_machine = dict(plan), stop_windows(state.stops), queues(plan.values())
    for machine, stage in state.shop.stage_of.items():
        gaps: Windows = []
        free = earliest
        for op in by_machine[machine]:
            if op.key not in state.published and op.key not in state.plan:
                begin = max(arrival(state, plan, op.key) - op.changeover, earliest)
                fitted = None if state.shop.stage[stage].changeover else _take_gap(gaps, stops[machine], begin, op)
                if fitted is None:
                    fitted = first_gap(stops[machine], max(begin, free), op.changeover + op.work) + op.changeover
                op = plan[op.key] = op.at(min(fitted, op.start), op.changeover)
            if op.start > free:
                gaps.append((free, op.start))
            free = max(free, op.end)
    return plan


def _take_gap(gaps: Windows, stops: Windows, earliest: int, op: Operation) -> int | None:
    for index in range(bisect_right(gaps, earliest, key=lambda gap: gap[1]), len(gaps)):
        begin, end = gaps[index]
        if end - begin >= op.work and (start := first_gap(stops, max(begin, earliest), op.work)) + op.work <= end:
            gaps[index : index + 1] = [gap for gap in ((begin, start), (start + op.work, end)) if gap[0] < gap[1]]
            return start
    return None

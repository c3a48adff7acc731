"""Moving new work forward into idle time.

Tardiness and makespan do not care when an order with time to spare is made, so the solver may leave it waiting beside
an idle machine. On the floor that is stock in the aisles, and idle time that is lost to the next disturbance.
"""

from bisect import bisect_left

from domain.model.orders import BatchKey
from domain.model.plan import Plan, queues
from domain.model.state import State
from domain.repair.shifts import arrival
from domain.repair.stops import END, Windows, first_gap, stop_windows


def fill_gaps(state: State, plan: Plan, earliest: int) -> Plan:
    """Each operation that no version has had yet takes the first idle time on its machine that it fits.

    Nothing ends later, and nothing that was published moves. Where there are changeovers, sequences are kept.
    """
    plan, stops, by_machine = dict(plan), stop_windows(state.stops), queues(plan.values())
    known = state.published.keys() | state.plan.keys()
    arrived: dict[BatchKey, int] = {}  # from a new operation; quicker than looking it up in a large plan
    for machine, stage in state.shop.stage_of.items():
        gaps: Windows = []
        free, windows, transfer = earliest, stops[machine], state.shop.transfer(stage)
        reordering = not state.shop.stage[stage].changeover
        for op in by_machine[machine]:
            key, batch, start, end = op.key, op[:2], op.start, op.end
            ready = arrived.pop(batch, None)
            if key not in known:
                begin = max((arrival(state, plan, key) if ready is None else ready) - op.changeover, earliest)
                fitted = _take_gap(gaps, windows, begin, op.work) if reordering else None
                if fitted is None:
                    fitted = first_gap(windows, max(begin, free), op.changeover + op.work) + op.changeover
                if fitted < start:
                    plan[key], start, end = op.at(fitted, op.changeover), fitted, fitted + op.work
                arrived[batch] = end + transfer
            if start > free:
                gaps.append((free, start))
            free = max(free, end)
    return plan


def _take_gap(gaps: Windows, stops: Windows, earliest: int, work: int) -> int | None:
    if not gaps or gaps[-1][1] < earliest + work:
        return None
    for index in range(bisect_left(gaps, earliest + work, key=END), len(gaps)):
        begin, end = gaps[index]
        if end - begin >= work and (start := first_gap(stops, max(begin, earliest), work)) + work <= end:
            gaps[index : index + 1] = [gap for gap in ((begin, start), (start + work, end)) if gap[0] < gap[1]]
            return start
    return None

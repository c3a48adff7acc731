"""A first timetable by list scheduling, for a search to start from."""

import heapq

import numpy as np

from domain.solver.problem import NONE, Floats
from domain.solver.special.job_shop import JobShop, Timetable


def dispatch(shop: JobShop, handicap: Floats) -> Timetable:
    """Take the operations in the order of their arrival plus their batch's `handicap`.

    Each joins the last run of a machine, or follows it. It goes where its end plus the machine time that it uses is
    least, which keeps work off slow machines.
    """
    problem = shop.problem
    mode_first, mode_machine, mode_work = (
        column.tolist() for column in (problem.mode_first, problem.mode_machine, problem.mode_work)
    )
    free, set_up_for = shop.machine_ready.tolist(), shop.machine_family.tolist()
    table = problem.changeover_table.tolist()
    # The last run of each machine: its start, its family, and the capacity that is left in it.
    run_start, run_family, room = [0] * len(free), [NONE] * len(free), [0] * len(free)
    timetable = Timetable(np.zeros_like(shop.ready), np.zeros_like(shop.ready))
    waiting = [
        (float(shop.ready[first] + handicap[batch]), first, int(shop.ready[first]))
        for batch, first in enumerate(problem.batch_first[:-1].tolist())
    ]
    heapq.heapify(waiting)
    while waiting:
        _, operation, arrival = heapq.heappop(waiting)
        family, load = int(problem.family[operation]), int(problem.load[operation])
        changeover_family = int(problem.changeover_family[operation])
        options = []
        for mode in range(mode_first[operation], mode_first[operation + 1]):
            machine, work = mode_machine[mode], mode_work[mode]
            fits = run_family[machine] == family and load <= room[machine]
            if fits and arrival <= run_start[machine] <= free[machine] - work:
                options.append((free[machine], mode, run_start[machine], free[machine]))
            else:
                changeover = shop.changeover.item(table[machine], set_up_for[machine], changeover_family)
                start = max(arrival, free[machine] + changeover)
                options.append((start + 2 * work + changeover, mode, start, start + work))
        _, mode, start, end = min(options)
        machine = mode_machine[mode]
        if start >= free[machine] and problem.capacity[machine]:
            run_start[machine], run_family[machine], room[machine] = start, family, int(problem.capacity[machine])
        room[machine] -= load
        free[machine], set_up_for[machine] = end, changeover_family
        timetable.mode[operation], timetable.start[operation] = mode, start
        if not shop.is_last[operation]:
            arrival = int(max(end + shop.lag[operation], shop.ready[operation + 1]))
            heapq.heappush(waiting, (arrival + float(handicap[shop.batch[operation]]), operation + 1, arrival))
    return timetable

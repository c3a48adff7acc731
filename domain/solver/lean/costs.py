"""What a lean plan minimises once the dates are settled. All costs are in hours that one batch spends on the floor."""

import numpy as np

from domain.solver.general.jit import Column, FloatColumn, Struct, inlined, kernel, routine
from domain.solver.general.layout import CHANGING, MOVED, SHIFTED, Layout, working
from domain.solver.general.records import changed_at
from domain.solver.problem import NO_DUE, Ints
from domain.time.units import HOUR


class Rates(Struct):
    """Each is the cost of one working hour, but for `move`."""

    changeover: float
    buffer: float  # of a delivery's buffer that is used up
    apart: float  # that a finished batch waits for the rest of its delivery
    early: float  # that a batch ends before it is needed; or after now, if it has no date
    shift: float  # by which an operation starts off its published time
    move: float  # for each operation that leaves its published place


class Costs(Struct):
    rates: Rates
    target: Column  # [deliveries]; the due date less the buffer, or NO_DUE
    needed: Column  # [batches]; its delivery's target, or that of an order which waits for it if that is earlier
    settled: FloatColumn  # [deliveries]; what each costs in the plan that was last accepted
    trial: FloatColumn  # [deliveries]; the same in the plan being tried, for those in `touched`
    touched: Column  # [touched_count]
    touched_count: int
    is_touched: Column  # [deliveries]


def new_costs(layout: Layout, target: Ints, rates: Rates) -> Costs:
    problem, deliveries = layout.problem, layout.deliveries
    needed = target[problem.delivery]
    for batch in np.flatnonzero(np.diff(problem.after_first))[::-1]:
        inputs = problem.after_batch[problem.after_first[batch] : problem.after_first[batch + 1]]
        needed[inputs] = np.minimum(needed[inputs], needed[batch])
    return Costs(
        rates=rates,
        target=target,
        needed=needed,
        settled=np.zeros(deliveries),
        trial=np.zeros(deliveries),
        touched=np.zeros(deliveries, np.int64),
        is_touched=np.zeros(deliveries, np.int64),
    )


@routine
def _delivery_cost(layout: Layout, costs: Costs, delivery: int) -> float:
    problem, rates, cost = layout.problem, costs.rates, 0.0
    completion = working(layout, layout.completion[delivery])
    if costs.target[delivery] != NO_DUE:
        cost += rates.buffer * max(0, completion - working(layout, costs.target[delivery]))
    for member in range(layout.member_first[delivery], layout.member_first[delivery + 1]):
        batch = layout.member[member]
        start = working(layout, min(problem.batch_began[batch], layout.start[problem.batch_first[batch]]))
        end = working(layout, layout.end[problem.batch_first[batch + 1] - 1])
        if costs.needed[batch] == NO_DUE:
            off_time = end - working(layout, problem.now)
        else:
            off_time = max(0, working(layout, costs.needed[batch]) - end)
        cost += end - start + rates.apart * (completion - end) + rates.early * off_time
    return cost / HOUR


@inlined
def shop_cost(layout: Layout, costs: Costs) -> float:
    """The part of the cost that belongs to no one delivery."""
    rates, totals = costs.rates, layout.totals
    return (rates.changeover * totals[CHANGING] + rates.shift * totals[SHIFTED]) / HOUR + rates.move * totals[MOVED]


@kernel
def whole_cost(layout: Layout, costs: Costs) -> float:
    """Of a layout in which all is placed. Its plan becomes the accepted one."""
    cost = shop_cost(layout, costs)
    for delivery in range(layout.deliveries):
        costs.settled[delivery] = _delivery_cost(layout, costs, delivery)
        cost += costs.settled[delivery]
    return cost


@routine
def added_to_deliveries(layout: Layout, costs: Costs) -> float:
    """What the changes since the mark 0 have added to the deliveries' costs."""
    added, costs.touched_count = 0.0, 0
    for mark in range(layout.mark):
        delivery = layout.problem.delivery[layout.batch[changed_at(layout, mark)]]
        if not costs.is_touched[delivery]:
            costs.is_touched[delivery], costs.touched[costs.touched_count] = 1, delivery
            costs.touched_count += 1
            costs.trial[delivery] = _delivery_cost(layout, costs, delivery)
            added += costs.trial[delivery] - costs.settled[delivery]
    for place in range(costs.touched_count):
        costs.is_touched[costs.touched[place]] = 0
    return added


@inlined
def settle(costs: Costs) -> None:
    """Accept the plan that `added_to_deliveries` last looked at."""
    for place in range(costs.touched_count):
        costs.settled[costs.touched[place]] = costs.trial[costs.touched[place]]

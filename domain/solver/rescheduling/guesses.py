"""Guesses at what a place will cost in the end, once all that it displaces has been put back."""

import math

from domain.solver.general.jit import inlined, routine
from domain.solver.general.layout import Layout, changeover_between, working
from domain.solver.general.routes import first_arrival, is_last
from domain.solver.prices import SLIGHT_SHIFT
from domain.solver.problem import NO_DUE, NONE
from domain.solver.rescheduling.chain import Chain, cost_at
from domain.time.units import HOUR

QUEUE_REACH = 6  # operations; a push is followed so far along a machine's queue
EARLINESS = 1e-3 / HOUR  # between places that cost the same, the one that ends first wins
TIGHT = 40 * HOUR  # A batch with so little slack is hard to put elsewhere.


@inlined
def _slack(layout: Layout, chain: Chain, operation: int, end: int) -> int:
    """The most time that the batch would have to spare if the operation ended at this working time."""
    return layout.working_due[layout.problem.delivery[layout.batch[operation]]] - end - chain.tail[operation]


@inlined
def _lateness_cost(layout: Layout, chain: Chain, operation: int, slack: int) -> float:
    delivery = layout.problem.delivery[layout.batch[operation]]
    return chain.late_fee[delivery] - chain.late_rate[delivery] * slack if slack < 0 else 0.0


@routine
def _delay_cost(layout: Layout, chain: Chain, operation: int, delay: int) -> float:
    """Of delaying a placed operation, and its batch's later steps as far as they must follow."""
    cost = 0.0
    while True:
        mode, time = layout.mode[operation], working(layout, layout.start[operation])
        cost += max(0.0, cost_at(chain, operation, mode, time + delay) - cost_at(chain, operation, mode, time))
        if is_last(layout, operation) or layout.mode[operation + 1] == NONE:
            slack = _slack(layout, chain, operation, working(layout, layout.end[operation]))
            before = _lateness_cost(layout, chain, operation, slack)
            return cost + _lateness_cost(layout, chain, operation, slack - delay) - before
        delay -= working(layout, layout.start[operation + 1]) - working(layout, layout.arrival[operation])
        if delay <= 0:
            return cost
        operation += 1
        cost += chain.route_guess * min(1.0, delay / (2 * SLIGHT_SHIFT))


@routine
def own_cost(layout: Layout, chain: Chain, operation: int, mode: int, start: int, end: int, earliest: int) -> float:
    """What a place would cost the operation and its batch, if nothing were in the way. `earliest` is working time."""
    problem, batch, ends = layout.problem, layout.batch[operation], working(layout, end)
    cost = cost_at(chain, operation, mode, working(layout, start)) + EARLINESS * (ends - earliest)
    slack = _slack(layout, chain, operation, ends)
    if is_last(layout, operation):
        return cost + _lateness_cost(layout, chain, operation, slack)
    following, arrives = operation + 1, first_arrival(layout, operation, mode, start, end)
    if layout.mode[following] != NONE:
        if arrives <= layout.start[following]:
            return cost
        delay = max(1, working(layout, arrives) - working(layout, layout.start[following]))
        cost += _delay_cost(layout, chain, following, delay) + chain.route_guess * min(1.0, delay / (2 * SLIGHT_SHIFT))
    else:
        cost += _lateness_cost(layout, chain, operation, slack)
        if chain.hurried_in[batch] != chain.number and chain.home_mode[following] != NONE:
            if arrives <= problem.previous_start[following]:
                return cost
            cost += chain.nearness[following]
    if problem.due[problem.delivery[batch]] == NO_DUE:
        return cost
    urgency = chain.urgency if chain.hurried_in[batch] == chain.number else chain.leeway
    return cost + urgency * (ends - earliest) / (max(0, slack) + ends - earliest + 1)


@routine
def added_changeover_cost(
    layout: Layout, chain: Chain, machine: int, position: int, end: int, family: int, into: int
) -> float:
    """Of the changeovers that are added if work of `family` replaces the queue from `position` up to `end`."""
    added = into
    for place in range(position, layout.queue_end[machine]):
        other = layout.queue[place]
        added -= max(0, layout.changeover_length[other])
        if layout.start[other] >= end:
            added += changeover_between(layout, machine, family, layout.problem.changeover_family[other])
            break
    return chain.changeover_guess * max(0, added) / HOUR


@routine
def displacement_cost(layout: Layout, chain: Chain, machine: int, position: int, until: int, most: float) -> float:
    """Of clearing the machine from `position` up to `until`: by pushing the queue on, or by sending work elsewhere.

    It is infinite if that work cannot be ejected. It need not be exact above `most`.
    """
    problem, queue, queue_end, elsewhere = layout.problem, layout.queue, layout.queue_end[machine], 0.0
    for place in range(position, queue_end):
        other = queue[place]
        if layout.start[other] >= until:
            break
        if problem.fixed[other] or chain.placed_in[other] == chain.number:
            return math.inf
        steps = problem.batch_first[layout.batch[other] + 1] - other
        slack = max(0, _slack(layout, chain, other, working(layout, layout.end[other])))
        elsewhere += chain.nearness[other] + chain.eject_guess * steps * TIGHT / (slack + HOUR)
        elsewhere += chain.trust * chain.trouble[other]
    most, pushing, delay = min(most, elsewhere), 0.0, 0
    free = working(layout, until)
    for place in range(position, queue_end):
        other = queue[place]
        if place == position or layout.start[other] != layout.start[queue[place - 1]]:
            changeover = max(0, layout.changeover_length[other]) if place > position else 0
            delay = free + changeover - working(layout, layout.start[other])
            free = working(layout, layout.end[other]) + delay
        if delay <= 0 and place > position:
            break
        if problem.fixed[other] or pushing >= most:
            return elsewhere
        if place == position + QUEUE_REACH:
            pushing += chain.queue_guess * min(1.0, delay / (2 * SLIGHT_SHIFT))
            break
        pushing += _delay_cost(layout, chain, other, max(1, delay))
    return min(pushing, elsewhere)

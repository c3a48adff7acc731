"""Large neighbourhood search under annealing: each try takes some work out, and an ejection chain puts it back."""

import math

from domain.solver.general.jit import inlined, kernel, routine
from domain.solver.general.layout import Layout, machine_of, position_after, position_of, restore, save
from domain.solver.general.problem import FOREVER
from domain.solver.general.scoring import last_end
from domain.solver.prices import LATER_END_A_MOVE
from domain.solver.problem import NONE
from domain.solver.random_numbers import below, uniform
from domain.solver.rescheduling.chain import Chain, cost_of, cost_so_far, eject, working
from domain.solver.rescheduling.insertion import put_all_back

FORBIDDING = 1e12  # moves
CELLS_AN_EFFORT, EFFORT_TO_EJECT = 40, 6  # what copying the state, and each operation taken out, add to the effort


@kernel
def run_tries(layout: Layout, chain: Chain, effort: int, temperature: float) -> None:
    """Until `Layout.effort` reaches `effort`. If the chain has no cost yet, it begins from the layout's plan."""
    if chain.cost == math.inf:
        chain.moves = 0.0
        for operation in range(layout.operations):
            chain.moves += cost_of(layout, chain, operation)
        _keep(layout, chain, _whole_cost(layout, chain))
    while layout.effort < effort and chain.moved_count + chain.late_count:
        chain.number, chain.waiting = chain.number + 1, 0
        began = layout.effort
        _draw_guesses(chain)
        kind = _take_some_out(layout, chain)
        layout.effort += layout.size // CELLS_AN_EFFORT + EFFORT_TO_EJECT * chain.waiting
        most = chain.cost - temperature * math.log(1 - uniform(chain.random))
        cost = _whole_cost(layout, chain) if put_all_back(layout, chain, most) else math.inf
        chain.stats[4 * kind] += 1
        chain.stats[4 * kind + 1] += cost < chain.cost - 1e-6
        chain.stats[4 * kind + 2] += min(20.0, max(0.0, chain.cost - cost))
        chain.stats[4 * kind + 3] += layout.effort - began
        if cost <= most and cost != chain.cost:
            _keep(layout, chain, cost)
        else:
            restore(layout, chain.kept)
            chain.moves = chain.kept_moves


@kernel
def start_afresh(layout: Layout, chain: Chain) -> None:
    """Go on from a plan that moves as little as it can, however late: what has lost its place goes into gaps."""
    chain.number, chain.waiting = chain.number + 1, 0
    _draw_guesses(chain)
    chain.queue_guess = chain.eject_guess = FORBIDDING
    _take_out_from(layout, chain, -FOREVER)
    if put_all_back(layout, chain, math.inf):
        _keep(layout, chain, _whole_cost(layout, chain))
    else:
        restore(layout, chain.kept)
        chain.moves = chain.kept_moves


@routine
def _whole_cost(layout: Layout, chain: Chain) -> float:
    cost = cost_so_far(layout, chain)
    for delivery in range(layout.deliveries):
        cost += chain.late_fee[delivery] * (layout.completion[delivery] > layout.problem.due[delivery])
    return cost + max(0, working(layout, last_end(layout)) - chain.published_end) / LATER_END_A_MOVE


@routine
def _keep(layout: Layout, chain: Chain, cost: float) -> None:
    """Make the layout's plan the one that tries start from."""
    problem = layout.problem
    save(layout, chain.kept)
    chain.cost, chain.kept_moves, chain.moved_count, chain.late_count = cost, chain.moves, 0, 0
    if cost < chain.best_cost - 1e-6:
        save(layout, chain.best)
        chain.best_cost, chain.best_moves, chain.best_number = cost, chain.moves, chain.number
    for operation in range(layout.operations):
        if _is_moved(layout, chain, operation):
            chain.moved[chain.moved_count] = operation
            chain.moved_count += 1
    for batch in range(layout.batches):
        last = problem.batch_first[batch + 1] - 1
        if not problem.fixed[last] and layout.end[last] > max(
            problem.due[problem.delivery[batch]], chain.soonest_end[batch]
        ):
            chain.late[chain.late_count] = batch
            chain.late_count += 1
    layout.effort += layout.operations // 4


@inlined
def _is_moved(layout: Layout, chain: Chain, operation: int) -> bool:
    mode = layout.mode[operation]
    if mode == NONE or layout.problem.fixed[operation]:
        return False
    return mode != chain.home_mode[operation] or layout.start[operation] != layout.problem.previous_start[operation]


@inlined
def _between(chain: Chain, low: float, high: float) -> float:
    """A random number whose logarithm is uniform."""
    return low * math.exp(uniform(chain.random) * math.log(high / low))


@routine
def _draw_guesses(chain: Chain) -> None:
    k = chain.k
    chain.urgency, chain.route_guess = _between(chain, k[0], k[1]), _between(chain, k[2], k[3])
    chain.queue_guess, chain.eject_guess = _between(chain, k[4], k[5]), _between(chain, k[6], k[7])
    chain.noise = _between(chain, k[8], k[9])
    chain.trust, chain.leeway = k[21] * uniform(chain.random), _between(chain, k[22], k[23])


@routine
def _take_some_out(layout: Layout, chain: Chain) -> int:
    draw, k = uniform(chain.random), chain.k
    if chain.late_count and (not chain.moved_count or uniform(chain.random) < k[10]):
        batch = _late_batch(layout, chain)
        delivery = layout.problem.delivery[batch]
        if uniform(chain.random) < k[18]:
            for member in range(layout.member_first[delivery], layout.member_first[delivery + 1]):
                other = layout.member[member]
                if layout.end[layout.problem.batch_first[other + 1] - 1] > layout.problem.due[delivery]:
                    _hurry(layout, chain, other)
            return 6
        _hurry(layout, chain, batch)
        return 0
    operation = chain.moved[below(chain.random, chain.moved_count)]
    if draw < k[11]:
        _take_out_from(layout, chain, -FOREVER)
        return 1
    if draw < k[12]:
        _take_out_from(layout, chain, layout.start[operation])
        return 2
    if draw < k[13]:
        _hurry(layout, chain, layout.batch[operation])
        return 3
    if draw < k[14]:
        _take_out_related(layout, chain, operation, int(_between(chain, 1, k[15])), True)
        return 4
    _take_out_related(layout, chain, operation, int(_between(chain, 1, k[15])), False)
    return 5


@inlined
def _late_batch(layout: Layout, chain: Chain) -> int:
    """The one that matters most among a few drawn at random."""
    batch, delivery = chain.late[below(chain.random, chain.late_count)], layout.problem.delivery
    for _ in range(below(chain.random, 4)):
        other = chain.late[below(chain.random, chain.late_count)]
        if chain.late_rate[delivery[other]] > chain.late_rate[delivery[batch]]:
            batch = other
    return batch


@routine
def _hurry(layout: Layout, chain: Chain, batch: int) -> None:
    """Take out a batch, from its first step or a later one, to be put back ahead of all else."""
    first, end = layout.problem.batch_first[batch], layout.problem.batch_first[batch + 1]
    chain.hurried_in[batch] = chain.number
    for operation in range(first + below(chain.random, end - first) * below(chain.random, 2), end):
        eject(layout, chain, operation)


@routine
def _take_out_from(layout: Layout, chain: Chain, time: int) -> None:
    """Take out all that has moved and starts from `time` on. Batches that are new or expedited are hurried."""
    problem = layout.problem
    for place in range(chain.moved_count):
        operation = chain.moved[place]
        batch = layout.batch[operation]
        if layout.start[operation] >= time:
            if problem.previous_machine[operation] == NONE or problem.expedited[problem.delivery[batch]]:
                chain.hurried_in[batch] = chain.number
            eject(layout, chain, operation)


@routine
def _take_out_related(layout: Layout, chain: Chain, operation: int, count: int, whole: bool) -> None:
    """Take out moved work by a random walk: from an operation to one beside it, or beside its published place."""
    problem = layout.problem
    for _ in range(count):
        batch = layout.batch[operation]
        first, end = problem.batch_first[batch], problem.batch_first[batch + 1]
        step = first + below(chain.random, end - first) if whole or below(chain.random, 2) else operation
        if not _is_moved(layout, chain, step):
            step = operation
        machine, position = machine_of(layout, step), position_of(layout, step)
        if chain.home_mode[step] != NONE and below(chain.random, 2):
            machine = problem.previous_machine[step]
            position = position_after(layout, machine, problem.previous_start[step]) - 1
        following = NONE
        for _ in range(4):
            near = position + below(chain.random, 5) - 2
            if layout.queue_first[machine] <= near < layout.queue_end[machine]:
                other = layout.queue[near]
                if layout.batch[other] != batch and _is_moved(layout, chain, other):
                    following = other
        for other in range(first if whole else min(step, operation), end if whole else max(step, operation) + 1):
            if _is_moved(layout, chain, other):
                eject(layout, chain, other)
        for _ in range(4):
            if following == NONE or layout.mode[following] == NONE:
                following = chain.moved[below(chain.random, chain.moved_count)]
        if layout.mode[following] == NONE:
            return
        operation = following

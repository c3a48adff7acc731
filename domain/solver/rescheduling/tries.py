"""Large neighbourhood search under annealing: each try takes some work out, and an ejection chain puts it back."""

import math

from domain.solver.general.jit import inlined, kernel, routine
from domain.solver.general.layout import Layout, machine_of, position_after, position_of, restore, save, working
from domain.solver.general.scoring import last_end
from domain.solver.prices import LATER_END_A_MOVE
from domain.solver.problem import NONE
from domain.solver.random_numbers import below, uniform
from domain.solver.rescheduling.chain import Chain, cost_of, cost_so_far, eject
from domain.solver.rescheduling.insertion import put_all_back
from domain.time.units import FOREVER

FORBIDDING = 1e12  # moves
CELLS_AN_EFFORT, EFFORT_TO_EJECT = 40, 6  # what copying the state, and each operation taken out, add to the effort

HURRYING = 0.7  # the share of tries that hurry a late batch, while there is one
# The other tries, as cumulative shares: redo all that has moved; all from some time on; hurry a batch that has moved;
# redo related batches; and for the rest, related operations.
ALL, FROM_THEN, SOONER, BATCHES = 0.005, 0.03, 0.4, 0.7
MOST_RELATED = 8
PATIENCE, PATIENCE_WHEN_LATE = 150, 5000  # tries with no gain: for each moved operation or late batch, and besides


@kernel
def is_settled(chain: Chain) -> bool:
    """Whether further tries are unlikely to gain anything."""
    patience = PATIENCE * (chain.moved_count + chain.late_count) + PATIENCE_WHEN_LATE * (chain.late_count > 0)
    return chain.number - chain.best_number >= patience


@kernel
def run_tries(layout: Layout, chain: Chain, effort: int, temperature: float) -> None:
    """Until `Layout.effort` reaches `effort`. If the chain has no cost yet, it begins from the layout's plan."""
    if chain.cost == math.inf:
        chain.moves = 0.0
        for operation in range(layout.operations):
            chain.moves += cost_of(layout, chain, operation)
        _keep(layout, chain, _whole_cost(layout, chain))
    while layout.effort < effort and not is_settled(chain):
        chain.number, chain.waiting = chain.number + 1, 0
        _draw_guesses(chain)
        _take_some_out(layout, chain)
        layout.effort += layout.size // CELLS_AN_EFFORT + EFFORT_TO_EJECT * chain.waiting
        most = chain.cost - temperature * math.log(1 - uniform(chain.random))
        cost = _whole_cost(layout, chain) if put_all_back(layout, chain, most) else math.inf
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
    """No one set of guesses suits every disturbance, so each is drawn from a wide range."""
    chain.urgency, chain.leeway = _between(chain, 0.1, 20), _between(chain, 0.01, 3)
    # Pushing whole queues on moves hundreds of operations, but it is the surest way to keep every date.
    chain.queue_guess = _between(chain, 1 if chain.reach == math.inf else 50, 2000)
    chain.route_guess = _between(chain, 0.05, 2)
    chain.eject_guess, chain.trust = _between(chain, 0.1, 5), uniform(chain.random)
    chain.changeover_guess = _between(chain, 1, 100)
    chain.noise = _between(chain, 0.05, 1)


@routine
def _take_some_out(layout: Layout, chain: Chain) -> None:
    if chain.late_count and (not chain.moved_count or uniform(chain.random) < HURRYING):
        _hurry(layout, chain, _late_batch(layout, chain))
        return
    operation, draw = chain.moved[below(chain.random, chain.moved_count)], uniform(chain.random)
    if draw < FROM_THEN:
        _take_out_from(layout, chain, -FOREVER if draw < ALL else layout.start[operation])
    elif draw < SOONER:
        _hurry(layout, chain, layout.batch[operation])
    else:
        _take_out_related(layout, chain, operation, int(_between(chain, 1, MOST_RELATED)), draw < BATCHES)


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

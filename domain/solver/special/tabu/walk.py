"""The tabu search itself. Each step moves one operation of a critical path.

Moves are judged from heads and tails without being made: to another machine as by Mastrolilli and Gambardella (2000),
and within a critical block as by Balas and Vazacopoulos (1998).
"""

from typing import Any, NamedTuple

import numpy as np

from domain.solver.jit import inlined, kernel, natural
from domain.solver.problem import Ints
from domain.solver.random_numbers import Random, below, uniform
from domain.solver.special.job_shop import Timetable
from domain.solver.special.tabu.graph import Graph, arrival, move, remainder, retime

WORK_PENALTY = 0.5  # what the work that a slower machine adds counts, against the length of the path
# The least tenures, in steps, and what each operation of the critical path adds. A tenure is up to twice that.
MODE_TENURE, MODE_TENURE_GROWTH = 4, 0.15
PAIR_TENURE, PAIR_TENURE_GROWTH = 6, 0.2
PAIRS = 1 << 14  # slots for pairs of operations; two pairs that share one only make a move tabu needlessly
NEVER = 2**62
TABU_PENALTY = 2**60  # A tabu move is made only when there is no other.

STATE = np.dtype(
    [
        ("step", "i8"),
        ("least", "i8"),  # the makespan of `Walk.best`
        ("least_work", "i8"),  # and its total work, which breaks ties
        ("work", "i8"),  # the total work of the graph
        ("value", "i8"),  # This and the rest describe the best move that was seen in this step.
        ("ties", "i8"),
        ("operation", "i8"),
        ("mode", "i8"),
        ("before", "i8"),
    ]
)


class Walk(NamedTuple):
    state: Any  # one record of STATE
    best: Timetable
    last_steps: Ints  # [batches]; the last operation of each
    path: Ints  # [operations]; a critical path, from its end back
    mode_tabu: Ints  # [modes]; the step until which the mode may not be taken again
    pair_tabu: Ints  # [PAIRS]; the step until which one operation may not be put ahead of another again


def new_walk(graph: Graph, last_steps: Ints) -> Walk:
    state = np.zeros(1, STATE)
    state["least"], state["work"] = NEVER, graph.nodes["work"].sum()
    best = Timetable(np.zeros_like(graph.order), np.zeros_like(graph.order))
    tabu = np.zeros_like(graph.mode_work), np.zeros(PAIRS, np.int64)
    return Walk(state.view(np.recarray), best, last_steps, np.zeros_like(graph.order), *tabu)


@kernel
def take_steps(graph: Graph, walk: Walk, steps: int, random: Random) -> None:
    nodes, state = graph.nodes, walk.state[0]
    retime(graph, 0, len(graph.order) - 1)
    for _ in range(steps):
        length = _trace_critical_path(graph, walk, random)
        _keep_if_best(graph, walk, nodes[walk.path[0]].end)
        state.step += 1
        state.value, state.ties = NEVER, 0
        last = 0  # A block is a stretch of the path on one machine. It goes from `path[first]` to `path[last]`.
        while last < length:
            first = last
            while first + 1 < length and nodes[walk.path[first]].before == walk.path[first + 1]:
                first += 1
            for index in range(last, first + 1):
                operation = natural(walk.path[index])
                _try_other_machines(graph, walk, operation, random)
                _try_later(graph, walk, operation, index - last, index == first, random)
                _try_earlier(graph, walk, operation, first - index, index == last, random)
            last = first + 1
        if not state.ties:
            continue
        _forbid_return(graph, walk, length, random)
        state.work += graph.mode_work[state.mode] - nodes[state.operation].work
        move(graph, state.operation, state.mode, state.before)


@inlined
def _trace_critical_path(graph: Graph, walk: Walk, random: Random) -> int:
    """Choose one of the longest paths at random, and return its number of operations."""
    nodes, count = graph.nodes, len(graph.order)
    operation, makespan, ties = 0, -1, 0
    for last in walk.last_steps:
        end = nodes[natural(last)].end
        if end > makespan:
            operation, makespan, ties = last, end, 1
        elif end == makespan:
            ties += 1
            if below(random, ties) == 0:
                operation = last
    length = 0
    while True:
        walk.path[length] = operation
        length += 1
        node = nodes[natural(operation)]
        start = node.end - node.work
        by_machine = node.before < count and nodes[node.before].end == start
        by_batch = node.step_before < count and nodes[node.step_before].end + node.lag_before == start
        if not (by_machine or by_batch):
            return length
        operation = node.before if by_machine and (not by_batch or below(random, 2)) else node.step_before


@inlined
def _keep_if_best(graph: Graph, walk: Walk, makespan: int) -> None:
    state = walk.state[0]
    if makespan < state.least or (makespan == state.least and state.work < state.least_work):
        state.least, state.least_work = makespan, state.work
        for operation in range(len(graph.order)):
            node = graph.nodes[operation]
            walk.best.mode[operation], walk.best.start[operation] = node.mode, node.end - node.work


@inlined
def _offer(
    walk: Walk, operation: int, mode: int, before: int, path: int, cost: int, tabu: bool, random: Random
) -> None:
    """Keep the move if it is the best so far. `path` estimates the longest path through what it changes."""
    state = walk.state[0]
    value = path + cost
    if tabu and path >= state.least:
        value = TABU_PENALTY
    if value > state.value:
        return
    state.ties = 1 if value < state.value else state.ties + 1
    if state.ties == 1 or below(random, state.ties) == 0:
        state.value, state.operation, state.mode, state.before = value, operation, mode, before


@inlined
def _try_other_machines(graph: Graph, walk: Walk, operation: int, random: Random) -> None:
    """Offer the best place on each other machine, among those that are sure to close no cycle."""
    nodes, count, state = graph.nodes, len(graph.order), walk.state[0]
    node = nodes[operation]
    head, tail = arrival(nodes, node), remainder(nodes, node)
    for mode in range(graph.mode_first[operation], graph.mode_first[operation + 1]):
        work = graph.mode_work[mode]
        cost = int(WORK_PENALTY * (work - node.work))
        if mode == node.mode or head + work + tail + cost > state.value or walk.mode_tabu[mode] > state.step:
            continue
        before = natural(count + 1 + graph.mode_machine[mode])
        after = nodes[before].after
        # Whatever must precede the operation ends by its head, and has a longer tail.
        while nodes[after].end <= head and nodes[after].tail > tail:
            before, after = after, nodes[after].after
        least, place = NEVER, before
        while True:
            path = max(head, nodes[before].end) + work + max(tail, nodes[after].tail)
            if path < least:
                least, place = path, before
            if nodes[after].tail <= tail:
                break
            before, after = after, nodes[after].after
        _offer(walk, operation, mode, place, least, cost, False, random)


@inlined
def _try_later(graph: Graph, walk: Walk, operation: int, places: int, is_first: bool, random: Random) -> None:
    """Offer the end of the block, `places` on. The block's first operation is also offered each place on the way."""
    nodes, step = graph.nodes, walk.state[0].step
    node = nodes[operation]
    following = nodes[node.step_after]
    end, longest, tabu, other = nodes[node.before].end, 0, False, node.after
    for place in range(1, places + 1):
        passed = nodes[other]
        may_follow = passed.tail <= following.tail - following.work and passed.end - passed.work >= following.end
        if other == node.step_after or may_follow:
            return
        end = max(end, arrival(nodes, passed)) + passed.work
        longest = max(longest, end + remainder(nodes, passed))
        tabu |= walk.pair_tabu[_pair(other, operation)] > step
        if is_first or place == places:
            path = max(end, arrival(nodes, node)) + node.work + max(remainder(nodes, node), nodes[passed.after].tail)
            _offer(walk, operation, node.mode, other, max(longest, path), 0, tabu, random)
        other = passed.after


@inlined
def _try_earlier(graph: Graph, walk: Walk, operation: int, places: int, is_last: bool, random: Random) -> None:
    """The mirror image of `_try_later`."""
    nodes, step = graph.nodes, walk.state[0].step
    node = nodes[operation]
    preceding = nodes[node.step_before]
    tail, longest, tabu, other = nodes[node.after].tail, 0, False, node.before
    for place in range(1, places + 1):
        passed = nodes[other]
        may_precede = passed.end <= preceding.end - preceding.work and passed.tail - passed.work >= preceding.tail
        if other == node.step_before or may_precede:
            return
        tail = max(tail, remainder(nodes, passed)) + passed.work
        longest = max(longest, arrival(nodes, passed) + tail)
        tabu |= walk.pair_tabu[_pair(operation, other)] > step
        if is_last or place == places:
            path = max(arrival(nodes, node), nodes[passed.before].end) + node.work + max(remainder(nodes, node), tail)
            _offer(walk, operation, node.mode, passed.before, max(longest, path), 0, tabu, random)
        other = passed.before


@inlined
def _forbid_return(graph: Graph, walk: Walk, path_length: int, random: Random) -> None:
    """Make it tabu to undo the chosen move: to take the old machine again, or the old order of any pair."""
    nodes, state = graph.nodes, walk.state[0]
    operation, node = state.operation, nodes[state.operation]
    if state.mode != node.mode:
        tenure = int((MODE_TENURE + MODE_TENURE_GROWTH * path_length) * (1 + uniform(random)))
        walk.mode_tabu[node.mode] = state.step + 1 + tenure
        # For half as long it takes no third machine either, or it would wander among equal ones.
        for mode in range(graph.mode_first[operation], graph.mode_first[operation + 1]):
            walk.mode_tabu[mode] = max(walk.mode_tabu[mode], state.step + 1 + tenure // 2)
        return
    until = state.step + 1 + int((PAIR_TENURE + PAIR_TENURE_GROWTH * path_length) * (1 + uniform(random)))
    other = operation
    if nodes[state.before].end > node.end:
        while other != state.before:
            other = nodes[other].after
            walk.pair_tabu[_pair(operation, other)] = until
    else:
        while nodes[other].before != state.before:
            other = nodes[other].before
            walk.pair_tabu[_pair(other, operation)] = until


@inlined
def _pair(ahead: int, behind: int) -> int:
    return (natural(ahead) * 7919 + natural(behind)) & (PAIRS - 1)

"""The disjunctive graph of a flexible job shop, with the heads and tails of its operations."""

from typing import Any, NamedTuple

import numpy as np

from domain.solver.jit import inlined, natural
from domain.solver.problem import Ints
from domain.solver.special.job_shop import JobShop, Timetable

NODE = np.dtype(
    [
        ("end", "i8"),  # the earliest: its head plus its work
        ("tail", "i8"),  # the longest path from its start to the end of the plan
        ("work", "i8"),
        ("ready", "i8"),
        ("lag_before", "i8"),
        ("lag_after", "i8"),
        ("step_before", "u4"),  # in its batch
        ("step_after", "u4"),
        ("before", "u4"),  # on its machine
        ("after", "u4"),
        ("mode", "u4"),
        ("machine", "u4"),
        ("rank", "u4"),  # its place in `Graph.order`
        ("marked", "u4"),
    ]
)


class Graph(NamedTuple):
    """The nodes are the operations, then one that stands for no operation, then one that opens each machine's queue.

    A machine's own node ends when the machine is ready. The node for no operation has an end and a tail of 0.
    """

    nodes: Any  # records of NODE
    order: Ints  # [operations]; a topological order
    spare: Ints  # [operations]
    mode_first: Ints
    mode_machine: Ints
    mode_work: Ints


def graph_of(shop: JobShop, timetable: Timetable) -> Graph:
    """The graph with each machine's operations in the order of their starts. It is not timed yet."""
    problem, count = shop.problem, len(shop.ready)
    nodes = np.zeros(count + 1 + len(shop.machine_ready), NODE)
    order = np.argsort(timetable.start, kind="stable")
    machine = problem.mode_machine[timetable.mode]
    for link in ("step_before", "step_after", "before", "after"):
        nodes[link] = count
    operations, inner = nodes[:count], np.flatnonzero(shop.is_last == 0)
    operations["mode"], operations["machine"] = timetable.mode, machine
    operations["work"], operations["ready"] = problem.mode_work[timetable.mode], shop.ready
    operations["lag_before"], operations["lag_after"] = np.roll(shop.lag, 1), shop.lag
    operations["step_after"][inner], operations["step_before"][inner + 1] = inner + 1, inner
    operations["rank"][order] = np.arange(count)
    nodes["end"][count + 1 :] = shop.machine_ready
    queued = order[np.argsort(machine[order], kind="stable")]
    before = np.where(np.diff(machine[queued], prepend=-1) != 0, count + 1 + machine[queued], np.roll(queued, 1))
    nodes["before"][queued], nodes["after"][before] = before, queued
    modes = problem.mode_first, problem.mode_machine, problem.mode_work
    return Graph(nodes.view(np.recarray), order, np.zeros_like(order), *modes)


@inlined
def arrival(nodes: Any, node: Any) -> int:
    """The earliest start that its batch allows."""
    return max(node.ready, nodes[node.step_before].end + node.lag_before)


@inlined
def remainder(nodes: Any, node: Any) -> int:
    """The longest path from its end through the next step of its batch."""
    return nodes[node.step_after].tail + node.lag_after


@inlined
def retime(graph: Graph, first: int, last: int) -> None:
    """Renew the heads from rank `first` on, and the tails from rank `last` back."""
    nodes = graph.nodes
    for rank in range(first, len(graph.order)):
        node = nodes[natural(graph.order[natural(rank)])]
        node.end = max(arrival(nodes, node), nodes[node.before].end) + node.work
    for rank in range(last, -1, -1):
        node = nodes[natural(graph.order[natural(rank)])]
        node.tail = max(remainder(nodes, node), nodes[node.after].tail) + node.work


@inlined
def move(graph: Graph, operation: int, mode: int, before: int) -> None:
    """Put the operation behind the node `before`, on the mode's machine, and time the graph again."""
    nodes, count = graph.nodes, len(graph.order)
    node = nodes[operation]
    old_before, old_after = node.before, node.after
    nodes[old_before].after, nodes[old_after].before = old_after, old_before
    after = nodes[before].after
    node.before, node.after = before, after
    nodes[before].after = nodes[after].before = operation
    node.mode, node.machine, node.work = mode, graph.mode_machine[mode], graph.mode_work[mode]
    first = last = natural(node.rank)
    if before < count and nodes[before].rank > first:
        last = natural(nodes[before].rank)
        _reorder(graph, first, last, 1)
    elif after < count and nodes[after].rank < first:
        first = natural(nodes[after].rank)
        _reorder(graph, last, first, -1)
    retime(graph, first, last)


@inlined
def _reorder(graph: Graph, origin: int, target: int, direction: int) -> None:
    """Carry the operation at rank `origin` past rank `target`, with all between the two that must stay beyond it."""
    nodes, carried, free = graph.nodes, 0, origin
    for step in range(abs(target - origin) + 1):
        operation = natural(graph.order[origin + step * direction])
        node = nodes[operation]
        if direction > 0:
            is_tied = nodes[node.step_before].marked | nodes[node.before].marked
        else:
            is_tied = nodes[node.step_after].marked | nodes[node.after].marked
        if step == 0 or is_tied:
            node.marked, graph.spare[carried] = 1, operation
            carried += 1
        else:
            node.rank, graph.order[free] = free, operation
            free += direction
    for index in range(carried):
        node = nodes[natural(graph.spare[index])]
        node.marked, node.rank, graph.order[free] = 0, free, graph.spare[index]
        free += direction

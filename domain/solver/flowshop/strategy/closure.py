"""The closed set of greatest gain in a directed graph: whatever an arc leads to from the set is in it too.

This is a minimum cut. Each node's gain flows along the arcs to pay for the losses of the nodes that it needs. A node
with gain left over and nowhere to send it belongs in the set, with all that it reaches.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.solver.flowshop.instance import integers
from domain.solver.jit import inlined, kernel
from domain.solver.problem import NONE, Floats, Ints

MOST_VISITS = 200  # for each node. After that the set is still closed and still gains, but may not be the best.


class _Graph(NamedTuple):
    """Arcs come in pairs: 2n is as given and has no limit, and 2n + 1 can take back what has flowed along it."""

    first: Ints  # [nodes + 1]; where each node's arcs begin in `leaving`
    leaving: Ints  # [2 × arcs]
    end: Ints  # [2 × arcs]; the node that each leads to
    room: Floats  # [2 × arcs]
    gain: Floats  # [nodes]; what is left of it
    chosen: Ints  # [nodes]
    reached: Ints  # [nodes]; a list
    reached_by: Ints  # [nodes]; an arc, or NONE


def best_closure(gain: Floats, tails: Ints, heads: Ints) -> NDArray[np.bool_]:
    """[nodes]; arc n leads from `tails[n]` to `heads[n]`."""
    nodes, begin = len(gain), np.column_stack((tails, heads)).ravel()
    leaving = begin.argsort(kind="stable")
    graph = _Graph(
        first=integers(begin[leaving].searchsorted(np.arange(nodes + 1))),
        leaving=integers(leaving),
        end=integers(np.column_stack((heads, tails)).ravel()),
        room=np.tile([np.inf, 0.0], len(tails)),
        gain=np.array(gain, np.float64),
        chosen=np.zeros(nodes, np.int64),
        reached=np.zeros(nodes, np.int64),
        reached_by=np.full(nodes, NONE, np.int64),
    )
    _choose(graph)
    return graph.chosen > 0


@kernel
def _choose(graph: _Graph) -> None:
    visits = MOST_VISITS * len(graph.gain)
    for source in range(len(graph.gain)):
        while visits > 0 and graph.gain[source] > 0 and not graph.chosen[source]:
            count, sink = _search(graph, source)
            visits -= count
            if sink != NONE:
                _send(graph, source, sink)
            for node in graph.reached[:count]:
                graph.reached_by[node], graph.chosen[node] = NONE, sink == NONE


@inlined
def _search(graph: _Graph, source: int) -> tuple[int, int]:
    """Look for a node with a loss, breadth first. Returns how many were reached, and that node or NONE."""
    graph.reached[0], graph.reached_by[source] = source, len(graph.end)
    done, count = 0, 1
    while done < count:
        node = graph.reached[done]
        done += 1
        if graph.gain[node] < 0:
            return count, node
        for arc in graph.leaving[graph.first[node] : graph.first[node + 1]]:
            other = graph.end[arc]
            if graph.room[arc] > 0 and graph.reached_by[other] == NONE and not graph.chosen[other]:
                graph.reached[count], graph.reached_by[other] = other, arc
                count += 1
    return count, NONE


@inlined
def _send(graph: _Graph, source: int, sink: int) -> None:
    amount, node = min(graph.gain[source], -graph.gain[sink]), sink
    while node != source:
        amount, node = min(amount, graph.room[graph.reached_by[node]]), graph.end[graph.reached_by[node] ^ 1]
    graph.gain[source] -= amount
    graph.gain[sink] += amount
    node = sink
    while node != source:
        arc = graph.reached_by[node]
        graph.room[arc] -= amount
        graph.room[arc ^ 1] += amount
        node = graph.end[arc ^ 1]

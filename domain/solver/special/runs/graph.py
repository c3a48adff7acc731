"""A plan as a queue of runs on each machine, with a journal by which a move is taken back.

A run is one operation, or several that share a batch machine. While a move is made, the starts only say in which order
things happen: they never fall along a queue, and they rise along a route, so the graph has no cycle.
"""

from typing import Any, NamedTuple

import numpy as np

from domain.solver.jit import inlined, natural
from domain.solver.problem import Ints
from domain.solver.special.job_shop import JobShop, Timetable

FAR = 2**61
NO_RUN = 0  # It closes every queue, and its `after` is the first unused run. Run `1 + m` opens machine m's queue.

RUN = np.dtype(
    [
        ("start", "i8"),
        ("end", "i8"),
        ("work", "i8"),  # the longest among its members
        ("load", "i8"),
        ("changeover", "i8"),  # from the run before
        ("before", "u4"),
        ("after", "u4"),
        ("member", "u4"),  # the first; in a run that has none, the number of operations
        ("machine", "u4"),
        ("family", "u4"),  # for changeovers
        ("index", "u4"),
    ]
)
OPERATION = np.dtype(
    [
        ("ready", "i8"),
        ("lag", "i8"),  # from the step before
        ("work", "i8"),
        ("run", "u4"),
        ("mode", "u4"),
        ("next_member", "u4"),
        ("step_before", "u4"),
        ("step_after", "u4"),
        ("index", "u4"),
    ]
)
RUNS, OPERATIONS = range(2)  # places in `Graph.saved`
JOURNAL_ROWS = 48  # for each operation: more than any move needs. A timing that would need more is given up.


class Graph(NamedTuple):
    runs: Any  # records of RUN
    operations: Any  # records of OPERATION; the last stands for no operation, and is in NO_RUN
    saved_runs: Any  # the journal: records as they were before the move changed them
    saved_operations: Any
    saved: Ints  # [2]; the lengths of the two
    mode_first: Ints
    mode_machine: Ints
    mode_work: Ints
    family: Ints
    changeover_family: Ints
    load: Ints
    capacity: Ints
    changeover_table: Ints
    changeover: Ints
    typical_work: float  # of an operation on its fastest machine


def graph_of(shop: JobShop, timetable: Timetable) -> Graph:
    """The graph of a timetable in which nothing could start sooner."""
    problem, count, machines = shop.problem, len(shop.ready), len(shop.machine_ready)
    operations, runs = np.zeros(count + 1, OPERATION), np.zeros(1 + machines + count + 1, RUN)
    operations["index"], runs["index"] = np.arange(len(operations)), np.arange(len(runs))
    operations["step_before"] = operations["step_after"] = runs["member"] = count
    real, inner = operations[:count], np.flatnonzero(shop.is_last == 0)
    real["step_after"][inner], real["step_before"][inner + 1] = inner + 1, inner
    real["ready"], real["lag"] = shop.ready, np.roll(shop.lag, 1)
    real["mode"], real["work"] = timetable.mode, problem.mode_work[timetable.mode]

    machine = problem.mode_machine[timetable.mode]
    order = np.lexsort((timetable.start, machine))
    opens_run = (np.diff(machine[order], prepend=-1) != 0) | (np.diff(timetable.start[order], prepend=0) != 0)
    real["run"][order] = machines + np.cumsum(opens_run)
    real["next_member"][order] = np.where(np.roll(opens_run, -1), count, np.roll(order, -1))

    openers, leader = runs[1 : 1 + machines], order[opens_run]
    openers["start"], openers["end"], openers["family"] = -FAR, shop.machine_ready, shop.machine_family
    used, unused = np.split(runs[1 + machines :], [len(leader)])
    used["member"], used["machine"], used["family"] = leader, machine[leader], problem.changeover_family[leader]
    used["work"] = np.maximum.reduceat(real["work"][order], np.flatnonzero(opens_run))
    used["load"] = np.add.reduceat(problem.load[order], np.flatnonzero(opens_run))
    used["start"], used["end"] = timetable.start[leader], timetable.start[leader] + used["work"]
    used["before"] = np.where(np.diff(machine[leader], prepend=-1) != 0, 1 + machine[leader], used["index"] - 1)
    runs["after"][used["before"]] = used["index"]
    table = problem.changeover_table[machine[leader]]
    used["changeover"] = shop.changeover[table, runs["family"][used["before"]], used["family"]]
    unused["after"][:-1] = unused["index"][1:]
    runs["start"][NO_RUN], runs["after"][NO_RUN] = FAR, unused["index"][0]

    return Graph(
        runs.view(np.recarray),
        operations.view(np.recarray),
        np.recarray(JOURNAL_ROWS * (count + 1), RUN),
        np.recarray(JOURNAL_ROWS * (count + 1), OPERATION),
        np.zeros(2, np.int64),
        problem.mode_first,
        problem.mode_machine,
        problem.mode_work,
        problem.family,
        problem.changeover_family,
        problem.load,
        problem.capacity,
        problem.changeover_table,
        shop.changeover,
        float(shop.least_work.mean()),
    )


@inlined
def changed_run(graph: Graph, run: int) -> Any:
    """The run's record, saved in the journal so that it may be changed."""
    graph.saved_runs[natural(graph.saved[RUNS])] = graph.runs[natural(run)]
    graph.saved[RUNS] += 1
    return graph.runs[natural(run)]


@inlined
def changed_operation(graph: Graph, operation: int) -> Any:
    graph.saved_operations[natural(graph.saved[OPERATIONS])] = graph.operations[natural(operation)]
    graph.saved[OPERATIONS] += 1
    return graph.operations[natural(operation)]


@inlined
def take_back(graph: Graph) -> None:
    for row in range(graph.saved[RUNS] - 1, -1, -1):
        graph.runs[graph.saved_runs[natural(row)]["index"]] = graph.saved_runs[natural(row)]
    for row in range(graph.saved[OPERATIONS] - 1, -1, -1):
        graph.operations[graph.saved_operations[natural(row)]["index"]] = graph.saved_operations[natural(row)]


@inlined
def no_operation(graph: Graph) -> int:
    return len(graph.operations) - 1


@inlined
def run_at(graph: Graph, machine: int, time: int) -> int:
    """The machine's last run that starts by `time`, else the run that opens its queue."""
    run = natural(1 + machine)
    while graph.runs[graph.runs[run].after].start <= time:
        run = graph.runs[run].after
    return run


@inlined
def mode_on(graph: Graph, operation: int, machine: int) -> int:
    """The operation's mode on the machine, or -1."""
    for mode in range(graph.mode_first[operation], graph.mode_first[operation + 1]):
        if graph.mode_machine[natural(mode)] == machine:
            return mode
    return -1


@inlined
def unlink(graph: Graph, run: int) -> None:
    """Take the run out of its queue."""
    record = graph.runs[run]
    _connect(graph, record.before, record.after, record.machine)


@inlined
def link(graph: Graph, run: int, machine: int, time: int) -> None:
    """Put the run into the machine's queue, in the place that a start at `time` gives it."""
    before = run_at(graph, machine, time)
    after, record = graph.runs[before].after, changed_run(graph, run)
    record.machine, record.start, record.end = machine, time, time + record.work
    _connect(graph, before, run, machine)
    _connect(graph, run, after, machine)


@inlined
def _connect(graph: Graph, before: int, after: int, machine: int) -> None:
    earlier = changed_run(graph, before)
    earlier.after = after
    if after != NO_RUN:
        later = changed_run(graph, after)
        later.before = before
        later.changeover = graph.changeover[natural(graph.changeover_table[machine]), earlier.family, later.family]


@inlined
def leave(graph: Graph, operation: int) -> None:
    """Take the operation out of its run, and the run out of its queue if that empties it."""
    operations, none = graph.operations, no_operation(graph)
    run, following = operations[operation].run, operations[operation].next_member
    record = changed_run(graph, run)
    if record.member == operation:
        record.member = following
    record.load -= graph.load[operation]
    record.work, member = 0, record.member
    while member != none:
        if operations[member].next_member == operation:
            changed_operation(graph, member).next_member = following
        record.work = max(record.work, operations[member].work)
        member = operations[member].next_member
    if record.member == none:
        unlink(graph, run)
        record.after = graph.runs[NO_RUN].after
        changed_run(graph, NO_RUN).after = run


@inlined
def join(graph: Graph, operation: int, mode: int, run: int) -> None:
    """Put an operation that is in no run into this one."""
    member, record = changed_operation(graph, operation), changed_run(graph, run)
    member.run, member.mode, member.work, member.next_member = run, mode, graph.mode_work[mode], record.member
    record.member, record.work = operation, max(record.work, member.work)
    record.load += graph.load[operation]


@inlined
def open_run(graph: Graph, operation: int, mode: int, time: int) -> None:
    """Give an operation that is in no run one of its own."""
    run = graph.runs[NO_RUN].after
    changed_run(graph, NO_RUN).after = graph.runs[run].after
    join(graph, operation, mode, run)
    graph.runs[run].family = graph.changeover_family[operation]
    link(graph, run, graph.mode_machine[mode], time)

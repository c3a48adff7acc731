"""The random moves of the annealing. One that returns False was not possible, and is to be taken back."""

import math

from domain.solver.jit import inlined, natural, routine
from domain.solver.random_numbers import Random, below, uniform
from domain.solver.special.runs.graph import (
    FAR,
    NO_RUN,
    OPERATIONS,
    Graph,
    changed_operation,
    changed_run,
    join,
    leave,
    link,
    mode_on,
    no_operation,
    open_run,
    run_at,
    unlink,
)

FARTHEST = 12  # how far a move reaches at most, in lengths of an operation; near moves are likelier
# The chances of each choice, among the moves that come to it.
DRAGGING = 0.3  # The batch's other steps give way. Otherwise the operation stays between them.
SHARING = 0.6  # On a batch machine, it goes into another run.
JOINING = 0.7  # Where that run has room, no member leaves it in exchange.
EXCHANGING = 0.45  # Its run changes places with another.
WHOLE_RUN = 0.7  # Its run moves along with it.


@inlined
def make_move(graph: Graph, random: Random) -> bool:
    """Draw an operation, one of its machines and a time near its start, and take it or its whole run there."""
    runs, operations, none = graph.runs, graph.operations, no_operation(graph)
    operation = natural(below(random, none))
    record, first_mode = operations[operation], graph.mode_first[operation]
    mode = natural(first_mode + below(random, graph.mode_first[operation + 1] - first_mode))
    machine, run = natural(graph.mode_machine[mode]), record.run
    drags_route = uniform(random) < DRAGGING
    reach = int((graph.typical_work + record.work) / 2 * math.exp(math.log(FARTHEST) * uniform(random)))
    earliest, latest = max(runs[run].start - reach, record.ready - record.work), runs[run].start + reach
    if not drags_route:
        if record.step_before != none:
            earliest = max(earliest, runs[operations[record.step_before].run].start + 1)
        latest = min(latest, runs[operations[record.step_after].run].start - 1)
    time = earliest + below(random, latest - earliest + 1)
    is_alone = runs[run].member == operation and record.next_member == none

    if graph.capacity[machine] and uniform(random) < SHARING:
        made = _share_run(graph, operation, mode, time, random)
    elif uniform(random) < EXCHANGING:
        made = _exchange_runs(graph, run, run_at(graph, machine, time))
    elif is_alone or uniform(random) < WHOLE_RUN:
        made = _shift_run(graph, run, machine, time)
    else:
        leave(graph, operation)
        open_run(graph, operation, mode, time)
        made = True
    if not made:
        return False
    for row in range(graph.saved[OPERATIONS]):
        moved = graph.saved_operations[row]["index"]
        if not _is_in_order(graph, moved):
            if not drags_route:
                return False
            _drag_route(graph, moved)
    return True


@inlined
def _shift_run(graph: Graph, run: int, machine: int, time: int) -> bool:
    record = graph.runs[run]
    if machine == record.machine and graph.runs[record.before].start <= time < graph.runs[record.after].start:
        return False
    if not _assign(graph, run, machine):
        return False
    unlink(graph, run)
    link(graph, run, machine, time)
    return True


@inlined
def _exchange_runs(graph: Graph, run: int, other: int) -> bool:
    if other == run or graph.runs[other].member == no_operation(graph):
        return False
    machine, time = graph.runs[run].machine, graph.runs[run].start
    other_machine, other_time = graph.runs[other].machine, graph.runs[other].start
    if not (_assign(graph, other, machine) and _assign(graph, run, other_machine)):
        return False
    unlink(graph, run)
    unlink(graph, other)
    link(graph, run, other_machine, other_time)
    link(graph, other, machine, time)
    return True


@inlined
def _assign(graph: Graph, run: int, machine: int) -> bool:
    """Give the run's members their modes on the machine, if it can take them all."""
    record, none = changed_run(graph, run), no_operation(graph)
    member, capacity = record.member, graph.capacity[machine]
    if graph.operations[member].next_member != none and (not capacity or record.load > capacity):
        return False
    record.work = 0
    while member != none:
        mode = mode_on(graph, member, machine)
        if mode < 0:
            return False
        operation = changed_operation(graph, member)
        operation.mode, operation.work = mode, graph.mode_work[mode]
        record.work, member = max(record.work, operation.work), operation.next_member
    return True


@inlined
def _share_run(graph: Graph, operation: int, mode: int, time: int, random: Random) -> bool:
    """Put the operation into its family's run nearest to `time`, if need be in exchange for one of that run."""
    runs, operations, none = graph.runs, graph.operations, no_operation(graph)
    home, machine = operations[operation].run, graph.mode_machine[mode]
    target, least, run = natural(NO_RUN), FAR, runs[1 + machine].after
    while run != NO_RUN and runs[run].start - time < least:
        if run != home and graph.family[runs[run].member] == graph.family[operation]:
            target, least = run, abs(runs[run].start - time)
        run = runs[run].after
    if target == NO_RUN:
        return False
    room = graph.capacity[machine] - runs[target].load
    if graph.load[operation] <= room and uniform(random) < JOINING:
        leave(graph, operation)
        join(graph, operation, mode, target)
        return True
    other = _any_member(graph, target, random)
    home_machine, home_start = runs[home].machine, runs[home].start
    other_mode, surplus = mode_on(graph, other, home_machine), graph.load[operation] - graph.load[other]
    is_alone = runs[home].member == operation and operations[operation].next_member == none
    if other_mode < 0 or surplus > room or (not is_alone and runs[home].load - surplus > graph.capacity[home_machine]):
        return False
    leave(graph, operation)
    join(graph, operation, mode, target)
    leave(graph, other)
    if is_alone:
        open_run(graph, other, other_mode, home_start)
    else:
        join(graph, other, other_mode, home)
    return True


@inlined
def _any_member(graph: Graph, run: int, random: Random) -> int:
    chosen = member = graph.runs[run].member
    seen = 0
    while member != no_operation(graph):
        seen += 1
        if below(random, seen) == 0:
            chosen = member
        member = graph.operations[member].next_member
    return chosen


@inlined
def _is_in_order(graph: Graph, operation: int) -> bool:
    """Whether it starts between the starts of the steps before and after it."""
    runs, operations = graph.runs, graph.operations
    record = operations[operation]
    start = runs[record.run].start
    is_after = record.step_before == no_operation(graph) or runs[operations[record.step_before].run].start < start
    return is_after and start < runs[operations[record.step_after].run].start


@routine
def _drag_route(graph: Graph, operation: int) -> None:
    """Move the other steps of the operation's batch as far as is needed to put its route in order again."""
    runs, operations, none = graph.runs, graph.operations, no_operation(graph)
    for direction in (1, -1):
        placed = operation
        while (step := operations[placed].step_after if direction > 0 else operations[placed].step_before) != none:
            anchor, record = runs[operations[placed].run], operations[step]
            if (runs[record.run].start - anchor.start) * direction <= 0:
                if direction > 0:
                    time = anchor.start + anchor.work + record.lag
                else:
                    time = anchor.start - operations[placed].lag - record.work
                leave(graph, step)
                run = _run_with_room(graph, step, time, direction)
                if run == NO_RUN:
                    open_run(graph, step, record.mode, time)
                else:
                    join(graph, step, record.mode, run)
            placed = step


@inlined
def _run_with_room(graph: Graph, operation: int, time: int, direction: int) -> int:
    """The nearest run on its machine, from `time` on or back, that the operation could join; or NO_RUN."""
    machine = graph.mode_machine[graph.operations[operation].mode]
    if not graph.capacity[machine]:
        return NO_RUN
    run = graph.runs[run_at(graph, machine, time - 1)].after if direction > 0 else run_at(graph, machine, time)
    while graph.runs[run].member != no_operation(graph):
        record = graph.runs[run]
        fits = record.load + graph.load[operation] <= graph.capacity[machine]
        if fits and graph.family[record.member] == graph.family[operation]:
            return run
        run = record.after if direction > 0 else record.before
    return NO_RUN

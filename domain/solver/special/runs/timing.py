"""Timing after a move. Only the runs whose start changes are visited, roughly in the order of time."""

from typing import NamedTuple

import numpy as np

from domain.solver.jit import inlined, natural
from domain.solver.problem import Floats, Ints
from domain.solver.special.job_shop import JobShop
from domain.solver.special.runs.graph import NO_RUN, OPERATIONS, RUNS, Graph, changed_run, no_operation

EXPEDITED_WEIGHT = 1000.0  # An expedited date comes before all others.

# Why a run waits to be timed: something before it ends later; something may end sooner; its members have changed.
DELAYED, HASTENED, CHANGED = 1, 2, 3
# Places in `Agenda.counts`.
WAITING, HOPEFUL, BUCKET, SAVED = range(4)


class Dates(NamedTuple):
    delivery: Ints  # [operations]
    last_first: Ints  # [deliveries + 1]
    last_step: Ints  # [batches]; the last operations of each delivery's batches
    due: Ints  # [deliveries]; no earlier than the end of its fixed work, as no move makes up for that
    weight: Floats  # [deliveries]
    origin: int  # Nothing starts sooner.
    haste: float  # Any delivery also costs this times the fourth power of the time from `origin` to its end.
    cost: Floats  # [deliveries]
    saved_delivery: Ints  # the journal of `cost`
    saved_cost: Floats


class Agenda(NamedTuple):
    """The runs that wait to be timed, in buckets by their start. One that is timed too soon is simply timed again."""

    first: Ints  # [buckets]; a run, or NO_RUN
    following: Ints  # [runs]; the next in its bucket
    reason: Ints  # [runs]; 0 for a run that does not wait
    counts: Ints  # [4]; the waiting runs; those of them that may start sooner; the current bucket; the saved costs
    origin: int
    shift: int  # A bucket is 2 ** shift wide.


def dates_of(shop: JobShop, graph: Graph, end_weight: float) -> Dates:
    """`end_weight` is what a delay to the last delivery costs, late or not. Earlier ones count far less."""
    problem, last_steps = shop.problem, np.flatnonzero(shop.is_last)
    due = np.maximum(shop.due, shop.clock.worked(problem.fixed_completion))
    has_work = np.bincount(problem.delivery, minlength=len(due)) > 0
    weight = problem.weight * has_work * np.where(problem.expedited, EXPEDITED_WEIGHT, 1.0)
    origin = _origin(shop)
    completion = np.full_like(due, origin)
    np.maximum.at(completion, problem.delivery, graph.runs["end"][graph.operations["run"][last_steps]])
    haste = end_weight / (4 * float(completion.max() - origin) ** 3)
    order = np.argsort(problem.delivery, kind="stable")
    return Dates(
        problem.delivery[shop.batch],
        np.searchsorted(problem.delivery[order], np.arange(len(due) + 1)),
        last_steps[order],
        due,
        weight,
        origin,
        haste,
        weight * np.maximum(completion - due, 0) + haste * (completion - origin).astype(np.float64) ** 4,
        np.empty(len(graph.saved_runs), np.int64),
        np.empty(len(graph.saved_runs)),
    )


def new_agenda(shop: JobShop, graph: Graph) -> Agenda:
    origin, buckets = _origin(shop), 4 * len(graph.runs)
    width = max(np.median(shop.least_work), 2 * (graph.runs["end"].max() - origin) / buckets)
    reason = np.zeros(len(graph.runs), np.int64)
    reason[NO_RUN] = CHANGED  # It seems to wait already, and so is never added.
    first, counts = np.zeros(buckets, np.int64), np.zeros(4, np.int64)
    return Agenda(first, np.zeros_like(reason), reason, counts, origin, int(width).bit_length() - 1)


def _origin(shop: JobShop) -> int:
    return int(max(shop.ready.min(), shop.machine_ready.min()))


@inlined
def retime(graph: Graph, dates: Dates, agenda: Agenda, limit: float, margin: float) -> float:
    """Time what the journal's move affects. Returns the change in cost, or infinity if the move is given up.

    It is given up once the change is past `limit` and nothing is left that could end sooner, or is past it by `margin`.
    """
    runs, operations, counts, none = graph.runs, graph.operations, agenda.counts, no_operation(graph)
    _add_changes(graph, agenda)
    change, room = 0.0, len(graph.saved_runs) - len(operations)
    while counts[WAITING]:
        run, reason = _next_run(agenda)
        if change == np.inf:
            continue  # The agenda is only being emptied.
        record = runs[run]
        start, member = runs[record.before].end + record.changeover, record.member
        while member != none:
            operation = operations[member]
            start = max(start, operation.ready, runs[operations[operation.step_before].run].end + operation.lag)
            member = operation.next_member
        end = start + record.work
        if reason != CHANGED and start == record.start and end == record.end:
            continue
        passed_on = DELAYED if reason != CHANGED and end > record.end else HASTENED
        changed_run(graph, run)
        record.start, record.end = start, end
        _add(graph, agenda, record.after, passed_on)
        member = record.member
        while member != none:
            operation = operations[member]
            if operation.step_after == none:
                change += _renew_cost(graph, dates, agenda, natural(dates.delivery[member]))
            else:
                _add(graph, agenda, operations[operation.step_after].run, passed_on)
            member = operation.next_member
        if change > limit + (margin if counts[HOPEFUL] else 0.0) or max(graph.saved[RUNS], counts[SAVED]) > room:
            change = np.inf
    return change


@inlined
def take_back_costs(dates: Dates, agenda: Agenda) -> None:
    for row in range(agenda.counts[SAVED] - 1, -1, -1):
        dates.cost[natural(dates.saved_delivery[row])] = dates.saved_cost[row]


@inlined
def _add_changes(graph: Graph, agenda: Agenda) -> None:
    agenda.counts[SAVED] = agenda.counts[BUCKET] = 0
    earliest = len(agenda.first)
    for row in range(graph.saved[OPERATIONS]):
        _add(graph, agenda, graph.operations[graph.saved_operations[row]["index"]].run, CHANGED)
    for row in range(graph.saved[RUNS]):
        run = graph.saved_runs[row]["index"]
        if graph.runs[run].member != no_operation(graph):
            _add(graph, agenda, run, HASTENED)
            earliest = min(earliest, _bucket(graph, agenda, run))
    agenda.counts[BUCKET] = earliest


@inlined
def _bucket(graph: Graph, agenda: Agenda, run: int) -> int:
    bucket = (graph.runs[run].start - agenda.origin) >> agenda.shift
    return natural(min(max(bucket, agenda.counts[BUCKET]), len(agenda.first) - 1))


@inlined
def _add(graph: Graph, agenda: Agenda, run: int, reason: int) -> None:
    known = agenda.reason[run]
    if not known:
        bucket = _bucket(graph, agenda, run)
        agenda.following[run], agenda.first[bucket] = agenda.first[bucket], run
        agenda.counts[WAITING] += 1
    agenda.counts[HOPEFUL] += (known < HASTENED) & (reason >= HASTENED)
    agenda.reason[run] = max(known, reason)


@inlined
def _next_run(agenda: Agenda) -> tuple[int, int]:
    bucket = natural(agenda.counts[BUCKET])
    while agenda.first[bucket] == NO_RUN:
        bucket += 1
    run = natural(agenda.first[bucket])
    reason = agenda.reason[run]
    agenda.first[bucket], agenda.reason[run], agenda.counts[BUCKET] = agenda.following[run], 0, bucket
    agenda.counts[WAITING] -= 1
    agenda.counts[HOPEFUL] -= reason >= HASTENED
    return run, reason


@inlined
def _renew_cost(graph: Graph, dates: Dates, agenda: Agenda, delivery: int) -> float:
    """Returns by how much the delivery's cost has risen."""
    completion = dates.origin
    for row in range(dates.last_first[delivery], dates.last_first[delivery + 1]):
        completion = max(completion, graph.runs[graph.operations[natural(dates.last_step[natural(row)])].run].end)
    old, row = dates.cost[delivery], natural(agenda.counts[SAVED])
    dates.saved_delivery[row], dates.saved_cost[row] = delivery, old
    agenda.counts[SAVED] += 1
    tardiness = max(0, completion - dates.due[delivery])
    dates.cost[delivery] = dates.weight[delivery] * tardiness + dates.haste * float(completion - dates.origin) ** 4
    return dates.cost[delivery] - old

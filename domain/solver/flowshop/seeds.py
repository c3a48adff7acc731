"""First-stage orders from dispatching rules, for the search to start from."""

import numpy as np

from domain.solver.flowshop.bounds import earliest_arrivals, stage_bounds
from domain.solver.flowshop.instance import Instance
from domain.solver.jit import kernel
from domain.solver.problem import NO_DUE, Floats, Ints, Problem

CONGESTIONS = (1.0, 1.2, 1.5)  # guesses at how much longer the work takes than the busiest stage's load
CANDIDATES = 400  # The rule looks no further ahead, so that its cost stays linear in a large shop.


def due_date_order(problem: Problem) -> Ints:
    """Expedited deliveries, then the rest; each by due date."""
    delivery = problem.delivery
    return np.lexsort((problem.ready, problem.due[delivery], -problem.expedited[delivery]))


def seed_orders(problem: Problem, instance: Instance) -> list[Ints]:
    arrivals = earliest_arrivals(problem, instance)
    orders = [
        _feeding(arrivals[stage], arrivals[-1] - arrivals[stage] - instance.shortest[stage])
        for stage in np.argsort(-stage_bounds(instance, arrivals), kind="stable")[:2]
    ]
    due = problem.due[problem.delivery]
    if (due != NO_DUE).any():
        orders += [due_date_order(problem), *_modified_due_date_orders(problem, instance, arrivals)]
    if instance.changeover.any():
        orders.append(np.lexsort((due, problem.family)))
    # A batch that is released late would hold up all those listed after it.
    if problem.ready.max() > instance.machine_ready[: instance.stage_first[1]].max():
        orders.append(np.lexsort((due, problem.ready)))
    return orders


def _feeding(heads: Ints, tails: Ints) -> Ints:
    """Start with the batches that reach a bottleneck soonest, and end with those that are done soonest after it."""
    head_rank, tail_rank = heads.argsort(kind="stable").argsort(), tails.argsort(kind="stable").argsort()
    return np.where(head_rank <= tail_rank, head_rank, 2 * len(heads) - tail_rank).argsort(kind="stable")


def _modified_due_date_orders(problem: Problem, instance: Instance, arrivals: Ints) -> list[Ints]:
    """The weighted modified due date rule, with the shop taken as one machine and each delivery as one job."""
    load = instance.shortest / np.diff(instance.stage_first)[:, None]
    busy = load.sum(axis=1) / load.sum(axis=1).max()
    importance = busy**4 / (busy**5).sum()  # The busiest stages set the pace.
    work = np.bincount(problem.delivery, (importance[:, None] * load).sum(axis=0), len(problem.due))
    alone = np.zeros(len(problem.due), np.int64)
    np.maximum.at(alone, problem.delivery, arrivals[-1])
    slack, weight = (problem.due - alone).astype(np.float64), np.array(problem.weight, np.float64)
    deliveries = np.flatnonzero(work)
    by_slack = deliveries[slack[deliveries].argsort(kind="stable")]
    orders = []
    for congestion in CONGESTIONS:
        listed = by_slack.copy()
        _rank_deliveries((work * congestion).astype(np.float64), slack, weight, listed)
        rank = np.zeros(len(problem.due), np.int64)
        rank[listed] = np.arange(len(listed))
        orders.append(np.lexsort((rank[problem.delivery], -problem.expedited[problem.delivery])))
    return orders


@kernel
def _rank_deliveries(work: Floats, slack: Floats, weight: Floats, listed: Ints) -> None:
    """Reorder `listed`: next comes the delivery with the most weight for its work or its slack, whichever is more."""
    time = 0.0
    for position in range(len(listed)):
        pick, highest = position, -1.0
        for other in range(position, min(position + CANDIDATES, len(listed))):
            delivery = listed[other]
            priority = weight[delivery] / max(work[delivery], slack[delivery] - time)
            if priority > highest:
                pick, highest = other, priority
        listed[position], listed[pick] = listed[pick], listed[position]
        time += work[listed[position]]

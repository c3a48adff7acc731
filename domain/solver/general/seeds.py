"""Dispatching rules: orders in which to place whole batches."""

from collections.abc import Iterator

import numpy as np

from domain.solver.general.bounds import Bounds
from domain.solver.general.layout import Layout
from domain.solver.problem import NO_DUE, Floats, Ints
from domain.time.units import FOREVER


def batch_work(layout: Layout) -> Floats:
    """[batches]; the work of each on its fastest machines."""
    problem = layout.problem
    least = np.minimum.reduceat(problem.mode_work, problem.mode_first[:-1]) * (problem.fixed == 0)
    return np.maximum(1.0, np.add.reduceat(least, problem.batch_first[:-1]))


def seed_orders(layout: Layout, bounds: Bounds) -> Iterator[Ints]:
    """Orders of the batches, by due date first. In each, those with a deadline lead, and then the expedited."""
    problem, work = layout.problem, batch_work(layout)
    due = np.where(problem.due == NO_DUE, FOREVER, problem.due)[problem.delivery]
    weight, release = problem.weight[problem.delivery], bounds.start[problem.batch_first[:-1]]
    urgent = [-problem.expedited[problem.delivery], _deadlines(layout)]
    for keys in ([release, due], [due - work], [-weight / work], [work], [-work], [due, release]):
        yield np.lexsort([problem.delivery, *keys, *urgent])


def operations_of(layout: Layout, batches: Ints) -> Ints:
    """A list for `decode` that places whole batches in this order."""
    return layout.problem.batch_first[1:][batches] - 1


def _deadlines(layout: Layout) -> Ints:
    """[batches]; the latest start of the first free operation, or FOREVER."""
    problem = layout.problem
    latest = np.where(problem.fixed > 0, FOREVER, problem.deadline)
    after_fixed = np.flatnonzero((problem.fixed[:-1] > problem.fixed[1:]) & (layout.batch[:-1] == layout.batch[1:]))
    waited = problem.running_end[after_fixed] + problem.max_wait[after_fixed]
    latest[after_fixed + 1] = np.minimum(latest[after_fixed + 1], np.where(waited < FOREVER // 2, waited, FOREVER))
    return np.minimum.reduceat(latest, problem.batch_first[:-1])

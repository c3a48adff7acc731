"""A no-wait line as cities and distances (Wismer 1972), and the search for its shortest tour.

A batch that never waits is a rigid block, so the least time from its start to the start of the next batch depends on
those two alone. The batches are the cities, and one more city stands for the empty line at both ends of the plan.
"""

import numpy as np

from domain.solver.budget import Budget
from domain.solver.problem import Ints
from domain.solver.random_numbers import Random
from domain.solver.special.job_shop import JobShop, Timetable
from domain.solver.special.tour.annealing import anneal
from domain.solver.special.tour.assignment import Assignment, assign, patched_tour

MOST_COMPARISONS = 20_000_000  # batches squared times steps; the distances are found before the budget is looked at
MOST_BATCHES = 2000
NEIGHBOURS = 12  # the successors that are tried for each city
HOT, COLD = 0.4, 0.1  # temperatures, as shares of the mean reduced cost of those successors
TRIES_AN_OPERATION = 20  # so that an evaluation takes about as long as placing every operation once
TRIES_A_CITY = 200_000  # in one annealing; a larger budget goes to further ones


def is_no_wait_line(shop: JobShop) -> bool:
    """Whether all batches are ready together, and pass the same machines in the same order with no choice of wait."""
    problem = shop.problem
    lengths, inner = np.diff(problem.batch_first), shop.is_last == 0
    if len(problem.mode_machine) != len(shop.ready) or np.ptp(lengths):
        return False
    if not 2 <= len(lengths) <= MOST_BATCHES or len(lengths) * len(shop.ready) > MOST_COMPARISONS:
        return False
    routes = problem.mode_machine.reshape(len(lengths), -1)
    ready = shop.ready.reshape(routes.shape)
    return bool(
        (routes == routes[0]).all()
        and len(set(routes[0])) == routes.shape[1]
        and (problem.max_wait[inner] == shop.lag[inner]).all()
        and ready.max() <= max(ready[:, 0].min(), shop.machine_ready[routes[0, 0]])
        and not shop.has_shared_runs
    )


def shortest_tour(shop: JobShop, budget: Budget, random: Random) -> Timetable:
    """Patch a tour from the assignment relaxation, and anneal it until it meets that bound or the budget ends."""
    batches = len(shop.problem.batch_first) - 1
    step = (shop.problem.mode_work + shop.lag).reshape(batches, -1)
    offset = np.cumsum(step, axis=1) - step
    distance = _distances(shop, offset)
    assignment = assign(distance, budget, cost=max(1.0, distance.size / (500 * len(shop.ready))))
    neighbours, scale = _nearest_successors(distance, assignment)
    tour = patched_tour(distance, assignment)
    best, position = tour.copy(), np.argsort(tour)
    lengths = np.full(2, distance[tour, np.roll(tour, -1)].sum())
    tries = TRIES_AN_OPERATION * len(shop.ready)
    for part in budget.split(max(1, int(budget.expected * tries / (TRIES_A_CITY * batches)))):
        for piece in part.slices():
            temperature = scale * HOT * (COLD / HOT) ** piece.done
            anneal(distance, neighbours, tour, position, best, lengths, piece.evaluations * tries, temperature, random)
            if lengths[1] <= max(assignment.bound, shop.makespan_bound):
                return _timetable(distance, offset, best)
    return _timetable(distance, offset, best)


def _timetable(distance: Ints, offset: Ints, tour: Ints) -> Timetable:
    cities = np.roll(tour, -int(np.argmax(tour)))
    start = np.empty(len(offset), np.int64)
    start[cities[1:]] = np.cumsum(distance[cities[:-1], cities[1:]])
    return Timetable(np.arange(offset.size), (start[:, None] + offset).ravel())


def _distances(shop: JobShop, offset: Ints) -> Ints:
    """From each city to each. `offset` is the time from a batch's start to each of its operations."""
    problem, batches = shop.problem, len(offset)
    finish = offset + problem.mode_work.reshape(offset.shape)
    family = problem.changeover_family.reshape(offset.shape)
    distance = np.zeros((batches + 1, batches + 1), np.int64)
    distance[-1, :-1] = shop.ready[problem.batch_first[:-1]]
    distance[:-1, -1] = finish[:, -1]
    for step, machine in enumerate(problem.mode_machine[: offset.shape[1]]):
        gap = np.append(finish[:, step], shop.machine_ready[machine])[:, None] - offset[:, step]
        if table := problem.changeover_table[machine]:
            family_before = np.append(family[:, step], shop.machine_family[machine])
            gap += shop.changeover[table][np.ix_(family_before, family[:, step])]
        np.maximum(distance[:, :-1], gap, out=distance[:, :-1])
    np.fill_diagonal(distance, distance.max(axis=1).sum())  # No city is its own successor.
    return distance


def _nearest_successors(distance: Ints, assignment: Assignment) -> tuple[Ints, float]:
    """Each city's most promising successors, and their mean reduced cost.

    They are ranked by reduced cost, or the few cities that are cheap to enter would fill every list.
    """
    reduced = distance - assignment.leaving[:, None] - assignment.entering
    np.fill_diagonal(reduced, reduced.max() + 1)
    # Ties go to the cities that follow in number, so that batches of one product do not all list the same few.
    cities = np.arange(len(distance))
    keys = reduced + (cities - cities[:, None]) % len(cities) / len(cities)
    count = min(NEIGHBOURS, len(cities) - 1)
    nearest = np.sort(np.argpartition(keys, count - 1)[:, :count])
    return nearest, max(1.0, float(np.take_along_axis(reduced, nearest, 1).mean()))

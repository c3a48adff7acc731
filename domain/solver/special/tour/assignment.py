"""A first tour: the cheapest successor for every city, with the resulting cycles patched into one (Karp 1979)."""

from typing import NamedTuple

import numpy as np

from domain.solver.budget import Budget
from domain.solver.jit import kernel, natural
from domain.solver.problem import NONE, Ints

UNREACHED = 2**62


class Assignment(NamedTuple):
    """The state of the Hungarian method. No distance is less than the prices of leaving and entering together."""

    predecessor: Ints  # [cities]; or NONE
    leaving: Ints  # [cities]
    entering: Ints  # [cities]

    @property
    def bound(self) -> int:
        """No tour is shorter."""
        return int(self.leaving.sum() + self.entering.sum())


def assign(distance: Ints, budget: Budget, cost: float) -> Assignment:
    """Each city takes one evaluation of the given `cost`. Those that the budget does not reach are paired anyhow."""
    size, done = len(distance), 0
    assignment = Assignment(np.full(size, NONE), np.zeros(size, np.int64), distance.min(axis=0))
    scratch = np.zeros((3, size), np.int64)
    for piece in budget.slices(size, cost):
        for city in range(done, done + piece.evaluations):
            _augment(distance, assignment, city, scratch)
        done += piece.evaluations
    assignment.predecessor[assignment.predecessor == NONE] = np.arange(done, size)
    return assignment


@kernel
def _augment(distance: Ints, assignment: Assignment, city: int, scratch: Ints) -> None:
    """Give the city a successor, by the shortest path of exchanges that ends at a city which nobody enters yet."""
    predecessor, leaving, entering = assignment
    size = len(predecessor)
    reach, via, settled = scratch[0], scratch[1], scratch[2]
    for other in range(size):
        reach[other], settled[other] = UNREACHED, 0
    source, entered, length = city, NONE, 0
    while source != NONE:
        nearest, least = 0, UNREACHED
        for other in range(size):
            if not settled[other]:
                path = length + distance[natural(source), other] - leaving[natural(source)] - entering[other]
                if path < reach[other]:
                    reach[other], via[other] = path, entered
                if reach[other] < least or (reach[other] == least and predecessor[other] == NONE):
                    nearest, least = other, reach[other]
        settled[nearest] = 1
        source, entered, length = predecessor[nearest], nearest, least
    leaving[city] += length
    for other in range(size):
        if settled[other] and other != entered:
            leaving[predecessor[other]] += length - reach[other]
            entering[other] -= length - reach[other]
    while entered != NONE:
        predecessor[entered] = city if via[entered] == NONE else predecessor[via[entered]]
        entered = via[entered]


def patched_tour(distance: Ints, assignment: Assignment) -> Ints:
    """Merge the smallest cycle into another, by the cheapest exchange of two successors, until one is left."""
    successor = np.argsort(assignment.predecessor)
    cycle = np.full(len(successor), NONE)
    for city in range(len(successor)):
        if cycle[city] == NONE:
            cycle[_cycle_from(successor, city)] = city
    for _ in range(len(np.unique(cycle)) - 1):
        is_inside = cycle == cycle[np.bincount(cycle)[cycle].argmin()]
        inside, outside = np.flatnonzero(is_inside), np.flatnonzero(~is_inside)
        change = distance[np.ix_(inside, successor[outside])] + distance[np.ix_(outside, successor[inside])].T
        change -= distance[inside, successor[inside]][:, None] + distance[outside, successor[outside]]
        row, column = divmod(int(change.argmin()), len(outside))
        one, other = inside[row], outside[column]
        successor[one], successor[other] = successor[other], successor[one]
        cycle[inside] = cycle[other]
    return np.array(_cycle_from(successor, 0))


def _cycle_from(successor: Ints, first: int) -> list[int]:
    cities = [first]
    while (city := successor.item(cities[-1])) != first:
        cities.append(city)
    return cities

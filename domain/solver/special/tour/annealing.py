"""Annealing of a tour by exchanging neighbouring segments, the one 3-opt move that reverses nothing."""

import math

from domain.solver.jit import inlined, kernel, natural
from domain.solver.problem import Ints
from domain.solver.random_numbers import Random, below, uniform

HOPELESS = 12  # A move that costs this many times the temperature would almost never be accepted.


@kernel
def anneal(
    distance: Ints,
    neighbours: Ints,
    tour: Ints,
    position: Ints,
    best: Ints,
    lengths: Ints,
    tries: int,
    temperature: float,
    random: Random,
) -> None:
    """Try to turn `a a' .. b b' .. c c'` into `a b' .. c a' .. b c'`. `lengths` are those of `tour` and `best`."""
    size, count = neighbours.shape
    for _ in range(tries):
        a = natural(below(random, size))
        after_a, after_b = natural(tour[position[a] + 1 - size]), natural(neighbours[a, below(random, count)])
        b = natural(tour[position[after_b] - 1])
        after_c = natural(neighbours[b, below(random, count)])
        c = natural(tour[position[after_c] - 1])
        change = distance[a, after_b] + distance[b, after_c] + distance[c, after_a]
        change -= distance[a, after_a] + distance[b, after_b] + distance[c, after_c]
        if change > HOPELESS * temperature:
            continue
        first = position[after_a]
        middle, last = (position[after_b] - first) % size, (position[after_c] - first) % size
        if not 0 < middle < last or change > -temperature * math.log(1 - uniform(random)):
            continue
        _reverse(tour, position, first, first + middle)
        _reverse(tour, position, first + middle, first + last)
        _reverse(tour, position, first, first + last)
        lengths[0] += change
        if lengths[0] < lengths[1]:
            lengths[1] = lengths[0]
            for place in range(size):
                best[place] = tour[place]


@inlined
def _reverse(tour: Ints, position: Ints, first: int, end: int) -> None:
    """Reverse the places from `first` up to `end`, which may run past the end of the array and on from its start."""
    size = len(tour)
    for step in range((end - first) // 2):
        left, right = first + step, end - 1 - step
        left, right = natural(left - size * (left >= size)), natural(right - size * (right >= size))
        tour[left], tour[right] = tour[right], tour[left]
        position[natural(tour[left])], position[natural(tour[right])] = left, right

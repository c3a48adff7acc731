"""Choosing the leaders α, β and δ from the archive."""

from domain.solver.imogwo.archive import Archive, measure_room
from domain.solver.jit import kernel
from domain.solver.problem import Ints
from domain.solver.random_numbers import Random, uniform

LEADERS = 3
ROOM_AT_AN_END = 2.0  # stands in for the infinite crowding distance there


@kernel
def choose_leaders(archive: Archive, random: Random, rows: Ints) -> None:
    """Fill `rows` with plans of the front, by roulette on crowding distance; different ones while there are enough."""
    measure_room(archive)
    for leader in range(len(rows)):
        total = 0.0
        for row in range(1, archive.size[0]):
            room = min(archive.distance[row], ROOM_AT_AN_END) + 1e-6
            for taken in rows[:leader]:
                room *= 1e-9 if taken == row else 1.0
            total += room
            if uniform(random) * total <= room:
                rows[leader] = row

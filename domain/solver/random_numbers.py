"""The solver's own random numbers (SplitMix64), so that a seed gives one answer in any process or thread."""

import numpy as np
from numpy.typing import NDArray

from domain.solver.jit import inlined

Random = NDArray[np.uint64]  # [1]; the generator's state


def seeded(seed: int) -> Random:
    return np.array([seed % 2**64], np.uint64)


@inlined
def uniform(random: Random) -> float:
    """A number in [0, 1)."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11)) * 2.0**-53)


@inlined
def below(random: Random, limit: int) -> int:
    """A whole number in [0, limit)."""
    return int(uniform(random) * limit)


@inlined
def near(random: Random, position: int, reach: int, size: int) -> int:
    """Another position in [0, size), at most `reach` away; the same one if there is no other."""
    first, last = max(0, position - reach), min(size - 1, position + reach)
    other = first + below(random, last - first)
    return min(last, other + (other >= position))

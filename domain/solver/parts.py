"""The names that `Search.without` takes. This module does not import numba."""

PAPER_PARTS = ("opposition", "crossover", "vns")
ADDITIONS = (
    "seeds",  # first-stage orders from dispatching rules
    "dispatch",  # annealing the first-stage order
    "priorities",  # later stages served by that order, not only by arrival
    "thrift",  # machines chosen for the time that they take, not only for when they finish
    "reversal",  # the shop run backward
    "sweeps",  # exchanges guided by softened longest paths
    "sequences",  # annealing the machine sequences
    "bidding",  # batches buy machine time at prices that rise where they clash
    "heats",  # many short runs before the long one
    "timing",  # idle time, for either deviation
    "pulling",  # the exact starts of least scheme deviation
    "fusion",  # the best child of two plans, by a minimum cut
    "spread",  # runs aimed at the rest of the front
)

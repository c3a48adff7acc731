"""The names that `Search.without` takes. This module does not import numba."""

PAPER_PARTS = ("opposition", "crossover", "vns")
ADDITIONS = (
    "seeds",  # first-stage orders from dispatching rules
    "order_annealing",  # simulated annealing of the first-stage order
    "priorities",  # later stages served by that order, not only by arrival
    "machine_time_penalty",  # machines chosen for the time that they take, not only for when they finish
    "reversal",  # for makespan, starts from the shop with its stages in reverse order
    "sweeps",  # exchanges guided by softened longest paths
    "sequence_annealing",  # simulated annealing of the machine sequences
    "lagrangian",  # starts from a Lagrangian relaxation of machine capacity
    "multistart",  # many short runs before the long one
    "idle_time",  # waiting, for the sake of either deviation
    "optimal_timing",  # the exact starts of least scheme deviation
    "epsilon_constraint",  # runs aimed at the rest of the front
)

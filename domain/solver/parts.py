"""The names that `Search.without` takes. This module does not import numba."""

PAPER_PARTS = ("opposition", "crossover", "vns")
ADDITIONS = ("seeds", "dispatch", "reversal", "sweeps", "sequences", "heats", "timing", "pulling", "spread")

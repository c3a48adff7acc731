"""IMOGWO. Importing this package is cheap; `domain.solver.solve` brings in numba."""

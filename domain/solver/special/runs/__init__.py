"""Annealing of runs, for weighted tardiness with batch machines and changeovers."""

"""Keeping a plan feasible without the solver."""

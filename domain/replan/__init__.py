"""Requests to the solver, and their results."""

"""Simulated annealing, of the first-stage order and of the machines' sequences."""

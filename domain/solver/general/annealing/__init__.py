"""Simulated annealing on a list of operations, which the general kernel decodes."""

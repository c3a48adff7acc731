"""Searches that are faster than the general ones, each for the shops that have a certain structure."""

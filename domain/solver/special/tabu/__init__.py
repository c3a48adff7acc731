"""Tabu search on the critical path, for the makespan of a flexible job shop."""

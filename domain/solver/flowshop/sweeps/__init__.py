"""A local search that is guided by a smooth approximation of the longest paths."""

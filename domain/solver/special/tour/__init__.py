"""The makespan of a no-wait line, as an asymmetric travelling salesman's tour."""

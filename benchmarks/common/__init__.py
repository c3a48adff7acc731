"""What the solver and policy benchmarks share."""

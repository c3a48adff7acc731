"""An augmented Lagrangian relaxation of machine capacity, which yields plans for annealing to improve."""

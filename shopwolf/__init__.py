"""A live scheduler for hybrid flow shops."""

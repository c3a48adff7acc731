"""How `imogwo` spends its budget: which search runs when, from which plan, and for which objective."""

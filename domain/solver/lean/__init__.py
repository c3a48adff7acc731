"""Lean plans: work is released when its date needs it, flows through, and shares changeovers."""

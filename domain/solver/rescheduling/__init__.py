"""Rescheduling that grows outward from a disturbance, and moves work only where that pays."""

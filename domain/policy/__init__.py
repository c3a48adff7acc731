"""Deciding what to do about a change: S, the rescheduling mode, cycles, and which plan to publish."""

"""Taking events back.

`topics` names what an event can change, `recording` keeps the journal, `restoring` puts the old values back, and
`retract` is the handler.
"""

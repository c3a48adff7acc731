"""What a handler tells the policy."""

from enum import Flag, auto
from typing import NamedTuple

from domain.model.plan import Operation
from domain.model.requests import Synced
from domain.model.state import State
from domain.wording import listing


class Effect(Flag):
    NONE = 0
    DISTURBED = auto()  # S has grown
    CANCELLED = auto()
    REMOVED = auto()  # what was cancelled had been in the plan
    REPAIRED = auto()  # the plan was brought in line with the floor, and must be published
    FREED = auto()  # there is room that the plan did not count on
    RESHAPED = auto()  # machines or times are no longer those that the plan was made for
    ADOPTED = auto()
    CYCLE_ENDED = auto()


class Applied(NamedTuple):
    state: State
    note: str  # what happened, as a clause of the answer's reason
    effect: Effect = Effect.NONE
    synced: Synced | None = None


def lifted(pins: list[Operation]) -> str:
    """The end of a note that names the pins which a repair could not keep."""
    names = listing(f"{op.name} on {op.machine}" for op in pins)
    return f", which conflicts with the pin on {names}, now lifted" if pins else ""

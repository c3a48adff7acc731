"""What a step of the engine says to the world."""

from dataclasses import dataclass
from typing import NamedTuple

from domain.faults import Fault
from domain.model.changes import Event
from domain.model.objectives import Delivery, Objectives
from domain.model.plan import Mode, Plan
from domain.model.requests import Decision
from domain.model.state import State


@dataclass(frozen=True)
class Rejected:
    event: Event
    faults: tuple[Fault, ...]


@dataclass(frozen=True)
class Kept:
    decision: Decision
    state: State


class Effort(NamedTuple):
    """What the solver spent on a decision, and the bound on makespan that it proved."""

    evaluations: int = 0
    seconds: float = 0.0
    lower_bound: int = 0


@dataclass(frozen=True)
class Published:
    decision: Decision
    state: State
    mode: Mode
    before: Plan | None
    deliveries: list[Delivery]
    objectives: Objectives
    effort: Effort
    alarm: str | None = None  # why the solver's plan could not be had


Answer = Rejected | Kept | Published


class Transition(NamedTuple):
    """One step of the engine. `state` is None until the shop exists; `state.request` is the solve that it asks for."""

    state: State | None
    answers: list[Answer]
    taken: int = 0  # how many of the events offered were dealt with

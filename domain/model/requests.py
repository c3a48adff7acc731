"""A request to the solver, and what comes back."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from domain.model.objectives import Objectives
from domain.model.plan import Key, Mode

RequestKind = Literal["cycle", "complete", "partial", "rescue"]


@dataclass(frozen=True)
class Synced:
    """The orders in which an export differed from the shop."""

    inserted: tuple[str, ...] = ()
    changed: dict[str, tuple[str, ...]] = field(default_factory=dict)  # order: fields
    closed: tuple[str, ...] = ()
    reopened: tuple[str, ...] = ()
    finished: tuple[str, ...] = ()  # still in the export, and left as they are
    progressed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Decision:
    """What an answer says about itself."""

    causes: tuple[str, ...]
    clauses: tuple[str, ...]  # the reason so far
    degree: float | None = None
    digest: str = ""  # of the first cause
    sources: tuple[str, ...] = ()  # of the causes
    synced: Synced | None = None

    def because(self, *clauses: str) -> "Decision":
        return replace(self, clauses=self.clauses + clauses)


@dataclass(frozen=True)
class SolveRequest:
    """The solve that a shop waits for. With the shop's state it defines the problem.

    - `cycle`: plan everything unstarted for a new cycle.
    - `complete`: the same within a cycle.
    - `partial`: place the waiting batches in idle time, and replan completely if they would be late.
    - `rescue`: replan completely, but keep the repaired plan unless that saves lateness or moves.
    """

    kind: RequestKind
    decision: Decision
    earliest: int  # nothing is placed before this time, and what starts before it stays
    repair: Mode | None = None  # how the plan has been repaired since it was published


class Candidate(NamedTuple):
    """One plan of a front: a machine (by its place in the shop) and a start for each of the front's keys."""

    machines: tuple[int, ...]
    starts: tuple[int, ...]
    objectives: Objectives
    expedited_lateness: float  # weighted hours
    waiting_lateness: int  # the most by which a waiting batch misses its date
    complete: bool  # False when the rest of the plan was left alone
    breach: float = 0.0  # hours by which waiting limits are missed
    changeover_starts: tuple[tuple[Key, int], ...] = ()  # of changeovers that need a crew; others lie before their work
    cost: float = 0.0  # in hours of tardiness: the price of its moves and its newly late orders, where they have one
    newly_late: int = 0  # orders that are late in it, and were not in the published plan


@dataclass(frozen=True)
class Outcome:
    """What one island of a solve found. `keys` are the operations that were free to move."""

    keys: tuple[Key, ...]
    candidates: tuple[Candidate, ...]
    evaluations: int
    seconds: float
    lower_bound: int


@dataclass(frozen=True)
class Alternatives:
    """The front: the plans on offer with the current version."""

    keys: tuple[Key, ...]
    machines: tuple[str, ...]
    candidates: tuple[Candidate, ...]
    chosen: int

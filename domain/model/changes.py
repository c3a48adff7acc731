"""What can happen to a shop: the domain's side of the events."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, NamedTuple

from domain.faults import Fault
from domain.model.master_data import Machine, Product, Resource, Stage
from domain.model.orders import Reached
from domain.model.settings import Policy, SolverSettings
from domain.model.shop import Clock
from domain.time.calendar import Week
from domain.time.moments import GivenTime


@dataclass(frozen=True)
class NewOrder:
    id: str
    product: str
    quantity: float
    batches: tuple[float, ...] | None = None
    due: GivenTime | None = None
    release: GivenTime | None = None
    weight: float = 1.0
    after: tuple[str, ...] = ()
    labels: dict[str, str] = field(default_factory=dict)
    progress: tuple[Reached, ...] = ()
    given: frozenset[str] = frozenset()  # the fields that were not left to their defaults


@dataclass(frozen=True)
class WorkingHours:
    timezone: str | None
    week: Week
    holidays: tuple[date, ...]


class Period(NamedTuple):
    """Downtime or overtime, as it was given."""

    machine: str | None
    start: GivenTime
    until: GivenTime
    pause: bool = False


class OperationName(NamedTuple):
    """An operation as an event names it: by its step, or by its stage where the route visits that once."""

    order: str
    batch: int
    step: str | None = None
    stage: str | None = None


@dataclass(frozen=True)
class Configure:
    id: str
    stages: tuple[Stage, ...]
    products: tuple[Product, ...]
    orders: tuple[NewOrder, ...]
    downtime: tuple[Period, ...]
    start: datetime | None
    hours: WorkingHours | None
    clock: Clock | None
    policy: Policy
    solver: SolverSettings
    machines: tuple[Machine, ...]
    calendars: dict[str, WorkingHours]
    resources: tuple[Resource, ...]
    overtime: tuple[Period, ...]
    columns: dict[str, str]


@dataclass(frozen=True)
class Insert:
    orders: tuple[NewOrder, ...]
    products: tuple[Product, ...] = ()


@dataclass(frozen=True)
class Cancel:
    order: str
    quantity: float | None = None


@dataclass(frozen=True)
class Expedite:
    order: str
    due: GivenTime
    quantity: float | None = None


@dataclass(frozen=True)
class ChangeOrder:
    """What is None stays as it is."""

    order: str
    quantity: float | None = None
    due: GivenTime | None = None
    release: GivenTime | None = None
    weight: float | None = None
    labels: dict[str, str] | None = None


@dataclass(frozen=True)
class Sync:
    """All the orders that are open."""

    orders: tuple[NewOrder, ...]
    products: tuple[Product, ...] = ()
    force: bool = False


@dataclass(frozen=True)
class Rework:
    operation: OperationName  # the batch, and the step to which its pieces go back
    quantity: float


@dataclass(frozen=True)
class Retract:
    id: str
    source: str | None = None


@dataclass(frozen=True)
class EndCycle:
    pass


@dataclass(frozen=True)
class Tick:
    pass


@dataclass(frozen=True)
class MachineDown:
    machine: str
    start: GivenTime | None = None
    until: GivenTime | None = None
    restart: bool = False
    pause: bool = False


@dataclass(frozen=True)
class MachineUp:
    machine: str
    start: GivenTime | None = None


class Counts(NamedTuple):
    """An operation's totals so far, and the work that is left. Each may be unknown."""

    done: float | None = None
    scrapped: float | None = None
    remaining: int | None = None

    def __bool__(self) -> bool:
        return any(value is not None for value in self)


@dataclass(frozen=True)
class Reported:
    operation: OperationName
    kind: Literal["started", "progressed", "paused", "completed"]
    machine: str | None = None
    counts: Counts = field(default_factory=Counts)


@dataclass(frozen=True)
class Pin:
    operation: OperationName
    machine: str | None = None
    start: GivenTime | None = None


@dataclass(frozen=True)
class Unpin:
    operation: OperationName


@dataclass(frozen=True)
class Adopt:
    version: int
    index: int


@dataclass(frozen=True)
class ChangeOvertime:
    period: Period
    removed: bool


@dataclass(frozen=True)
class ChangeResource:
    resource: str
    count: int  # in millionths
    start: GivenTime | None = None
    until: GivenTime | None = None


class Placement(NamedTuple):
    """Where an operation is to run, in a plan that comes with an event."""

    operation: OperationName
    machine: str
    start: GivenTime
    changeover_start: GivenTime | None = None


@dataclass(frozen=True)
class ApplyChanges:
    """Several events as one, all or nothing, for a shop that is still at `version`."""

    version: int | None
    events: tuple["Event", ...]
    plan: tuple[Placement, ...] | None = None


Change = (
    Configure
    | Insert
    | Cancel
    | Expedite
    | ChangeOrder
    | Sync
    | Rework
    | Retract
    | EndCycle
    | Tick
    | MachineDown
    | MachineUp
    | Reported
    | Pin
    | Unpin
    | Adopt
    | ChangeOvertime
    | ChangeResource
    | ApplyChanges
)


@dataclass(frozen=True)
class Event:
    """One with `faults` is refused. Its `change`, if any, is what could be read, and is searched for more faults."""

    id: str
    digest: str  # tells apart events that have one id but different sources
    change: Change | None
    at: GivenTime | None = None
    time: datetime | None = None
    faults: tuple[Fault, ...] = ()
    source: str = ""
    type: str = ""

"""What can happen to a shop: the domain's side of the events."""

from dataclasses import dataclass
from datetime import date, datetime

from domain.faults import Fault
from domain.model.plan import Key
from domain.model.settings import Policy, SolverSettings
from domain.model.shop import Clock, Product, Stage
from domain.time.calendar import Week
from domain.time.moments import GivenTime


@dataclass(frozen=True)
class NewOrder:
    id: str
    product: str
    quantity: int
    batches: tuple[int, ...] | None = None
    due: GivenTime | None = None
    release: GivenTime | None = None
    weight: float = 1.0


@dataclass(frozen=True)
class WorkingHours:
    timezone: str | None
    week: Week
    holidays: tuple[date, ...]


@dataclass(frozen=True)
class Configure:
    id: str
    stages: tuple[Stage, ...]
    products: tuple[Product, ...]
    orders: tuple[NewOrder, ...]
    downtime: tuple[tuple[str, GivenTime, GivenTime], ...]
    start: datetime | None
    hours: WorkingHours | None
    clock: Clock | None
    policy: Policy
    solver: SolverSettings


@dataclass(frozen=True)
class Insert:
    orders: tuple[NewOrder, ...]
    products: tuple[Product, ...] = ()


@dataclass(frozen=True)
class Cancel:
    order: str
    quantity: int | None = None


@dataclass(frozen=True)
class Expedite:
    order: str
    due: GivenTime
    quantity: int | None = None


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


@dataclass(frozen=True)
class MachineUp:
    machine: str
    start: GivenTime | None = None


@dataclass(frozen=True)
class Progress:
    key: Key
    completed: bool
    machine: str | None = None


@dataclass(frozen=True)
class Pin:
    key: Key
    machine: str | None = None
    start: GivenTime | None = None


@dataclass(frozen=True)
class Unpin:
    key: Key


@dataclass(frozen=True)
class Adopt:
    version: int
    index: int


Change = (
    Configure | Insert | Cancel | Expedite | EndCycle | Tick | MachineDown | MachineUp | Progress | Pin | Unpin | Adopt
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

"""The pieces of a shop's definition, as the user gave them. None means that a wider setting applies."""

from dataclasses import dataclass, field

from domain.time.moments import Moment

WHOLE = 1_000_000  # shares of a resource and loads of a machine are counted in millionths, so that they add up exactly

Needs = tuple[tuple[str, int], ...]  # resource and amount, sorted


def millionths(amount: float) -> int:
    return max(round(amount * WHOLE), 1) if amount else 0


@dataclass(frozen=True)
class Stage:
    id: str
    machines: tuple[str, ...]
    transfer: int = 0  # least working time between leaving this stage and starting the next step
    changeover: dict[str, dict[str, int]] = field(default_factory=dict)  # from family, to family
    calendar: str | None = None
    unattended: bool = False
    capacity: int | None = None
    needs: Needs = ()
    changeover_needs: Needs = ()
    min_wait: int = 0  # real time, like `max_wait`
    max_wait: int | None = None
    overlap: float | None = None  # pieces


@dataclass(frozen=True)
class Machine:
    id: str
    calendar: str | None = None
    unattended: bool | None = None
    capacity: int | None = None
    set_up_for: str | None = None


@dataclass(frozen=True)
class Resource:
    """Operators, tools or fixtures of one kind."""

    id: str
    count: int  # in millionths
    calendar: str | None = None


@dataclass(frozen=True)
class Step:
    """Times are keyed by machine, or by stage for all of its machines; a machine's own entry wins."""

    id: str
    seconds_per_piece: dict[str, float] = field(default_factory=dict)
    seconds_per_batch: dict[str, float] = field(default_factory=dict)
    family: str | None = None
    needs: Needs | None = None
    min_wait: int | None = None
    max_wait: int | None = None
    overlap: float | None = None
    load_per_piece: float | None = None


@dataclass(frozen=True)
class Product:
    """It has either `steps`, or its own two tables of times, which give it one step for each stage that it visits."""

    id: str
    family: str
    batch_size: float | None = None
    seconds_per_piece: dict[str, float] = field(default_factory=dict)
    seconds_per_batch: dict[str, float] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()


@dataclass(frozen=True)
class Stop:
    """A machine cannot work from `start` until `end`. An `open` stop's end is a guess, renewed until it is up."""

    machine: str
    start: Moment
    end: Moment
    open: bool = False
    planned_end: Moment | None = None  # where it was cut short
    pause: bool = False  # work pauses over it as over a break; otherwise nothing is planned across it
    restart: bool = False  # it was announced ahead, and the work that it interrupts is done again


@dataclass(frozen=True)
class Overtime:
    """Extra hours for one machine and what it needs, or for all. A `removed` entry takes back those listed before."""

    machine: str | None
    start: Moment
    end: Moment
    removed: bool = False
    from_event: bool = False  # it outlives a new `shop.configured`


@dataclass(frozen=True)
class ResourceChange:
    """A resource has another count from `start` on. A later change wins."""

    resource: str
    count: int
    start: Moment
    end: Moment | None = None

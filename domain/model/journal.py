"""The journal: the latest events, each with what it replaced, so that it can be taken back."""

from dataclasses import dataclass, field
from functools import cached_property

from domain.model.master_data import Overtime, ResourceChange, Stop
from domain.model.orders import BatchKey, Order
from domain.model.plan import Key, Plan


@dataclass(frozen=True)
class StopsChanged:
    before: tuple[Stop, ...] = ()
    after: tuple[Stop, ...] = ()


@dataclass(frozen=True)
class Undo:
    """The values from before an event, for all that it changed."""

    orders: dict[str, Order] = field(default_factory=dict)
    inserted: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()  # orders of which the event left nothing but the id
    closed: tuple[str, ...] = ()  # ids of cancelled orders that it brought in afresh
    reopened: tuple[str, ...] = ()  # orders that had left the plan
    plan: Plan = field(default_factory=dict)  # of the batches that it changed, and work begun or pinned that it moved
    reports: dict[Key, int] = field(default_factory=dict)  # of those batches
    outages: StopsChanged | None = None
    downtime: StopsChanged | None = None
    last_up: dict[str, int | None] = field(default_factory=dict)
    overtime: tuple[Overtime, ...] = ()  # these four are what it added
    resource_changes: tuple[ResourceChange, ...] = ()
    products: tuple[str, ...] = ()
    added_load: float = 0.0
    load: float = 0.0
    backlog: tuple[str, ...] = ()
    expedited: tuple[BatchKey, ...] = ()
    cycle_end: int | None = None


@dataclass(frozen=True)
class Entry:
    """A later event rests on this one if it `changes` or `needs` a topic that this one changes."""

    number: int  # above that of every earlier entry
    id: str
    source: str
    types: tuple[str, ...]  # the event's own, and then those of any events within it
    summary: str
    time: int
    changes: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    undo: Undo | None = None  # None if the event changed nothing, or is one that cannot be taken back
    moved: Plan | None = None  # how the plan before it differed from that before the next, while that is kept

    @cached_property
    def size(self) -> int:
        """What it takes to undo the event, roughly, in rows of operations."""
        undo = self.undo or Undo()
        batches = sum(len(order.batches) for order in undo.orders.values())
        return len(undo.plan) + batches + (len(self.changes) + len(undo.backlog)) // 4

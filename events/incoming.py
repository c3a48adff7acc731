"""The events that Shopwolf takes, and the change in the domain that each one means."""

from abc import abstractmethod
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from domain import limits
from domain.faults import Fault
from domain.model import changes
from domain.model.master_data import millionths
from events.fields import Amount, Count, Flag, Hours, Id, Index, Labels, Model, Pieces, Quantity, Time, Timestamp
from events.order_entries import OrderEntry, ProductEntry, Weight, optional_time
from events.shop_file import OvertimeEntry, ShopFile
from events.validation import validated


class Envelope(Model):
    """A CloudEvent in JSON. Attributes that are not listed are allowed, and ignored."""

    model_config = ConfigDict(extra="ignore")

    id: Id
    type: str = Field(strict=True)
    subject: Id
    """The shop's id."""
    source: str = Field("", strict=True, max_length=2_000)
    """With `id`, what makes an event a repeat."""
    specversion: Literal["1.0"] = "1.0"
    time: Timestamp | None = None
    data: dict[str, Any] = {}


class Data(Model):
    at: Time | None = None
    """When it happened. Default: the event's `time` in a shop with a start, else now."""

    @abstractmethod
    def change(self) -> changes.Change: ...


class ShopConfigured(ShopFile, Data):
    """Sets up a shop. For one that exists, it updates everything but the orders and the work done."""


class OrderInserted(Data):
    """New orders, and their products if any are new."""

    orders: list[OrderEntry] = Field(min_length=1, max_length=limits.OPEN_BATCHES)
    products: list[ProductEntry] = Field([], max_length=limits.PRODUCTS)

    def change(self) -> changes.Insert:
        return changes.Insert(tuple(o.order() for o in self.orders), tuple(p.product() for p in self.products))


class OrderCancelled(Data):
    """Running operations finish, and later ones go."""

    order: Id
    quantity: Quantity | None = None
    """For a part: taken from the batches that have come least far."""

    def change(self) -> changes.Cancel:
        return changes.Cancel(self.order, self.quantity)


class OrderExpedited(Data):
    """Moves a due date, earlier or later."""

    order: Id
    due: Time
    quantity: Quantity | None = None
    """For a part: whole batches, those planned to finish first, until it is covered."""

    def change(self) -> changes.Expedite:
        return changes.Expedite(self.order, self.due, self.quantity)


class OrderChanged(Data):
    """Changes an order at once, running work too. It gives no priority. What is left out stays as it is."""

    order: Id
    quantity: Quantity | None = None
    due: Time | None = None
    release: Time | None = None
    weight: Weight | None = None
    labels: Labels | None = None
    """They replace all that the order has."""

    @model_validator(mode="after")
    def _names_a_change(self) -> Self:
        if self.model_fields_set <= {"order", "at"}:
            raise ValueError("needs one of `quantity`, `due`, `release`, `weight` and `labels`")
        return self

    def change(self) -> changes.ChangeOrder:
        return changes.ChangeOrder(self.order, self.quantity, self.due, self.release, self.weight, self.labels)


class OrdersSynced(Data):
    """All open orders, as an ERP exports them. New ones are inserted, changed ones changed and missing ones closed."""

    orders: list[OrderEntry] = Field(max_length=limits.OPEN_BATCHES)
    """A field that is left out of a known order stays as it is."""
    products: list[ProductEntry] = Field([], max_length=limits.PRODUCTS)
    force: Flag = False
    """Needed to close all orders, or more than half of ten or more."""

    def change(self) -> changes.Sync:
        orders, products = tuple(o.order() for o in self.orders), tuple(p.product() for p in self.products)
        return changes.Sync(orders, products, self.force)


class CycleEnded(Data):
    """Ends the cycle now."""

    def change(self) -> changes.EndCycle:
        return changes.EndCycle()


class ClockTicked(Data):
    """Moves an event clock to `at`."""

    def change(self) -> changes.Tick:
        return changes.Tick()


class MachineDown(Data):
    """A breakdown, or with a later `from` a planned stop."""

    machine: Id
    start: Time | None = Field(None, alias="from")
    until: Time | None = None
    """Without it the machine is down until `machine.up`."""
    restart: bool = Field(False, strict=True)
    """The interrupted operation is done again instead of resumed."""
    pause: Flag = False
    """Work may be planned across the stop, and pauses over it."""

    def change(self) -> changes.MachineDown:
        return changes.MachineDown(self.machine, self.start, self.until, self.restart, self.pause)


class MachineUp(Data):
    """A machine can work again."""

    machine: Id
    start: Time | None = Field(None, alias="from")
    """A later time: calls off, from then on, the stop that is planned for then."""

    def change(self) -> changes.MachineUp:
        return changes.MachineUp(self.machine, self.start)


class OperationReference(Model):
    order: Id
    batch: Count
    step: Id | None = None
    stage: Id | None = None
    """In place of `step`, where the route visits the stage only once."""

    @model_validator(mode="after")
    def _names_a_step(self) -> Self:
        if self.step is None and self.stage is None:
            raise ValueError("needs a `step`, or a `stage`")
        return self

    @property
    def operation(self) -> changes.OperationName:
        return changes.OperationName(self.order, self.batch, self.step, self.stage)


class OperationData(OperationReference, Data):
    pass


class OperationStarted(OperationData):
    """The floor has begun an operation."""

    machine: Id | None = None

    def change(self) -> changes.Reported:
        return changes.Reported(self.operation, "started", self.machine)


class CountedOperation(OperationData):
    machine: Id | None = None
    done: Pieces | None = None
    """Good pieces, as a total so far."""
    scrapped: Pieces | None = None
    """As a total so far."""


class UnfinishedOperation(CountedOperation):
    remaining_hours: Hours | None = None
    """Of work. Default: the standard time of the pieces that are left."""

    @property
    def counts(self) -> changes.Counts:
        return changes.Counts(self.done, self.scrapped, optional_time(self.remaining_hours))


class OperationProgressed(UnfinishedOperation):
    """An operation is under way, and has got this far."""

    def change(self) -> changes.Reported:
        return changes.Reported(self.operation, "progressed", self.machine, self.counts)


class OperationPaused(UnfinishedOperation):
    """An operation is set aside. Its machine is free, and the rest is planned again."""

    def change(self) -> changes.Reported:
        return changes.Reported(self.operation, "paused", self.machine, self.counts)


class OperationCompleted(CountedOperation):
    """The floor has finished an operation. Later steps get the pieces that are left."""

    def change(self) -> changes.Reported:
        return changes.Reported(self.operation, "completed", self.machine, changes.Counts(self.done, self.scrapped))


class BatchReworked(OperationData):
    """Some of a batch's pieces become a new batch, which goes back to the step named."""

    quantity: Quantity

    def change(self) -> changes.Rework:
        return changes.Rework(self.operation, self.quantity)


class OperationPinned(OperationData):
    """Fixes an operation where it is, or on the given machine and start."""

    machine: Id | None = None
    start: Time | None = None

    def change(self) -> changes.Pin:
        return changes.Pin(self.operation, self.machine, self.start)


class OperationUnpinned(OperationData):
    """Lets an operation be replanned again."""

    def change(self) -> changes.Unpin:
        return changes.Unpin(self.operation)


class PlanAdopted(Data):
    """Takes another plan from the current version's front."""

    version: Count
    index: Index
    """The plan's place in `front`, from 0."""

    def change(self) -> changes.Adopt:
        return changes.Adopt(self.version, self.index)


class OvertimeAdded(OvertimeEntry, Data):
    """Extra hours for one machine and what it needs, or for all."""

    def change(self) -> changes.ChangeOvertime:
        return changes.ChangeOvertime(self.period(), removed=False)


class OvertimeRemoved(OvertimeEntry, Data):
    """Calls off the overtime within a period."""

    def change(self) -> changes.ChangeOvertime:
        return changes.ChangeOvertime(self.period(), removed=True)


class ResourceChanged(Data):
    """Someone is off sick, or a tool is out."""

    resource: Id
    count: Amount
    start: Time | None = Field(None, alias="from")
    until: Time | None = None
    """Without it the count holds for good."""

    def change(self) -> changes.ChangeResource:
        return changes.ChangeResource(self.resource, millionths(self.count), self.start, self.until)


class EventRetracted(Data):
    """Takes back an earlier event, unless a later one rests on it."""

    id: Id
    source: str | None = Field(None, strict=True, max_length=2_000)
    """Needed only where several sources have used the `id`."""

    def change(self) -> changes.Retract:
        return changes.Retract(self.id, self.source)


class InnerEvent(Model):
    type: str = Field(strict=True)
    data: dict[str, Any] = {}


class PlacementEntry(OperationReference):
    """A row of a plan's `operations` will do. Of a time and its `_at` twin, the twin counts."""

    model_config = ConfigDict(extra="ignore")

    machine: Id
    start: Time | None = None
    start_at: Time | None = None
    changeover_start: Time | None = None
    changeover_start_at: Time | None = None

    @model_validator(mode="after")
    def _has_a_start(self) -> Self:
        if self.start is None and self.start_at is None:
            raise ValueError("needs a `start`")
        return self

    def placement(self) -> changes.Placement:
        start, changeover = self.start_at or self.start or 0.0, self.changeover_start_at or self.changeover_start
        return changes.Placement(self.operation, self.machine, start, changeover)


class ChangesApplied(Data):
    """Several events as one decision, all or nothing."""

    events: list[InnerEvent] = Field([], max_length=limits.EVENTS_APPLIED_TOGETHER)
    version: Count | None = None
    """It is refused if the plan is no longer at this version."""
    plan: list[PlacementEntry] | None = Field(None, max_length=limits.OPEN_OPERATIONS)
    """The operations that have not begun, as a preview placed them. That plan is then published, with no solve."""

    def change(self) -> changes.ApplyChanges:
        events = tuple(_inner_event(event) for event in self.events)
        plan = None if self.plan is None else tuple(entry.placement() for entry in self.plan)
        return changes.ApplyChanges(self.version, events, plan)


def _inner_event(event: InnerEvent) -> changes.Event:
    if event.type not in EVENT_TYPES or event.type in ("changes.applied", "shop.configured", "plan.adopted"):
        return changes.Event("", "", None, faults=(Fault("", f"'{event.type[:60]}' cannot be among the events"),))
    data, faults = validated(EVENT_TYPES[event.type], event.data)
    change, at = (data.change(), data.at) if data else (None, None)
    return changes.Event("", "", change, at, faults=tuple(faults), type=event.type)


EVENT_TYPES: dict[str, type[Data]] = {
    "shop.configured": ShopConfigured,
    "order.inserted": OrderInserted,
    "order.cancelled": OrderCancelled,
    "order.expedited": OrderExpedited,
    "order.changed": OrderChanged,
    "orders.synced": OrdersSynced,
    "cycle.ended": CycleEnded,
    "clock.ticked": ClockTicked,
    "machine.down": MachineDown,
    "machine.up": MachineUp,
    "operation.started": OperationStarted,
    "operation.progressed": OperationProgressed,
    "operation.paused": OperationPaused,
    "operation.completed": OperationCompleted,
    "batch.reworked": BatchReworked,
    "operation.pinned": OperationPinned,
    "operation.unpinned": OperationUnpinned,
    "plan.adopted": PlanAdopted,
    "overtime.added": OvertimeAdded,
    "overtime.removed": OvertimeRemoved,
    "resource.changed": ResourceChanged,
    "event.retracted": EventRetracted,
    "changes.applied": ChangesApplied,
}

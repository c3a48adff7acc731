"""The events that Shopwolf takes, and the change in the domain that each one means."""

from abc import abstractmethod
from typing import Any, Literal

from pydantic import ConfigDict, Field

from domain import limits
from domain.model import changes
from domain.model.plan import Key
from events.fields import Id, Index, Model, Quantity, Time, Timestamp
from events.shop_file import OrderEntry, ProductEntry, ShopFile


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

    def change(self) -> changes.MachineDown:
        return changes.MachineDown(self.machine, self.start, self.until, self.restart)


class MachineUp(Data):
    """A machine can work again."""

    machine: Id
    start: Time | None = Field(None, alias="from")
    """A later time: calls off, from then on, the stop that is planned for then."""

    def change(self) -> changes.MachineUp:
        return changes.MachineUp(self.machine, self.start)


class OperationData(Data):
    order: Id
    batch: Quantity
    stage: Id

    @property
    def key(self) -> Key:
        return self.order, self.batch, self.stage


class OperationStarted(OperationData):
    """The floor has begun an operation."""

    machine: Id | None = None

    def change(self) -> changes.Progress:
        return changes.Progress(self.key, False, self.machine)


class OperationCompleted(OperationData):
    """The floor has finished an operation."""

    machine: Id | None = None

    def change(self) -> changes.Progress:
        return changes.Progress(self.key, True, self.machine)


class OperationPinned(OperationData):
    """Fixes an operation where it is, or on the given machine and start."""

    machine: Id | None = None
    start: Time | None = None

    def change(self) -> changes.Pin:
        return changes.Pin(self.key, self.machine, self.start)


class OperationUnpinned(OperationData):
    """Lets an operation be replanned again."""

    def change(self) -> changes.Unpin:
        return changes.Unpin(self.key)


class PlanAdopted(Data):
    """Takes another plan from the current version's front."""

    version: Quantity
    index: Index
    """The plan's place in `front`, from 0."""

    def change(self) -> changes.Adopt:
        return changes.Adopt(self.version, self.index)


EVENT_TYPES: dict[str, type[Data]] = {
    "shop.configured": ShopConfigured,
    "order.inserted": OrderInserted,
    "order.cancelled": OrderCancelled,
    "order.expedited": OrderExpedited,
    "cycle.ended": CycleEnded,
    "clock.ticked": ClockTicked,
    "machine.down": MachineDown,
    "machine.up": MachineUp,
    "operation.started": OperationStarted,
    "operation.completed": OperationCompleted,
    "operation.pinned": OperationPinned,
    "operation.unpinned": OperationUnpinned,
    "plan.adopted": PlanAdopted,
}

"""The three answers. Times are working hours; in a shop with a start each has an `_at` twin in ISO 8601."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from domain.model.plan import Mode
from events.row_types import (
    ChangeRow,
    DeliveryRow,
    DowntimeRow,
    ErrorRow,
    HeldRow,
    Layout,
    ObjectivesRow,
    OperationRow,
    OvertimeRow,
    ResourceChangeRow,
    SolverRow,
    SyncedRow,
    ViolationRow,
)


class Outgoing(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, defer_build=True)


class DecisionData(Outgoing):
    shop: str
    causes: list[str]
    """The ids of the events that this answers. Empty when a timer fired."""
    sources: list[str]
    """The `source` of each of those events, or "" for one with none."""
    at: float
    at_at: str | None = None
    version: int
    disturbance_degree: float | None
    """S as a ratio; null where the events were no order disturbance, or there is no cycle."""
    threshold: float
    reason: str
    backlog: list[str]
    """Ids of orders accepted and held, not yet in the plan."""
    held: list[HeldRow]
    synced: SyncedRow | None = None
    """Only in the answer to `orders.synced`."""


class KeptData(DecisionData):
    mode: Literal["hold"]


class PublishedData(DecisionData):
    mode: Mode
    cycle_end: float | None
    """Null while the shop has no work."""
    cycle_end_at: str | None = None
    objectives: ObjectivesRow
    solver: SolverRow
    alarm: str | None
    """Set when the solver failed and the plan is a simple repair."""
    front: list[ObjectivesRow]
    """Every non-dominated plan found, the chosen one among them."""
    deliveries: list[DeliveryRow]
    operations: list[OperationRow]
    changes: list[ChangeRow]
    """What differs from the version before. Orders that finished with their cycle are not listed."""
    downtime: list[DowntimeRow]
    """`open` marks a stop whose end is a guess."""
    overtime: list[OvertimeRow]
    resource_changes: list[ResourceChangeRow]
    violations: list[ViolationRow]
    """The waiting limits that cannot be met."""
    layout: Layout


class RejectedData(Outgoing):
    shop: str
    causes: list[str]
    sources: list[str]
    errors: list[ErrorRow]


class CloudEvent(Outgoing):
    specversion: Literal["1.0"]
    id: str
    source: str
    subject: str
    time: str
    datacontenttype: Literal["application/json"]


class ScheduleKept(CloudEvent):
    """The events are accepted, and the plan stays as it is."""

    type: Literal["schedule.kept"]
    data: KeptData


class SchedulePublished(CloudEvent):
    """A new version of the plan."""

    type: Literal["schedule.published"]
    data: PublishedData


class EventRejected(CloudEvent):
    """The event is refused, and has changed nothing."""

    type: Literal["event.rejected"]
    data: RejectedData


Message = ScheduleKept | SchedulePublished | EventRejected

ANSWER_TYPES: dict[str, type[Message]] = {
    "schedule.published": SchedulePublished,
    "schedule.kept": ScheduleKept,
    "event.rejected": EventRejected,
}

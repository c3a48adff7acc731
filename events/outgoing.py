"""The three answers. Times are working hours; in a shop with a start each has an `_at` twin in ISO 8601."""

from typing import Literal, NotRequired

from pydantic import BaseModel, ConfigDict
from typing_extensions import TypedDict

from domain.model.plan import Mode

# Rows are typed dictionaries, since a plan may have a hundred thousand of them.


class OperationRow(TypedDict):
    """`changeover` is the hours of changing over directly before `start`."""

    order: str
    batch: int
    stage: str
    machine: str
    product: str
    quantity: int
    start: float
    end: float
    changeover: float
    status: Literal["done", "running", "frozen", "planned"]
    pinned: bool
    start_at: NotRequired[str]
    end_at: NotRequired[str]


class DeliveryRow(TypedDict):
    """The batches of one order that share a due date. `late` is in hours."""

    order: str
    product: str
    quantity: int
    batches: list[int]
    due: float | None
    completion: float
    late: float
    expedited: bool
    due_at: NotRequired[str | None]
    completion_at: NotRequired[str]


class ObjectivesRow(TypedDict):
    makespan: float
    delivery_deviation: float
    scheme_deviation: float
    tardiness: float
    late_orders: int
    makespan_at: NotRequired[str]


class ChangeRow(TypedDict):
    """`moved` is a new start or machine, `resized` a new end alone. An `added` operation has no previous values."""

    order: str
    batch: int
    stage: str
    change: Literal["added", "removed", "moved", "resized"]
    previous_machine: NotRequired[str]
    previous_start: NotRequired[float]
    previous_end: NotRequired[float]
    previous_start_at: NotRequired[str]
    previous_end_at: NotRequired[str]


DowntimeRow = TypedDict(
    "DowntimeRow",
    {
        "machine": str,
        "from": float,
        "until": float,
        "open": bool,
        "from_at": NotRequired[str],
        "until_at": NotRequired[str],
    },
)


class HeldRow(TypedDict):
    """An order in the backlog, with its earliest due date."""

    order: str
    product: str
    quantity: int
    due: float | None
    due_at: NotRequired[str | None]


class StageRow(TypedDict):
    id: str
    machines: list[str]


class BreakRow(TypedDict):
    """At the working time `at`, work stops at `from_at` and resumes at `until_at`."""

    at: float
    from_at: str
    until_at: str


class Layout(TypedDict):
    """What it takes to draw a plan."""

    stages: list[StageRow]
    clock: Literal["wall", "event"]
    start: str | None
    timezone: str | None
    breaks: list[BreakRow]
    freeze_hours: float
    second_objective: Literal["delivery_deviation", "tardiness"]


class SolverRow(TypedDict):
    """`evaluations` is 0 for a plan that needed no solve. `lower_bound` is on makespan."""

    algorithm: str
    seed: int
    evaluations: int
    seconds: float
    lower_bound: float
    lower_bound_at: NotRequired[str]


class ErrorRow(TypedDict):
    field: str
    message: str


class Outgoing(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, defer_build=True)


class DecisionData(Outgoing):
    shop: str
    causes: list[str]
    """The ids of the events that this answers. Empty when a timer fired."""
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
    layout: Layout


class RejectedData(Outgoing):
    shop: str
    causes: list[str]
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

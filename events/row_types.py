"""The rows within answers. They are typed dictionaries, since a plan may have a hundred thousand of them."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict


class SegmentRow(TypedDict):
    machine: str
    start: float
    end: float
    start_at: NotRequired[str]
    end_at: NotRequired[str]


class OperationRow(TypedDict):
    """`changeover` is the hours of changing over from `changeover_start`. Operations with one `run` share a machine.

    One that was paused or moved keeps its first `start`, and lists its `segments`, the current one last.
    While it is `paused`, that one is still to come. An `overdue` one has outlasted its time, and its end is a guess.
    """

    order: str
    batch: int
    step: str
    stage: str
    machine: str
    product: str
    quantity: int | float
    start: float
    end: float
    changeover: float
    status: Literal["done", "running", "frozen", "planned"]
    pinned: bool
    start_at: NotRequired[str]
    end_at: NotRequired[str]
    changeover_start: NotRequired[float]
    changeover_start_at: NotRequired[str]
    run: NotRequired[str]
    needs: NotRequired[dict[str, float]]
    changeover_needs: NotRequired[dict[str, float]]
    reported: NotRequired[Literal["started", "completed"]]
    segments: NotRequired[list[SegmentRow]]
    paused: NotRequired[bool]
    overdue: NotRequired[bool]
    done: NotRequired[int | float]
    scrapped: NotRequired[int | float]


class DeliveryRow(TypedDict):
    """The batches of one order that share a due date. `late` is in working hours, `late_elapsed` in real ones.

    `short` is the pieces of the `quantity` that were lost on the way, and are not being made again.
    """

    order: str
    product: str
    quantity: int | float
    batches: list[int]
    due: float | None
    completion: float
    late: float
    late_elapsed: float
    expedited: bool
    labels: dict[str, str]
    due_at: NotRequired[str | None]
    completion_at: NotRequired[str]
    short: NotRequired[int | float]


class ObjectivesRow(TypedDict):
    makespan: float
    delivery_deviation: float
    scheme_deviation: float
    tardiness: float
    late_orders: int
    changeover_hours: float
    flow_hours: float
    makespan_at: NotRequired[str]


class ChangeRow(TypedDict):
    """`moved` is a new start or machine, `resized` a new end alone. An `added` operation has no previous values."""

    order: str
    batch: int
    step: str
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
        "pause": NotRequired[bool],
        "from_at": NotRequired[str],
        "until_at": NotRequired[str],
    },
)
OvertimeRow = TypedDict(
    "OvertimeRow",
    {"machine": str | None, "from": float, "until": float, "from_at": NotRequired[str], "until_at": NotRequired[str]},
)
ResourceChangeRow = TypedDict(
    "ResourceChangeRow",
    {
        "resource": str,
        "count": float,
        "from": float,
        "until": float | None,
        "from_at": NotRequired[str],
        "until_at": NotRequired[str | None],
    },
)


class ViolationRow(TypedDict):
    """The operation starts later than the step before may wait for it, by these real `hours`."""

    order: str
    batch: int
    step: str
    kind: Literal["max_wait"]
    hours: float


class HeldRow(TypedDict):
    """An order in the backlog, with its earliest due date. `expected` is when it is likely to be complete."""

    order: str
    product: str
    quantity: int | float
    due: float | None
    expected: float | None
    labels: dict[str, str]
    due_at: NotRequired[str | None]
    expected_at: NotRequired[str | None]


class MachineRow(TypedDict):
    """`calendar` is a key of the layout's `calendars`, or null for a machine that is always open."""

    id: str
    stage: str
    calendar: str | None
    unattended: bool
    capacity: float | None


class ResourceRow(TypedDict):
    id: str
    count: float
    calendar: str | None


class StageRow(TypedDict):
    id: str
    machines: list[str]


class BreakRow(TypedDict):
    """At the working time `at`, work stops at `from_at` and resumes at `until_at`."""

    at: float
    from_at: str
    until_at: str


class Layout(TypedDict):
    """What it takes to draw a plan. `calendars` are open hours over the plan's period, each as [from, until]."""

    stages: list[StageRow]
    clock: Literal["wall", "event"]
    start: str | None
    timezone: str | None
    breaks: list[BreakRow]
    calendars: dict[str, list[list[str]]]
    machines: list[MachineRow]
    resources: list[ResourceRow]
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


class ChangedRow(TypedDict):
    order: str
    fields: list[str]


class SyncedRow(TypedDict):
    """The orders in which an export differed. The `finished` ones are still in it, and are left finished."""

    inserted: list[str]
    changed: list[ChangedRow]
    closed: list[str]
    reopened: list[str]
    finished: list[str]
    progressed: list[str]


class ErrorRow(TypedDict):
    field: str
    message: str

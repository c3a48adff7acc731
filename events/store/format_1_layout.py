"""Format 1 as it was released. This never changes. Every time in it is working milliseconds since the shop's start."""

from datetime import date
from typing import Literal

from typing_extensions import TypedDict

Moment = tuple[int, int | None]  # the working time, and the instant if it was given as a date
Key = tuple[str, int, str]  # order, batch, stage
# The key; machine, quantity, family, start, end, work, changeover, pinned.
Operation = tuple[str, int, str, str, int, str, int, int, int, int, bool]
# Number, quantity, route, due, expedited, cancelled.
Batch = tuple[int, int, tuple[str, ...], Moment | None, bool, bool]
Reports = list[tuple[Key, int]]
Objectives = tuple[float, float, float, float, int]  # makespan, the two deviations, tardiness, late orders
# Machines, starts, objectives, expedited lateness, waiting lateness, complete.
Candidate = tuple[tuple[int, ...], tuple[int, ...], Objectives, float, int, bool]


class Stage(TypedDict):
    id: str
    machines: tuple[str, ...]
    transfer: int
    changeover: dict[str, dict[str, int]]


class Product(TypedDict):
    id: str
    family: str
    batch_size: int | None
    seconds_per_piece: dict[str, float]
    seconds_per_batch: dict[str, float]


class Stop(TypedDict):
    machine: str
    start: Moment
    end: Moment
    open: bool
    planned_end: Moment | None


class Era(TypedDict):
    since: int
    zone: str
    week: tuple[tuple[tuple[int, int], ...], ...]
    holidays: tuple[date, ...]
    offset: int


class Calendar(TypedDict):
    start: int
    eras: tuple[Era, ...]


class Policy(TypedDict):
    preset: Literal["guarded", "paper"]
    threshold: float
    cycle: int | None
    freeze: int
    late_tolerance: int
    prefer: Literal["due_dates", "makespan", "stability"]
    repair: int
    report_tolerance: int


class Solver(TypedDict):
    algorithm: Literal["imogwo", "imogwo-paper"]
    seed: int
    evaluations: int | None
    time_limit: float | None
    islands: int


class Shop(TypedDict):
    id: str
    stages: tuple[Stage, ...]
    products: dict[str, Product]
    downtime: tuple[Stop, ...]
    calendar: Calendar | None
    clock: Literal["wall", "event"]
    policy: Policy
    solver: Solver


class Order(TypedDict):
    id: str
    product: str
    batches: tuple[Batch, ...]
    release: Moment
    received: int
    weight: float


class Front(TypedDict):
    keys: tuple[Key, ...]
    machines: tuple[str, ...]
    candidates: tuple[Candidate, ...]
    chosen: int


class Decision(TypedDict):
    causes: tuple[str, ...]
    clauses: tuple[str, ...]
    degree: float | None
    digest: str


class Job(TypedDict):
    kind: Literal["cycle", "complete", "partial", "rescue"]
    decision: Decision
    earliest: int
    repair: Literal["initial", "remove", "left_shift", "right_shift", "partial", "complete"] | None


class Core(TypedDict):
    version: int
    now: int
    now_instant: int | None
    cycle_end: int | None
    load: float
    backlog: tuple[str, ...]
    expedited: tuple[tuple[str, int], ...]
    outages: tuple[Stop, ...]
    last_up: dict[str, int]
    last_retired: dict[str, Operation]
    job: Job | None


class Parts(TypedDict):
    shop: Shop
    orders: dict[str, Order]
    plan: list[Operation]
    published: list[Operation] | None  # None where it is the same as the plan
    reports: Reports
    retired: tuple[dict[str, Order], list[Operation], Reports]
    closed: dict[str, Literal["finished", "cancelled"]]
    front: Front | None
    core: Core

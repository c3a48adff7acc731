"""What the solver is given and what it returns. Times are milliseconds; batches, stages and machines are indices."""

from dataclasses import dataclass
from typing import Generic, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

NONE = -1
NO_DUE = 2**62

Algorithm = Literal["imogwo", "imogwo-paper"]
Objective = Literal["makespan", "delivery_deviation", "tardiness", "scheme_deviation"]


class Problem(NamedTuple):
    """The operations that are free to be placed, and what stands in their way.

    A batch visits, in order, each stage at which one of its durations is positive, and it has at least one.

    An operation of family `f` may run over [start, end) on a machine when:

    - `start` is no earlier than the batch's `ready`, or its previous end plus that stage's `transfer`;
    - its changeover, from the family of the last work before it on the machine (placed or fixed, else
      `machine_family`), runs directly before `start`, and the two together begin no earlier than `machine_ready` and
      overlap no window and no other operation or changeover;
    - if the next work on the machine is a fixed window, the changeover from `f` to its family fits directly before it,
      clear of this operation and of any downtime between the two.

    Fixed windows leave room for the changeovers between one another, so placing nothing between them is valid.
    """

    stage_first: Ints  # [stages + 1]; stage s has machines stage_first[s] up to stage_first[s + 1]
    duration: Ints  # [batches, machines]; 0 where the machine is not eligible
    ready: Ints  # [batches]
    transfer: Ints  # [stages]; after leaving the stage
    family: Ints  # [batches]
    changeover: Ints  # [stages, families, families], from and to; one family in a shop without changeovers
    machine_ready: Ints  # [machines]
    machine_family: Ints  # [machines]; what the machine is set up for, or NONE
    window_first: Ints  # [machines + 1]; a machine's windows are sorted, disjoint and not before machine_ready
    window_start: Ints  # [windows]
    window_end: Ints  # [windows]
    window_family: Ints  # [windows]; the family of fixed work, or NONE for downtime
    delivery: Ints  # [batches]; the delivery that the batch belongs to
    due: Ints  # [deliveries]; NO_DUE where there is none. Deliveries made of fixed work alone are listed too
    weight: Floats  # [deliveries]
    expedited: Ints  # [deliveries]; 1 where the date was expedited, else 0
    fixed_completion: Ints  # [deliveries]; the last end of the delivery's fixed work, or 0
    order: Ints  # [deliveries]; the order, ascending, for counting late orders
    previous_machine: Ints  # [batches, stages]; in the running plan, or NONE for an operation that is new
    previous_start: Ints  # [batches, stages]; may no longer be feasible
    fixed_makespan: int  # the last end of all fixed work, or 0
    fixed_deviation: float  # scheme deviation that no placement changes, the 1 for each new operation included


class Schedule(NamedTuple):
    machine: Ints  # [batches, stages]; NONE at a stage that is skipped
    start: Ints  # [batches, stages]


class Scores(NamedTuple):
    """A schedule's objectives, in hours, fixed work included."""

    expedited_lateness: float  # weighted hours late, over expedited deliveries
    makespan: float
    delivery_deviation: float
    tardiness: float
    scheme_deviation: float  # fixed_deviation + |change of start| + 2 for each change of machine
    late_orders: int
    breach: float = 0.0  # real hours by which waiting limits are missed


@dataclass(frozen=True)
class Search:
    """How to search.

    The front spans makespan, `second` and scheme deviation. Most effort goes to the plan that is best by `goal`, read
    lexicographically after expedited lateness, and that plan is always returned. With neither `evaluations` nor
    `time_limit` the budget is a number of evaluations that follows from the problem alone, times `share`.
    """

    algorithm: Algorithm = "imogwo"
    second: Objective = "tardiness"
    goal: tuple[Objective, ...] = ("tardiness", "makespan", "scheme_deviation")
    seed: int = 0
    evaluations: int | None = None
    time_limit: float | None = None  # seconds
    share: float = 1.0
    front_size: int = 50
    robust: bool = False  # put first a plan that leaves room for orders to come, not the best by the goal
    without: frozenset[str] = frozenset()  # parts of the algorithm to leave out, for ablations


AnySchedule = TypeVar("AnySchedule")


@dataclass(frozen=True)
class Front(Generic[AnySchedule]):
    plans: list[tuple[AnySchedule, Scores]]
    evaluations: int
    lower_bound: int  # on makespan

"""The general problem: any shop as arrays. This module does not import numba.

Times are real milliseconds since the shop's start. Operations, machines, calendars and so on are indices. A table named
`x_first` delimits rows of other tables: the rows of item `i` are `x_first[i]` up to `x_first[i + 1]`.
"""

from typing import NamedTuple

from domain.solver.problem import Floats, Ints
from domain.time.units import FOREVER

NO_LIMIT = FOREVER  # as a `max_wait`

ALWAYS_OPEN = 0  # the calendar with a single span, from -FOREVER to FOREVER


class GeneralProblem(NamedTuple):
    """The operations that have not begun, and what stands in their way.

    **Calendars.** `advance(c, t, w)` is when `w` of work that begins at `t` is over, working only in the spans of
    calendar `c`; it is `t` for no work. `retreat(c, t, w)` is the latest time from which `w` of work is over by `t`.
    The last span of every calendar runs to FOREVER, so everything fits somewhere. It is true only until `horizon`: the
    caller solves again with longer calendars if a plan passes that.

    **An operation** runs in one of its modes. It starts at a moment at which `mode_open` is open (span start <= start <
    span end), no sooner than its `ready`, and ends at `advance(mode_calendar, start, mode_work)`.

    **Routes.** A batch's operations are consecutive, in the order of its route. With `p` the operation before `o`, and
    `arrival(t) = max(advance(shop_calendar, t, transfer[p]), t + min_wait[p])`:

    - `start[o] >= arrival(end[p])`. But where `p`'s mode has a `mode_lead`, the two overlap:
      `start[o] >= arrival(advance(calendar of p, start[p], mode_lead of p))`, and
      `end[o] >= advance(calendar of o, arrival(end[p]), mode_tail of o)`;
    - `start[o] <= end[p] + max_wait[p]`.

    The first operation of a batch whose earlier steps have begun has the same bounds as numbers: `ready`,
    `last_arrival` and `deadline`. A deadline, or a `max_wait` that no placement could meet, is missed by as little as
    can be; `Scores.breach` adds that up, and comes before all objectives. A batch starts after the end of every batch
    that `after_batch` lists for it; those have lower indices.

    **Machines** do one thing at a time, from `machine_ready` on. Neither an operation nor a changeover, each taken from
    its start to its end, overlaps a stop. On a machine with a `capacity`, operations of one `family` whose loads fit
    may share a run: they start together, at a moment that suits each, and all end after the longest of their works.
    Only operations whose modes have the same `mode_calendar` share one, and none joins a run of fixed operations.

    **Changeovers** are from the family of the work before on the machine, else `machine_family`. One begins no earlier
    than that work's end and `machine_ready`, works in `changeover_calendar`, and may be done before the batch arrives.
    Where the machine has no changeover needs it begins at `retreat(changeover_calendar, start, length)`, and no stop
    lies between there and the operation's end. Where it has, the changeover begins at an open moment and ends by the
    operation's start, preferably as late as it can.

    **Resources.** An operation holds its mode's needs over [start, end), a run the most that a member needs, and a
    changeover its machine's changeover needs. What is held never exceeds the resource's level.

    **Fixed operations** (`fixed` is 1) are pinned, frozen or out of scope. Each has one mode, keeps `running_start` and
    `running_end`, and is bound by no route rule towards another fixed operation. They come first in their batch. Their
    changeovers follow from what is placed before them, and must fit. With no free operation placed they are feasible,
    with the changeovers at `running_changeover_start`.

    **Objectives** are in working hours of `shop_calendar`. Of two plans that tie, the one that is less late in real
    time, and then the one that ends sooner in real time, is the better.
    """

    now: int
    horizon: int
    shop_calendar: int
    span_first: Ints  # [calendars + 1]
    span_start: Ints  # [spans]; a calendar's spans are sorted, and do not touch
    span_end: Ints  # [spans]

    batch_first: Ints  # [batches + 1]; into the operations
    batch_began: Ints  # [batches]; the first start of a batch that is under way, else FOREVER
    after_first: Ints  # [batches + 1]
    after_batch: Ints  # [links]
    delivery: Ints  # [batches]

    ready: Ints  # [operations]
    last_arrival: Ints  # [operations]; the end is at least advance(calendar, last_arrival, mode_tail); or -FOREVER
    deadline: Ints  # [operations]; the latest start, or FOREVER
    transfer: Ints  # [operations]; this and the two waits lie between the operation and the next of its batch
    min_wait: Ints  # [operations]
    max_wait: Ints  # [operations]; or NO_LIMIT
    family: Ints  # [operations]; for shared runs
    changeover_family: Ints  # [operations]; 0 stands for all families that no changeover names
    load: Ints  # [operations]; what it takes of a machine's capacity
    fixed: Ints  # [operations]

    mode_first: Ints  # [operations + 1]
    mode_machine: Ints  # [modes]; an operation has at most one mode on a machine, and only where its load fits
    mode_work: Ints  # [modes]; at least 1
    mode_open: Ints  # [modes]; the calendar in which it may start
    mode_calendar: Ints  # [modes]; the calendar in which it works: the same, but on an unattended machine
    mode_lead: Ints  # [modes]; the work after which the first pieces go on to the next step, or 0 for no overlap
    mode_tail: Ints  # [modes]; the work that is left when the last pieces have come over from an overlapping step
    mode_needs: Ints  # [modes]; a set of needs

    need_first: Ints  # [sets of needs + 1]; set 0 is empty
    need_resource: Ints  # [needs]
    need_amount: Ints  # [needs]
    level_first: Ints  # [resources + 1]; each resource has a level from -FOREVER on
    level_from: Ints  # [levels]; ascending
    level_amount: Ints  # [levels]; what is there to be held, after all that has begun. The last is enough for any need

    machine_ready: Ints  # [machines]
    machine_family: Ints  # [machines]; a changeover family, or NONE
    capacity: Ints  # [machines]; 0 where runs are not shared
    changeover_table: Ints  # [machines]; table 0 has no changeovers
    changeover: Ints  # [tables, changeover families, changeover families]; from, to
    changeover_calendar: Ints  # [machines]
    changeover_needs: Ints  # [machines]; a set of needs
    stop_first: Ints  # [machines + 1]
    stop_start: Ints  # [stops]; a machine's stops are sorted and disjoint
    stop_end: Ints  # [stops]

    due: Ints  # [deliveries]; NO_DUE where there is none. Deliveries whose work has all begun are listed too
    weight: Floats  # [deliveries]
    expedited: Ints  # [deliveries]; 1 where the date was expedited, else 0
    fixed_completion: Ints  # [deliveries]; the last end among its batches that have no operation here, or 0
    order: Ints  # [deliveries]; the order, for counting late orders

    previous_machine: Ints  # [operations]; in the published plan, or NONE for an operation that is new
    previous_start: Ints  # [operations]; may no longer be feasible
    running_machine: Ints  # [operations]; in the repaired plan, which is feasible; NONE for work that is not in it
    running_start: Ints  # [operations]
    running_end: Ints  # [operations]
    running_changeover_start: Ints  # [operations]; the same as the start where there is no changeover
    fixed_makespan: int  # the last end of the work that has begun, or 0
    fixed_deviation: float  # scheme deviation that no placement changes, the 1 for each new operation included


class GeneralSchedule(NamedTuple):
    """Every operation, the fixed ones too. Those on one machine with one start share a run."""

    machine: Ints  # [operations]
    start: Ints  # [operations]
    end: Ints  # [operations]
    changeover_start: Ints  # [operations]; the same as the start where there is no changeover

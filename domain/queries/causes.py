"""What a batch is doing, or waiting for, in each stretch of its time at a machine."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from domain.model.master_data import Needs
from domain.model.plan import Operation, needs_of
from domain.repair.timeline import Timeline
from domain.time.spans import first_overlap, union

Kind = Literal[
    "release",  # before the order was received or released
    "lean",  # before a lean plan needs the batch on the floor
    "processing",
    "changeover",
    "transfer",
    "downtime",
    "waiting",  # for the machine
    "cooling",  # the least wait after a step
    "crew",  # for an operator or a tool
    "load",  # for the other batches of a shared run
    "shift",  # for the machine's own hours
    "part",  # for an order that this one comes after
    "pin",  # for the time at which the planner has pinned it
    "limit",  # so that it will not wait too long for its next step
]


class Cause(NamedTuple):
    """A wait may be `behind` another operation, or for a `resource`."""

    kind: Kind
    behind: Operation | None = None
    resource: str | None = None


class Visit:
    """From a batch's arrival at a machine until it leaves. `queue` is all the machine's work."""

    def __init__(self, timeline: Timeline, op: Operation, arrival: int, queue: list[Operation]) -> None:
        state, stage = timeline.state, timeline.shop.stage_of.get(op.machine)
        self.timeline, self.op, self.arrival = timeline, op, arrival
        self.ahead = [each for each in queue if each.end > arrival and each.start < op.start]
        shared = op.machine in state.shop.capacity
        self.run = [each for each in queue if each.start == op.start] if shared else [op]
        self.needs, self.crew = needs_of(self.run), stage.changeover_needs if stage and op.changeover else ()
        self.set_up = min(timeline.changeover_end(op), op.start) if stage else op.start
        self.loaded, self.last_to_come = max((timeline.ready([each]), each) for each in self.run)
        pauses = [(s.start.time, s.end.time) for s in state.stops if s.pause and s.machine == op.machine]
        self.stops = union([*pauses, *state.availability.stops(op.machine)])

    def causes(self) -> Iterator[tuple[int, int, Cause]]:
        """The visit is cut wherever anything changes, so that each stretch has one cause."""
        op, timeline = self.op, self.timeline
        edges = {self.arrival, self.loaded, self.set_up, *(time for stop in self.stops for time in stop)}
        edges.update(time for each in (op, *self.ahead) for time in (each.changeover_start, each.start, each.end))
        for needs in {(), *((need,) for need in (*self.needs, *self.crew))}:
            for hours in set(timeline.availability.hours(op.machine, needs)):
                edges.update(time for span in hours.spans(self.arrival, op.end) for time in span)
        for name in dict((*self.needs, *self.crew)).keys() & timeline.usage.profiles.keys():
            edges.update(timeline.usage.profiles[name][0])
        for start, end in pairwise(sorted(time for time in edges if self.arrival <= time <= op.end)):
            yield start, end, self._cause(start, end)

    def _cause(self, start: int, end: int) -> Cause:
        op = self.op
        if first_overlap(self.stops, start, end):
            return Cause("downtime")
        if start >= op.start:
            return self._closed(self.needs, start, end, under_way=True) or Cause("processing")
        if op.changeover_start <= start < self.set_up:
            return self._closed(self.crew, start, end) or Cause("changeover")
        if op.pinned:
            return Cause("pin")
        if busy := self._busy(start, end):
            return busy
        needs = self.crew if self.crew and start < op.changeover_start else self.needs
        if closed := self._closed(needs, start, end):
            return closed
        if start < self.loaded and self.last_to_come != op:
            return Cause("load", self.last_to_come)
        return self._short(needs, start, end) or self._no_room(start) or self._held_back()

    def _busy(self, start: int, end: int) -> Cause | None:
        found = (each for each in self.ahead if each.changeover_start < end and start < each.end)
        return next((Cause("waiting", each) for each in found), None)

    def _closed(self, needs: Needs, start: int, end: int, *, under_way: bool = False) -> Cause | None:
        def is_open(needs: Needs) -> bool:
            starting, working = self.timeline.availability.hours(self.op.machine, needs)
            return (working if under_way else starting).between(start, end) > 0

        if not is_open(()):
            return Cause("shift")
        return next((Cause("crew", resource=need[0]) for need in needs if not is_open((need,))), None)

    def _short(self, needs: Needs, start: int, end: int) -> Cause | None:
        short = (need for need in needs if start < end and self.timeline.usage.shortage((need,), start, end))
        return next((Cause("crew", resource=name) for name, _ in short), None)

    def _no_room(self, start: int) -> Cause | None:
        """The machine is idle, but work that began now would run into something."""
        op, availability, set_up = self.op, self.timeline.availability, start
        if start < op.changeover_start:
            set_up = availability.hours(op.machine, self.crew)[0].advance(start, op.changeover)
        starting, working = availability.hours(op.machine, self.needs)
        end = min(working.advance(starting.next_open(set_up), op.work), op.start)
        if busy := self._busy(start, end):
            return busy
        if first_overlap(availability.stops(op.machine), start, end):
            return Cause("downtime")
        # The operation's own changeover holds its crew from `changeover_start` on, and is no obstacle.
        before_own = min(end, op.changeover_start) if start < self.set_up else end
        return self._short(self.crew, start, min(set_up, before_own)) or self._short(self.needs, set_up, before_own)

    def _held_back(self) -> Cause:
        """Nothing is in the way, but the operation may be tied to one that cannot be sooner."""
        state, tied = self.timeline.state, list(self.run)
        route, last = state.batch(self.op).route, self.op
        for step in route[route.index(last.step) + 1 :]:
            if state.step(last).max_wait is None:
                break
            tied.append(last := self.timeline.plan[last.order, last.batch, step])
        if pinned := next((each for each in tied if each.pinned), None):
            return Cause("pin", pinned)
        return Cause("waiting" if last is self.op else "limit")

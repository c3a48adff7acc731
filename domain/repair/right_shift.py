"""The right shift: delay what has to be delayed, keeping machines, runs and sequences.

Runs are placed one by one in the order of their old starts, each as little later as it takes. When that breaks a
waiting limit, the sweep goes back and delays the step before as well.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from domain.model.orders import inputs_first
from domain.model.plan import Key, Operation, Plan, Run, in_time, last_of, queues, runs
from domain.model.state import Report, State
from domain.repair.running import time_running_work
from domain.repair.timeline import Timeline
from domain.repair.undisturbed import Undisturbed
from domain.time.units import FOREVER

TRIES_IN_SEQUENCE = 3  # at meeting a waiting limit; then the linked steps give up their places in the queues
MOST_TRIES = 200  # then the limit is missed, by the least that one of the first tries missed it by
FIRST_TRIES = 20  # later ones lie so far ahead that only meeting the limit is worth the delay


def right_shift(
    state: State, since: int, ranks: Mapping[Key, float], feasible: State | None = None
) -> tuple[Plan, list[Operation]]:
    """Return the plan, and the operations whose pins could not be kept.

    Work that began before `since`, or was reported, stays. Work from then on was only assumed to have begun, and gives
    way. `ranks` stands in for an operation's start where it has kept its place in the queue but not its time. With an
    earlier state whose plan was `feasible`, work that nothing has disturbed since is passed over quickly.
    """
    plan = _with_interruptions(state, since)
    unpinned: list[Operation] = []
    delays: dict[Key, int] = {}
    tolerated: dict[Key, int] = {}
    while True:
        try:
            return _Sweep(state, plan, since, ranks, dict(delays), tolerated, feasible).run(), unpinned
        except _LimitError as missed:
            tolerated[missed.key] = FOREVER if missed.key in tolerated else missed.excess
        except _PinConflictError as conflict:
            for op in conflict.yielding:
                if conflict.until is not None:
                    delays[op.key] = conflict.until
                elif op.pinned:
                    unpinned.append(op)
                    plan[op.key], delays = plan[op.key]._replace(pinned=False), {}
                else:  # it leaves a run that a pin holds in place
                    plan[op.key] = plan[op.key].not_before(op.start + 1)


def _with_interruptions(state: State, since: int) -> Plan:
    """The plan with the ends that running work has, given the stops."""
    plan, reports = dict(state.plan), state.reports
    # What came before an operation that the floor says it has begun is over, whatever has stopped since.
    over: dict[str, int] = defaultdict(lambda: since)
    for op in filter(None, map(plan.get, reports)):
        over[op.machine] = max(over[op.machine], op.start)
    running = []
    for key, op in state.plan.items():
        if (op.start < since or key in reports) and op.end > over[op.machine]:  # noqa: SIM102
            if Report.DONE not in reports.get(key, Report.NONE):
                running.append(op)
    time_running_work(state, plan, running)
    return plan


class _PinConflictError(Exception):
    """A pin cannot be met as things stand. The `yielding` work goes behind `until`, or without that leaves the pin."""

    def __init__(self, yielding: Run, until: int | None = None) -> None:
        self.yielding, self.until = yielding, until


class _LimitError(Exception):
    """No delay meets the waiting limit before an operation. The sweep starts again, and tolerates this `excess`."""

    def __init__(self, key: Key, excess: int) -> None:
        self.key, self.excess = key, excess


class _Cursor(NamedTuple):
    """How far the sweep has come along a machine."""

    last: Operation | None = None  # the work that ends last so far
    passed: int = 0  # how many of the machine's fixed runs lie behind
    movable: Run = ()  # the run that `last` is in, unless that is fixed


class _Sweep:
    """One attempt at the whole plan. `delays` are starts before which operations must not be placed."""

    def __init__(
        self,
        state: State,
        given: Plan,
        since: int,
        ranks: Mapping[Key, float],
        delays: dict[Key, int],
        tolerated: Mapping[Key, int],
        feasible: State | None,
    ) -> None:
        self.state, self.since, self.delays, self.plan = state, since, delays, dict(given)
        self.begun = {key for key, op in given.items() if op.start < since or key in state.reports}
        self.timeline = Timeline(state, self.plan)
        self.cursors: dict[str, _Cursor] = defaultdict(_Cursor)
        self.fixed: dict[str, list[Run]] = defaultdict(list)  # begun or pinned, by machine and in time
        self.queue = self._in_order(given, ranks)
        self.placed: list[tuple[_Cursor, list[tuple[Run, bool]]]] = []  # for going back: the cursor, and what was held
        self.tolerated = tolerated
        self.misses: dict[Key, list[int]] = defaultdict(list)  # by how much each try has missed a waiting limit
        self.undisturbed = Undisturbed(state, given, feasible)
        for key in delays:
            self.undisturbed.disturb(given[key])
        self._fix_runs(given)

    def run(self) -> Plan:
        queue, placed, cursors, stays = self.queue, self.placed, self.cursors, self.undisturbed.stays
        while len(placed) < len(queue):
            run = queue[len(placed)]
            machine = run[0].machine
            placed.append((cursor := cursors[machine], []))
            if stays(run[0], cursor.last) and cursor.passed == len(self.fixed[machine]):
                cursors[machine] = _Cursor(run[0], cursor.passed, run)
                continue
            if run[0].key in self.begun or any(op.pinned for op in run):
                self._reach_fixed(run)
            else:
                self._place(run)
            if self.state.shop.limits_waits and run[0].key not in self.begun:
                self._meet_waiting_limits(run)
        return self.plan

    def _in_order(self, given: Plan, ranks: Mapping[Key, float]) -> list[Run]:
        """The runs that are not over, by their old starts, and each behind what its batches come from."""
        state = self.state
        rank: dict[Key, float] = {}
        for order in inputs_first(state.orders):
            for batch in order.batches:
                keys = [key for step in batch.route if (key := (order.id, batch.number, step)) in given]
                before: float = -FOREVER
                for op in self.timeline.inputs(keys[0]) if order.after and keys else ():
                    before = max(before, rank.get(op.key, before))
                for key in keys:
                    own = ranks.get(key, given[key].start)
                    if key not in self.begun:
                        rank[key] = before = own if own > before + 0.25 else before + 0.25
                    elif given[key].end > self.since:
                        rank[key] = own
        queue: list[Run] = []
        shared: dict[tuple[str, float, int, str], list[Operation]] = {}
        machines, capacity = state.shop.stage_of, state.shop.capacity
        for key in sorted(rank, key=rank.__getitem__):
            op = given[key]
            if op.machine not in machines:
                continue
            if op.machine not in capacity or key in self.begun:
                queue.append([op])
            elif (mates := shared.get(place := (op.machine, rank[key], op.start, op.family))) and self._fits(mates, op):
                mates.append(op)
            else:
                shared[place] = [op]
                queue.append(shared[place])
        return [self._with_run_length(run) for run in queue] if capacity else queue

    def _fits(self, run: Run, op: Operation) -> bool:
        state = self.state
        load = sum(state.step(each).load(each.quantity) for each in (*run, op))
        hours = {state.availability.hours(op.machine, each.needs)[1] for each in (run[0], op)}
        return load <= state.shop.capacity[op.machine] and len(hours) == 1

    def _with_run_length(self, run: Run) -> Run:
        """A run lasts as long as its longest member, which may have left it or changed."""
        first = run[0]
        if first.machine not in self.state.shop.capacity or first.key in self.begun or first.start < self.state.now:
            return run
        work = max(self.state.standard_work(op.key).get(op.machine, op.work) for op in run)
        return [op if op.work == work else op._replace(work=work) for op in run]

    def _fix_runs(self, given: Plan) -> None:
        """Give begun and pinned work its machine time and its resources, ahead of all the rest."""
        begun = [given[key] for key in self.begun]
        for running in runs((op for op in begun if op.end > self.since), self.state.shop.capacity):
            self.timeline.hold(running, changeover=False)
        for machine, queue in queues(begun).items():
            self.cursors[machine] = _Cursor(last_of(*(op for op in queue if op.end <= self.since)))
            self.fixed[machine] = [[op] for op in queue if op.end > self.since]
        for run in self.queue:
            first = run[0]
            if (first.pinned or (len(run) > 1 and any(op.pinned for op in run))) and first.key not in self.begun:
                timed = self.timeline.earliest(run, first.start, -FOREVER, None)[0]
                others = (other[0] for other in self.fixed[first.machine])
                if timed.start != first.start or any(o.start < timed.end and timed.start < o.end for o in others):
                    raise _PinConflictError([op for op in run if op.pinned])
                run = [op.timed(timed.start, timed.end, op.changeover, op.changeover_start) for op in run]
                self.timeline.hold(run, changeover=False)
                self.fixed[first.machine].append(run)
        for fixed in self.fixed.values():
            fixed.sort(key=lambda run: in_time(run[0]))

    def _earliest(self, run: Run, start: int) -> list[Operation]:
        """The run behind all that the sweep has passed on its machine."""
        state, op = self.state, run[0]
        last = self.cursors[op.machine].last
        was, free = state.family_after(op.machine, last), state.now if op.start >= state.now else self.since
        if op.changeover_start < free and op.changeover == state.shop.changeover(op.machine, was, op.family):
            start, free = max(start, free), op.changeover_start  # its changeover is under way already
        return self.timeline.earliest(run, start, max(free, last.end) if last else free, was)

    def _place(self, run: Run) -> None:
        machine, start = run[0].machine, max(run[0].start, self.timeline.ready(run))
        if self.delays:
            start = max(start, *(self.delays.get(op.key, start) for op in run))
        fixed = self.fixed[machine]
        while True:
            placed, passed = self._earliest(run, start), self.cursors[machine].passed
            if passed == len(fixed) or placed[0].end <= fixed[passed][0].start:
                break
            self._pass_fixed(machine)
        self._record(placed, work=True)
        self.cursors[machine] = _Cursor(placed[0], passed, placed)

    def _record(self, run: Run, *, work: bool) -> None:
        for op in run:
            if op is not self.plan[key := op[:3]]:
                self.plan[key] = op
                self.undisturbed.disturb(op)
        self.timeline.hold(run, work=work)
        self.placed[-1][1].append((run, work))

    def _pass_fixed(self, machine: str) -> None:
        """Go past the machine's next fixed run. If it is pinned, its changeover has to fit before it."""
        cursor = self.cursors[machine]
        run = self.fixed[machine][cursor.passed]
        if run[0].key not in self.begun:
            self.timeline.hold(run, -1, changeover=False)
            placed = self._earliest(run, run[0].start)
            self.timeline.hold(run, changeover=False)
            if placed[0].start != run[0].start:
                if cursor.movable:
                    raise _PinConflictError(cursor.movable, run[0].end)
                raise _PinConflictError([op for op in run if op.pinned])
            self._record(placed, work=False)
        self.cursors[machine] = _Cursor(last_of(cursor.last, run[0]), cursor.passed + 1)

    def _reach_fixed(self, run: Run) -> None:
        """It is a fixed run's turn: what comes later in the order goes behind it."""
        first = run[0]
        if first.key not in self.begun and (late := [op for op in run if self.timeline.ready([op]) > op.start]):
            raise _PinConflictError(late)
        place = [each[0].key for each in self.fixed[first.machine]].index(first.key)
        while self.cursors[first.machine].passed <= place:
            self._pass_fixed(first.machine)

    def _meet_waiting_limits(self, run: Run) -> None:
        """If a batch of the run has waited too long, go back to its step before, which has to end later."""
        for op in (self.plan[each.key] for each in run):
            before, excess = self.timeline.predecessor(op), op.start - self.timeline.arrival(op).deadline
            if before is None or excess <= self.tolerated.get(op.key, 0) or self._was_published(before, op):
                continue
            if (position := self._position(before)) is not None:
                (misses := self.misses[op.key]).append(excess)
                if len(misses) > MOST_TRIES:
                    raise _LimitError(op.key, min(misses[:FIRST_TRIES]))
                self.delays[before.key] = self.timeline.start_to_end_from(before, before.end + excess)
                self.undisturbed.disturb(before)
                if len(misses) == TRIES_IN_SEQUENCE and not any(each.pinned for each in run):
                    self._regroup(op)
                else:
                    self._go_back(position)
                return

    def _was_published(self, before: Operation, op: Operation) -> bool:
        """A wait that was published is one that could not be avoided."""
        old_before, old = (self.state.published.get(each.key) for each in (before, op))
        return bool(old_before and old and op.start - before.end <= old.start - old_before.end)

    def _position(self, op: Operation) -> int | None:
        """Where a placed operation is in the queue, unless it is fixed."""
        for position in reversed(range(len(self.placed))) if op.key not in self.begun else ():
            if any(each.key == op.key for each in self.queue[position]):
                return None if any(each.pinned for each in self.queue[position]) else position
        return None

    def _regroup(self, op: Operation) -> None:
        """Take the steps that limits link to `op` out of their runs, and place them with nothing in between."""
        here = first = len(self.placed) - 1
        keys, link = {op.key}, op
        while self.timeline.arrival(link).deadline < FOREVER and (before := self.timeline.predecessor(link)):
            if (position := self._position(before)) is None:
                break
            first, link = position, before
            keys.add(before.key)
        self._go_back(first)
        stretch = self.queue[first : here + 1]
        others = [rest for run in stretch if (rest := [each for each in run if each.key not in keys])]
        linked = [[each] for run in stretch for each in run if each.key in keys]
        self.queue[first : here + 1] = map(self._with_run_length, others + linked)

    def _go_back(self, position: int) -> None:
        while len(self.placed) > position:
            cursor, held = self.placed.pop()
            self.cursors[self.queue[len(self.placed)][0].machine] = cursor
            for run, work in held:
                self.timeline.hold(run, -1, work=work)

"""Left shift and right shift: the repairs that keep machines and sequences, and change only times."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from domain.model.plan import Key, Operation, Plan, in_time, last_of, queues
from domain.model.state import Report, State
from domain.repair.stops import Windows, finish, first_gap, stop_windows


def arrival(state: State, plan: Plan, key: Key) -> int:
    """When the batch is released, or has come over from its previous stage."""
    order = state.orders[key[0]]
    route = order.batches[key[1] - 1].route
    if (position := route.index(key[2])) == 0:
        return order.release.time
    before = plan[key[0], key[1], route[position - 1]]
    return max(before.end + state.shop.transfer(before.stage), order.release.time)


def family_after(state: State, machine: str, last: Operation | None) -> str | None:
    """What a machine is set up for after `last`. Work that has left the plan may have run later."""
    last = last_of(last, state.last_retired[machine]) if machine in state.last_retired else last
    return last.family if last else None


def _machines(state: State, plan: Plan) -> Iterator[tuple[str, list[Operation], Windows]]:
    """Queues stage by stage, so that a batch's earlier operations are settled before its later ones."""
    by_machine, windows = queues(plan.values()), stop_windows(state.stops)
    for machine in state.shop.stage_of:
        if by_machine[machine]:
            yield machine, by_machine[machine], windows[machine]


def left_shift(state: State) -> Plan:
    """Start everything as early as its sequence allows, but for work that is begun, frozen or pinned."""
    plan = dict(state.plan)
    for _, queue, windows in _machines(state, plan):
        free = state.now
        for op in queue:
            if not (state.begun(op) or state.frozen(op) or op.pinned):
                begin = max(free, arrival(state, plan, op.key) - op.changeover)
                start = first_gap(windows, begin, op.changeover + op.work) + op.changeover
                op = plan[op.key] = op.at(min(start, op.start), op.changeover)
            free = max(free, op.end)
    return plan


def right_shift(state: State, since: int, ranks: Mapping[Key, float]) -> tuple[Plan, list[Operation]]:
    """Delay what has to be delayed, and return the plan and the operations whose pins could not be kept.

    Work that began before `since`, or was reported, stays. Work from then on was only assumed to have begun, and gives
    way. `ranks` stands in for an operation's start where it has kept its place in the queue but not its time.
    """
    plan, unpinned = _with_interruptions(state, since), []
    for machine, queue, windows in _machines(state, plan):
        queue.sort(key=lambda op: ranks.get(op.key, op.start))
        sweep = _Sweep(state, plan, machine, windows, since)
        while (conflict := sweep.run(queue)) is not None:
            index = [op.key for op in queue].index(conflict.yields)
            if queue[index].pinned:
                unpinned.append(queue[index])
                queue[index] = queue[index]._replace(pinned=False)
            else:
                queue[index] = queue[index].at(conflict.until, queue[index].changeover)
    return plan, unpinned


def _with_interruptions(state: State, since: int) -> Plan:
    """The plan with the ends that running work has, given the stops."""
    plan = dict(state.plan)
    for _, queue, windows in _machines(state, plan):
        # What came before an operation that the floor says it has begun is over, whatever has stopped since.
        over = max([since, *(op.start for op in queue if op.key in state.reports)])
        for op in queue:
            report = state.reports.get(op.key, Report.NONE)
            if (op.start < since or report) and op.end > over and Report.DONE not in report:
                plan[op.key] = op._replace(end=finish(windows, op.start, op.work))
    return plan


@dataclass(frozen=True)
class _Conflict:
    """A pin cannot be met. Either the pinned operation yields, or the one before it does, until the pin is over."""

    yields: Key
    until: int


@dataclass(frozen=True)
class _Sweep:
    """One pass along a machine's queue, written into `plan`."""

    state: State
    plan: Plan
    machine: str
    windows: Windows
    since: int

    def begun(self, op: Operation) -> bool:
        return op.start < self.since or op.key in self.state.reports

    def run(self, queue: list[Operation]) -> _Conflict | None:
        fixed = sorted((op for op in queue if self.begun(op) or op.pinned), key=in_time, reverse=True)
        last: Operation | None = None  # the one that ends last so far
        not_before = 0

        def pass_fixed() -> _Conflict | None:
            nonlocal last
            op = fixed.pop()
            if not self.begun(op):
                if (placed := self.place(op, last, 0)).start != op.start:
                    in_the_way = last and not (last.pinned or self.begun(last)) and self.arrives(op)
                    return _Conflict(last.key if last and in_the_way else op.key, op.end)
                if fixed and self.begun(fixed[-1]) and fixed[-1].start < op.end:
                    return _Conflict(op.key, op.end)
                op = placed
            self.plan[op.key] = op
            last = last_of(last, op)
            return None

        for op in queue:
            if self.begun(op):
                not_before = max(not_before, op.end)
            elif not op.pinned:
                while (placed := self.place(op, last, not_before)).end > (fixed[-1].start if fixed else placed.end):
                    if conflict := pass_fixed():
                        return conflict
                last = self.plan[op.key] = placed
        while fixed:
            if conflict := pass_fixed():
                return conflict
        return None

    def arrives(self, op: Operation) -> bool:
        """Whether a pinned operation could run if it had the machine to itself."""
        ready = arrival(self.state, self.plan, op.key) <= op.start
        return ready and first_gap(self.windows, op.start, op.work) == op.start

    def place(self, op: Operation, last: Operation | None, not_before: int) -> Operation:
        """The operation at its start, or as little later as it takes."""
        state = self.state
        stage = state.shop.stage_of[self.machine]
        changeover = state.shop.changeover(stage, family_after(state, self.machine, last), op.family)
        begin = max(op.start, arrival(state, self.plan, op.key)) - changeover
        if changeover != op.changeover:  # else it may be under way already
            begin = max(begin, state.now if op.start >= state.now else self.since)
        begin = max(begin, not_before, last.end if last else 0)
        return op.at(first_gap(self.windows, begin, changeover + op.work) + changeover, changeover)


def with_changeovers(state: State, plan: Plan) -> Plan:
    """The plan with the changeovers that its sequences call for noted on the operations that have not begun."""
    if not any(stage.changeover for stage in state.shop.stages):
        return plan
    plan = dict(plan)
    for machine, queue, _ in _machines(state, plan):
        last = None
        for op in queue:
            if not state.begun(op):
                was = family_after(state, machine, last)
                plan[op.key] = op.at(op.start, state.shop.changeover(op.stage, was, op.family))
            last = last_of(last, op)
    return plan

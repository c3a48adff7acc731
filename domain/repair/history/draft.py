"""A state that is being corrected. It takes any number of corrections, and is then mended once."""

from dataclasses import replace
from typing import Any

from domain.model.orders import Batch, Order, Segment, StepProgress
from domain.model.plan import Key, Operation
from domain.model.state import Report, State
from domain.repair.mend import mend
from domain.time.units import MINUTE, SECOND

LONGEST_GUESS = 15 * MINUTE


def guess(work: int) -> int:
    """How much longer something is taken to last when nobody has said: a tenth of the work, within limits."""
    return min(work // 10 + SECOND, LONGEST_GUESS)


class Draft:
    """`state` shows the corrections so far, since it shares the three tables that are written here."""

    def __init__(self, state: State) -> None:
        self.plan, self.reports, self.orders = dict(state.plan), dict(state.reports), dict(state.orders)
        self.state = replace(state, plan=self.plan, reports=self.reports, orders=self.orders)
        self.remarks: list[str] = []  # what was inferred or is surprising, as clauses of the reason
        self._given = state
        self.changed: dict[str, None] = {}  # these three are the arguments of `mend`
        self.since = state.now
        self.ranks: dict[Key, float] = {}

    def mended(self, feasible: State | None = None) -> tuple[State, list[Operation]]:
        """The state with a feasible plan, and the pins that were lifted for it. `feasible` is as for `mend`."""
        state, pins = mend(self.state, self.changed, self.since, self.ranks, feasible)
        # What is still the same object is not stored again.
        same = {name: getattr(self._given, name) for name in ("orders", "reports")}
        return replace(state, **{name: table for name, table in same.items() if table == getattr(state, name)}), pins

    def report(self, op: Operation) -> Report:
        return self.reports.get(op.key, Report.NONE)

    def mark(self, op: Operation, news: Report, without: Report = Report.NONE) -> None:
        self.reports[op.key] = self.report(op) & ~without | news

    def put(self, op: Operation) -> Operation:
        """Work that was assumed to have begun after the change will give way to it."""
        if (old := self.plan.get(op.key)) and (op.moved_from(old) or op.end != old.end):
            self.since = min(self.since, *((op.start, old.start) if op.moved_from(old) else (op.end, old.end)))
        self.plan[op.key] = op
        return op

    def put_order(self, order: Order) -> None:
        self.orders[order.id] = order
        self.changed[order.id] = None

    def put_batch(self, order: str, batch: Batch) -> None:
        if batch not in self.orders[order].batches[batch.number - 1 : batch.number]:
            self.put_order(self.orders[order].with_batch(batch))

    def progress(self, op: Operation | Key) -> StepProgress:
        return self.state.batch(op).progress_at(op[2])

    def note_progress(self, op: Operation | Key, **fields: Any) -> None:
        self.put_batch(op[0], self.state.batch(op).with_progress(self.progress(op)._replace(**fields)))

    def earlier(self, op: Operation) -> list[Operation]:
        steps = self.state.batch(op).steps
        return [self.plan[op.order, op.batch, step] for step in steps[: steps.index(op.step)]]

    def later(self, op: Operation) -> list[Operation]:
        steps = self.state.batch(op).steps
        keys = ((op.order, op.batch, step) for step in steps[steps.index(op.step) + 1 :])
        return [self.plan[key] for key in keys if key in self.plan]

    def is_paused(self, op: Operation) -> bool:
        """There is no word that it was taken up again, though the plan may assume so."""
        return op.key not in self.reports and bool(self.progress(op).segments)

    def standard(self, key: Key, machine: str | None) -> int:
        """The standard time of the whole operation. On no machine, or one that is not eligible, it is the shortest."""
        return self._times(key, machine)[0]

    def piece_time(self, key: Key, machine: str | None) -> float:
        """What one piece more or less makes of it; 0 where the time is for the batch alone."""
        return self._times(key, machine)[1]

    def _times(self, key: Key, machine: str | None) -> tuple[int, float]:
        step = self.state.shop.route(self.orders[key[0]].product).get(key[2])
        quantity = self.state.batch(key).workload(key[2])[0]
        if step is None:  # its product has lost the step since it began
            return self.plan[key].work if key in self.plan else 1, 0
        if machine is None or machine not in step.rates:
            machine = min(step.rates, key=lambda each: step.duration(each, quantity))
        return step.duration(machine, quantity), step.rates[machine][1] * SECOND

    def worked(self, op: Operation, until: int) -> int:
        """The work in the operation's current stretch by a time."""
        return self.state.time_worked(op.machine, op.needs, op.start, until)

    def running_until(self, op: Operation, time: int, rest: int) -> Operation:
        """Let an operation go on, with `rest` still to do at `time`."""
        hours = self.state.availability.under_way(op.machine, op.needs)
        work = max(hours.between(op.start, time), 0) + rest
        end = hours.advance(op.start, work)
        return self.put(op._replace(work=work, end=end if rest else max(end, op.start), extra=0))

    def break_off(self, op: Operation, time: int, rest: int, *, reported: bool) -> Operation:
        """End the operation's current stretch at `time`, and plan `rest` again."""
        segment = Segment(op.machine, op.start, max(time, op.start), Report.START in self.report(op), reported)
        self.note_progress(op, segments=(*self.progress(op).segments, segment))
        self.since = min(self.since, segment.end, op.end)
        return self.set_aside(self.still_to_do(op, rest), self.state.now)

    def set_aside(self, op: Operation, time: int) -> Operation:
        """Plan paused work from `time` on; but a wall clock would take it to be running again in the next instant."""
        time += guess(op.work) if self.state.shop.clock == "wall" else 0
        self.plan[op.key] = op = op.not_before(max(op.start, time))
        return op

    def still_to_do(self, op: Operation, rest: int | None = None) -> Operation:
        """Take the operation out of the past, and with it the later steps that were only assumed to have begun."""
        if rest is not None:
            self.note_progress(op, share=rest / self.standard(op.key, op.machine))
        self.reports.pop(op.key, None)
        self.changed[op.order] = None
        now = self.state.now
        for each in (op, *self.later(op)):
            if each.key not in self.reports and (each is op or each.start < now):
                ahead = each._replace(pinned=False, work=max(each.work, 1), extra=0)  # with no work it would be done
                self.plan[each.key] = ahead.not_before(max(each.start, now))
        self.arrange(op)
        return self.plan[op.key]

    def arrange(self, op: Operation) -> None:
        """Keep the batch's route in the order of the plan: what is done, then what is running, then the rest."""
        batch = self.state.batch(op)

        def turn(step: str) -> tuple[int, int]:
            if (key := (op.order, op.batch, step)) not in self.reports:
                return 2, 0
            return (0, self.plan[key].end) if Report.DONE in self.reports[key] else (1, 0)

        self.put_batch(op.order, batch.routed(sorted(batch.steps, key=turn), batch.steps))

"""The domain's values as the rows of messages."""

from operator import attrgetter
from typing import Any

from domain.model.master_data import WHOLE, Needs
from domain.model.objectives import Delivery, Objectives, batches_by_due
from domain.model.orders import ordered, shortfall
from domain.model.plan import Operation, Plan, differences, runs
from domain.model.state import Report, State
from domain.repair.backlog import expected_completions
from domain.time.moments import Moment
from domain.time.units import to_hours
from events.times import written_times

Row = dict[str, Any]


class Rows:
    """Writes one shop's times as working hours, each with its `_at` twin if the shop has dates."""

    def __init__(self, state: State) -> None:
        self.state, self.calendar, self._times = state, state.shop.calendar, written_times(state.shop, len(state.plan))

    def stamp(self, time: int) -> str:
        return self._times[time][1]

    def time(self, name: str, moment: Moment | int | None) -> Row:
        time = moment.time if isinstance(moment, Moment) else moment
        hours, stamp = (None, None) if time is None else self._times[time]
        return {name: hours, f"{name}_at": stamp} if self.calendar else {name: hours}

    def period(self, prefix: str, start: int, end: int) -> Row:
        (start_hours, start_at), (end_hours, end_at) = self._times[start], self._times[end]
        row = {f"{prefix}start": start_hours, f"{prefix}end": end_hours}
        return {**row, f"{prefix}start_at": start_at, f"{prefix}end_at": end_at} if self.calendar else row

    def operations(self, plan: Plan) -> list[Row]:
        operations = sorted(plan.values(), key=attrgetter("start", "machine", "end"))
        rows, sharing = list(map(self._operation, operations)), self.state.shop.capacity
        if sharing:
            row_of = {op.key: row for op, row in zip(operations, rows, strict=True) if op.machine in sharing}
            for run in runs((op for op in operations if op.machine in sharing), sharing):
                for op in run if len(run) > 1 else ():
                    row_of[op.key]["run"] = "/".join(map(str, (op.machine, *min(each.key for each in run))))
        return rows

    def _operation(self, op: Operation) -> Row:
        state, order, begun = self.state, self.state.orders[op.order], self.state.begun(op)
        (start, start_at), (end, end_at) = self._times[op.start], self._times[op.end]
        row = {
            "order": op.order,
            "batch": op.batch,
            "step": op.step,
            "stage": op.stage,
            "machine": op.machine,
            "product": order.product,
            "quantity": op.quantity,
            "start": start,
            "end": end,
            "changeover": to_hours(op.changeover) if op.changeover else 0.0,
            "status": ("done" if state.done(op) else "running")
            if begun
            else "frozen"
            if state.frozen(op)
            else "planned",
            "pinned": op.pinned,
        }
        if self.calendar:
            row["start_at"], row["end_at"] = start_at, end_at
        if op.changeover:
            row["changeover_start"], stamp = self._times[op.changeover_start]
            if self.calendar:
                row["changeover_start_at"] = stamp
            if (stage := state.shop.stage.get(op.stage)) and stage.changeover_needs:
                row["changeover_needs"] = _amounts(stage.changeover_needs)
        if op.needs:
            row["needs"] = _amounts(op.needs)
        if begun and (report := state.reports.get(op.key)):
            if report & (Report.BEGUN | Report.END):
                row["reported"] = "completed" if Report.END in report else "started"
            if Report.OVERDUE in report and not state.done(op):
                row["overdue"] = True
        return row | self._progress(op) if order.batches[op.batch - 1].progress else row

    def _progress(self, op: Operation) -> Row:
        progress, row = self.state.batch(op).progress_at(op.step), {}
        if progress.segments:
            segments = [*(segment[:3] for segment in progress.segments), (op.machine, op.start, op.end)]
            row = self.time("start", segments[0][1]) | ({} if self.state.begun(op) else {"paused": True})
            row["segments"] = [{"machine": machine, **self.period("", start, end)} for machine, start, end in segments]
        if progress.done is not None:
            row["done"] = progress.done
        return row | ({"scrapped": progress.scrapped} if progress.scrapped else {})

    def delivery(self, delivery: Delivery) -> Row:
        return {
            "order": delivery.order.id,
            "product": delivery.order.product,
            "quantity": ordered(delivery.batches),
            "batches": [batch.number for batch in delivery.batches],
            **self.time("due", delivery.due),
            **self.time("completion", delivery.completion),
            "late": to_hours(delivery.late),
            "late_elapsed": to_hours(delivery.late_elapsed),
            "expedited": delivery.expedited,
            "labels": delivery.order.labels,
            **({"short": short} if (short := shortfall(delivery.batches)) > 0 else {}),
        }

    def objectives(self, figures: Objectives) -> Row:
        row = figures.rounded()._asdict()
        del row["end"]
        return row | self.time("makespan", figures.end)

    def changes(self, before: Plan, after: Plan) -> list[Row]:
        rows: list[Row] = []
        differing = [op.key for _, op in differences(before, after)]
        for key in sorted([*differing, *before.keys() - after.keys()]):
            old, new = before.get(key), after.get(key)
            if old and new and not new.moved_from(old) and new.end == old.end:
                continue
            kind = "added" if not old else "removed" if not new else "moved" if new.moved_from(old) else "resized"
            stage = (new or before[key]).stage
            rows.append({"order": key[0], "batch": key[1], "step": key[2], "stage": stage, "change": kind})
            if old:
                rows[-1] |= {"previous_machine": old.machine, **self.period("previous_", old.start, old.end)}
        return rows

    def held(self) -> list[Row]:
        expected = expected_completions(self.state)
        return [
            {
                "order": order.id,
                "product": order.product,
                "quantity": order.quantity,
                **self.time("due", batches_by_due(order)[0][0].due),
                **self.time("expected", expected.get(order.id)),
                "labels": order.labels,
            }
            for order in map(self.state.orders.__getitem__, self.state.backlog)
        ]


def _amounts(needs: Needs) -> dict[str, float]:
    return {name: amount / WHOLE for name, amount in needs}

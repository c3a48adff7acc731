"""The domain's values as the rows of messages."""

from functools import lru_cache
from operator import attrgetter
from typing import Any

from domain.model.objectives import Delivery, Objectives, batches_by_due
from domain.model.plan import Plan, makespan
from domain.model.state import State
from domain.time.moments import Moment
from domain.time.units import HOUR, to_hours

MOST_BREAKS = 1_000

Row = dict[str, Any]


class Rows:
    """Writes one shop's values, with the `_at` twin of each time if the shop has dates."""

    def __init__(self, state: State) -> None:
        self.state, self.calendar = state, state.shop.calendar
        self.stamp = lru_cache(maxsize=None)(self._stamp)

    def _stamp(self, instant: int) -> str:
        assert self.calendar
        return self.calendar.local(instant).isoformat(timespec="milliseconds" if instant % 1000 else "seconds")

    def time(self, name: str, moment: Moment | int | None, *, starting: bool = False) -> Row:
        time, instant = moment if isinstance(moment, Moment) else (moment, None)
        row: Row = {name: None if time is None else to_hours(time)}
        if self.calendar:
            if instant is None and time is not None:
                instant = self.calendar.instant(time, starting=starting)
            row[f"{name}_at"] = None if instant is None else self.stamp(instant)
        return row

    def period(self, prefix: str, start: int, end: int) -> Row:
        return self.time(f"{prefix}start", start, starting=start < end) | self.time(f"{prefix}end", end)

    def operations(self, plan: Plan) -> list[Row]:
        state, operations = self.state, sorted(plan.values(), key=attrgetter("start", "machine", "end"))
        rows = [
            {
                "order": op.order,
                "batch": op.batch,
                "stage": op.stage,
                "machine": op.machine,
                "product": state.orders[op.order].product,
                "quantity": op.quantity,
                "start": to_hours(op.start),
                "end": to_hours(op.end),
                "changeover": op.changeover and to_hours(op.changeover),
                "status": ("done" if state.done(op) else "running")
                if state.begun(op)
                else ("frozen" if state.frozen(op) else "planned"),
                "pinned": op.pinned,
            }
            for op in operations
        ]
        if self.calendar:
            for row, op in zip(rows, operations, strict=True):
                row |= self.period("", op.start, op.end)
        return rows

    def delivery(self, delivery: Delivery) -> Row:
        return {
            "order": delivery.order.id,
            "product": delivery.order.product,
            "quantity": sum(batch.quantity for batch in delivery.batches),
            "batches": [batch.number for batch in delivery.batches],
            **self.time("due", delivery.due),
            **self.time("completion", delivery.completion),
            "late": to_hours(delivery.late),
            "expedited": delivery.expedited,
        }

    def objectives(self, figures: Objectives) -> Row:
        return figures.rounded()._asdict() | self.time("makespan", round(figures.makespan * HOUR))

    def changes(self, before: Plan, after: Plan) -> list[Row]:
        rows: list[Row] = []
        for key in sorted(key for key in before.keys() | after.keys() if before.get(key) is not after.get(key)):
            old, new = before.get(key), after.get(key)
            if old and new and not new.moved_from(old) and new.end == old.end:
                continue
            kind = "added" if not old else "removed" if not new else "moved" if new.moved_from(old) else "resized"
            rows.append({"order": key[0], "batch": key[1], "stage": key[2], "change": kind})
            if old:
                rows[-1] |= {"previous_machine": old.machine, **self.period("previous_", old.start, old.end)}
        return rows

    def held(self) -> list[Row]:
        return [
            {
                "order": order.id,
                "product": order.product,
                "quantity": order.quantity,
                **self.time("due", batches_by_due(order)[0][0].due),
            }
            for order in map(self.state.orders.__getitem__, self.state.backlog)
        ]

    def downtime(self) -> list[Row]:
        return [
            {
                "machine": stop.machine,
                **self.time("from", stop.start, starting=True),
                **self.time("until", stop.end),
                "open": stop.open,
            }
            for stop in self.state.stops
            if stop.start.time < stop.end.time
        ]

    def layout(self, plan: Plan) -> Row:
        state, shop, calendar = self.state, self.state.shop, self.calendar
        first = min((op.start - op.changeover for op in plan.values()), default=state.now)
        last = max(makespan(plan), state.now) + 24 * HOUR
        breaks = calendar.breaks(min(first, state.now) - 1, last, MOST_BREAKS) if calendar else []
        return {
            "stages": [{"id": stage.id, "machines": list(stage.machines)} for stage in shop.stages],
            "clock": shop.clock,
            "start": calendar and self.stamp(calendar.start),
            "timezone": calendar and str(calendar.timezone),
            "breaks": [{"at": to_hours(t), "from_at": self.stamp(a), "until_at": self.stamp(b)} for t, a, b in breaks],
            "freeze_hours": to_hours(shop.policy.freeze),
            "second_objective": shop.policy.second_objective,
        }

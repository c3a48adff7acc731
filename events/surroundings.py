"""What a message says around its plan: stops, overtime, missed limits, and what it takes to draw it."""

from itertools import pairwise

from domain.model.master_data import WHOLE
from domain.model.objectives import breaches
from domain.model.plan import Plan, makespan
from domain.time.hours import ALWAYS, OpenHours
from domain.time.spans import difference
from domain.time.units import HOUR, to_hours
from events.rows import Row, Rows

MOST_BREAKS = 1_000


def surroundings(rows: Rows, plan: Plan) -> Row:
    state, shop = rows.state, rows.state.shop
    return {
        "downtime": [
            {"machine": stop.machine, **_period(rows, stop.start.time, stop.end.time), "open": stop.open}
            | ({"pause": True} if stop.pause else {})
            for stop in state.stops
            if stop.start.time < stop.end.time
        ],
        "overtime": _overtime(rows),
        "resource_changes": [
            {"resource": each.resource, "count": each.count / WHOLE}
            | _period(rows, each.start.time, each.end.time if each.end else None)
            for each in shop.resource_changes
        ],
        "violations": [
            {"order": op.order, "batch": op.batch, "step": op.step, "kind": "max_wait", "hours": to_hours(excess)}
            for op, excess in breaches(shop, state.orders.values(), plan, state.now)
        ],
        "layout": _layout(rows, plan),
    }


def _period(rows: Rows, start: int, end: int | None) -> Row:
    return rows.time("from", start) | rows.time("until", end)


def _overtime(rows: Rows) -> list[Row]:
    """That of the whole shop, and then what single machines have besides. One that is let off makes it theirs alone."""
    shop, of = rows.state.shop, rows.state.availability.overtime
    if not shop.overtime:
        return []
    common = of("")
    for machine in shop.stage_of:
        common = difference(common, difference(common, of(machine)))
    own = [(machine, span) for machine in shop.stage_of for span in difference(of(machine), common)]
    return [{"machine": machine, **_period(rows, *span)} for machine, span in [*((None, s) for s in common), *own]]


def _layout(rows: Rows, plan: Plan) -> Row:
    state, shop, calendar = rows.state, rows.state.shop, rows.state.shop.calendar
    first = min(min((op.changeover_start for op in plan.values()), default=state.now), state.now)
    first, last = shop.hours.retreat(first, 1), shop.hours.advance(max(makespan(plan), state.now), 24 * HOUR)
    names: dict[OpenHours, str] = {}

    def named(hours: OpenHours, wish: str | None, owner: str) -> str | None:
        """Hours that overtime or pauses have changed go by the name of their first owner."""
        if hours is ALWAYS or not calendar:
            return None
        name = (wish or "shop") if hours is shop.hours_of(wish) else owner
        return names.setdefault(hours, f"{name} {len(names)}" if name in names.values() else name)

    machines = [
        {
            "id": name,
            "stage": shop.stage_of[name].id,
            "calendar": named(state.availability.hours(name)[0], machine.calendar, name),
            "unattended": machine.unattended,
            "capacity": machine.capacity and machine.capacity / WHOLE,
        }
        for name, machine in shop.machine.items()
    ]
    resources = [
        {"id": name, "count": each.count / WHOLE, "calendar": named(shop.hours_of(each.calendar), each.calendar, name)}
        for name, each in shop.resources.items()
    ]
    spans = {name: hours.spans(first, last)[: MOST_BREAKS + 1] for hours, name in names.items()}
    return {
        "stages": [{"id": stage.id, "machines": list(stage.machines)} for stage in shop.stages],
        "clock": shop.clock,
        "start": calendar and rows.stamp(0),
        "timezone": calendar and str(calendar.timezone),
        "breaks": [
            {"at": to_hours(shop.hours.worked(stop)), "from_at": rows.stamp(stop), "until_at": rows.stamp(resume)}
            for (_, stop), (resume, _) in pairwise(shop.hours.spans(first, last)[: MOST_BREAKS + 1])
        ],
        "calendars": {name: [list(map(rows.stamp, span)) for span in own] for name, own in spans.items()},
        "machines": machines,
        "resources": resources,
        "freeze_hours": to_hours(shop.policy.freeze),
        "second_objective": shop.policy.second_objective,
    }

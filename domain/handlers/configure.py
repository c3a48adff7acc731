"""Setting up a shop, and changing its master data while it runs."""

from dataclasses import replace

from domain import limits
from domain.faults import FaultCollector, refusal
from domain.handlers.conflicts import check_batches_fit, check_horizon
from domain.handlers.definition import calendar_of, shop_of
from domain.handlers.insert import add_orders, with_progress
from domain.handlers.sync import untaken_orders
from domain.handlers.warnings import warnings_about
from domain.model.changes import Configure
from domain.model.master_data import Stop
from domain.model.shop import Shop
from domain.model.state import Report, Retired, State
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.lean import buffer_of
from domain.repair.mend import mend
from domain.repair.new_hours import with_shop
from domain.time.calendar import Calendar, Era
from domain.time.moments import Moment, TimeReader
from domain.time.units import DAY
from domain.wording import orders_named


def create(change: Configure, instant: int) -> State:
    """A new shop, with its orders in the backlog."""
    clock = change.clock or ("wall" if change.start else "event")
    calendar = calendar_of(change) or (Calendar(instant, (Era(instant, "UTC"),)) if clock == "wall" else None)
    reader = TimeReader(calendar)
    state = State(shop_of(change, clock, reader))
    if calendar and clock == "wall":
        if instant - calendar.start > limits.CALENDAR_YEARS * 365 * DAY:
            raise refusal("start", f"is more than {limits.CALENDAR_YEARS} years ago")
        state = replace(state, now=max(instant - calendar.start, 0))
    return with_progress(add_orders(state, list(enumerate(change.orders)), reader), change.orders).state


def reconfigure(state: State, change: Configure, when: Moment) -> Applied:
    old = state.shop
    if change.start is None and change.hours and old.calendar:
        change = replace(change, start=old.calendar.local(0))
    reader = TimeReader(_next_calendar(state, change))
    shop = shop_of(change, change.clock or old.clock, reader)
    if shop.clock == "wall" and shop.calendar is None:
        reader.fault("clock", "a shop that is running needs a `start` to change to the wall clock")
    reader.finish()
    shop = _with_what_events_changed(shop, old)
    check_nothing_stranded(state, shop)
    unfinished = {op.order for op in state.plan.values() if not state.done(op)} | set(state.backlog)
    active = [order for order in state.orders.values() if order.id in unfinished]
    after = with_shop(_settled(state, shop), shop)
    check_horizon(after, active, reader.horizon)
    after, pins = mend(after, [order.id for order in active])

    note = "the shop's master data is updated" + lifted(pins)
    note += warnings_about(shop) if shop.stages != old.stages or shop.products != old.products else ""
    note += untaken_orders(after, change.orders, when)
    reshaped = (shop.stages, shop.machine, shop.resources) != (old.stages, old.machine, old.resources)
    reshaped |= buffer_of(shop) != buffer_of(old)  # work is to be released at other times
    if reshaped or any(shop.products[order.product] != old.products[order.product] for order in active):
        return Applied(after, note, Effect.RESHAPED | Effect.REPAIRED)
    current = [{stop for stop in each.downtime if stop.end.time > state.now} for each in (old, shop)]
    hours = [(each.calendar, each.calendars, each.overtime) for each in (old, shop)]
    if current[0] - current[1] or hours[0] != hours[1]:
        return Applied(after, note, Effect.REPAIRED | Effect.FREED)
    return Applied(
        after, note, Effect.NONE if current[0] == current[1] and after.plan == state.plan else Effect.REPAIRED
    )


def _next_calendar(state: State, change: Configure) -> Calendar | None:
    old, new = state.shop.calendar, calendar_of(change)
    if old is None or new is None or state.now == 0:
        return new or old
    if new.start == old.start:
        return old.continued(new, state.now)
    if old.hours.worked(state.now) or any(op.start < state.now for op in state.plan.values()):
        since = old.local(0).isoformat()
        raise refusal("start", f"cannot change once the shop is running, as all its hours count from {since}")
    return new


def _with_what_events_changed(shop: Shop, old: Shop) -> Shop:
    """Downtime that was cut short stays so, and overtime and counts that came as events still hold."""

    def as_given(stop: Stop) -> tuple[object, ...]:
        times = (stop.start, stop.planned_end or stop.end)
        return stop.machine, *(time if time.working is None else time.working for time in times)

    cut_short = {as_given(stop): stop.end for stop in old.downtime if stop.planned_end}
    downtime = [
        replace(stop, end=cut_short[as_given(stop)], planned_end=stop.end) if as_given(stop) in cut_short else stop
        for stop in shop.downtime
    ]
    overtime = [each for each in old.overtime if each.from_event and each.machine in (None, *shop.stage_of)]
    counts = tuple(each for each in old.resource_changes if each.resource in shop.resources)
    # A new count in the shop file replaces one that an event had set for good.
    counts = tuple(c for c in counts if c.end or shop.resources[c.resource].count == old.resources[c.resource].count)
    return replace(shop, downtime=tuple(downtime), overtime=(*shop.overtime, *overtime), resource_changes=counts)


def check_nothing_stranded(state: State, shop: Shop, field: str = "products") -> None:
    """Refuse master data under which an open order could not be finished."""
    reader = FaultCollector()
    stranded: dict[str, list[str]] = {}
    for order in state.orders.values():
        ahead, route = [op for op in state.operations(order) if not state.done(op)], shop.route(order.product)
        if not ahead and order.id not in state.backlog:
            continue
        if not route:
            stranded.setdefault(f"product '{order.product}' is missing", []).append(order.id)
            continue
        steps = {op.step for op in ahead if not state.begun(op)}
        if order.id in state.backlog:
            steps = {step for batch in order.wanted for step in batch.route}
        for step in sorted(steps | (route.keys() - state.shop.route(order.product).keys())):
            if not shop.eligible(route[step], 0) if step in route else _overlooked(shop, order.product, step):
                stranded.setdefault(f"no machine at '{step}' can make '{order.product}'", []).append(order.id)
        whole = tuple(batch._replace(route=tuple(route)) for batch in order.batches)
        check_batches_fit(shop, field, replace(order, batches=whole), reader)
        for op in ahead:
            if state.begun(op) and (op.machine not in shop.stage_of or shop.stage_of[op.machine].id != op.stage):
                reader.fault("stages", f"{op.machine} must stay at '{op.stage}' while it runs order {op.order}")
    for problem, orders in stranded.items():
        reader.fault(field, f"{problem}, which would strand {orders_named(orders, 20)}")
    reader.finish()


def _overlooked(shop: Shop, product: str, stage: str) -> bool:
    """A time of 0 says that a stage is to be skipped; no time at all is more likely an oversight."""
    made = shop.products[product]
    if made.steps or stage not in shop.stage:
        return False
    return {stage, *shop.stage[stage].machines}.isdisjoint([*made.seconds_per_piece, *made.seconds_per_batch])


def _settled(state: State, shop: Shop) -> State:
    """Once places, capacities or overlaps have changed, the past cannot be worked out again, and is taken as fact."""
    old = state.shop
    kept = [(machine, stage.id) for machine, stage in shop.stage_of.items() if machine in old.stage_of]
    stages = {machine: stage.id for machine, stage in old.stage_of.items()}
    same_places = dict(kept) == stages and [stage for _, stage in kept] == list(stages.values())
    made = {order.product for order in (*state.orders.values(), *state.retired.orders.values())}
    overlaps = [
        {(p, s.id): s.overlap for p in made for s in each.route(p).values() if s.overlap} for each in (old, shop)
    ]
    if same_places and shop.capacity == old.capacity and overlaps[0] == overlaps[1]:
        whole = all(order.product in shop.products for order in state.retired.orders.values())
        return state if whole else replace(state, retired=Retired())
    settled = {
        key: state.reports.get(key, Report.NONE) | (Report.DONE if state.done(op) else Report.SETTLED)
        for key, op in state.plan.items()
        if state.begun(op)
    }
    last_retired = {machine: last for machine, last in state.last_retired.items() if machine in shop.stage_of}
    return replace(state, reports=settled, retired=Retired(), last_retired=last_retired)

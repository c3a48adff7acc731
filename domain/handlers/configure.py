"""A shop's master data: its first definition, and later ones."""

from collections import Counter
from dataclasses import replace
from datetime import UTC

from domain import limits
from domain.faults import InputError, refusal
from domain.handlers.insert import add_orders, add_products, check_horizon
from domain.handlers.machines import ends_before_start
from domain.handlers.warnings import warnings_about
from domain.model.changes import Configure
from domain.model.shop import Clock, Shop, Stop
from domain.model.state import Report, Retired, State
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.mend import mend
from domain.time.calendar import Calendar, Era, instant_of, localised
from domain.time.moments import Moment, TimeReader
from domain.time.units import HOUR, SECOND
from domain.wording import counted, orders_named


def create(change: Configure, instant: int) -> State:
    """A new shop, with its orders in the backlog."""
    clock = change.clock or ("wall" if change.start else "event")
    calendar = _calendar(change) or (Calendar(instant, (Era(instant, "UTC"),)) if clock == "wall" else None)
    reader = TimeReader(calendar)
    state = State(_shop(change, clock, reader))
    if calendar and clock == "wall":
        if instant - calendar.start > limits.CALENDAR_YEARS * 365 * 24 * HOUR:
            raise refusal("start", f"is more than {limits.CALENDAR_YEARS} years ago")
        state = replace(state, now=max(calendar.time(instant), 0), now_instant=max(instant, calendar.start))
    return add_orders(state, change.orders, reader)


def reconfigure(state: State, change: Configure, when: Moment) -> Applied:
    old = state.shop
    if change.start is None and change.hours and old.calendar:
        change = replace(change, start=old.calendar.local(old.calendar.start))
    reader = TimeReader(_next_calendar(state, change))
    shop = _shop(change, change.clock or old.clock, reader)
    if shop.clock == "wall" and shop.calendar is None:
        reader.fault("clock", "a shop that is running needs a `start` to change to the wall clock")
    reader.finish()
    _check_nothing_stranded(state, shop)
    cut_short = {(stop.machine, stop.start, stop.planned_end): stop for stop in old.downtime}
    shop = replace(shop, downtime=tuple(cut_short.get((s.machine, s.start, s.end), s) for s in shop.downtime))
    unfinished = {op.order for op in state.plan.values() if not state.done(op)} | set(state.backlog)
    active = [order for order in state.orders.values() if order.id in unfinished]
    after = _on_calendar(replace(_settled(state, shop), shop=shop), old.calendar)
    check_horizon(after, active, reader.horizon)
    after, pins = mend(after, [order.id for order in active])

    note = (
        "the shop's master data is updated"
        + lifted(pins)
        + (warnings_about(shop) if shop.stages != old.stages or shop.products != old.products else "")
    )
    if unknown := [new.id for new in change.orders if new.id not in state.orders and new.id not in state.closed]:
        note += f", without {orders_named(unknown)} (a running shop takes new orders by order.inserted)"
    if shop.stages != old.stages or any(shop.products[o.product] != old.products[o.product] for o in active):
        return Applied(after, note, Effect.RESHAPED | Effect.REPAIRED)
    current = [{stop for stop in each.downtime if stop.end.time > state.now} for each in (old, shop)]
    if current[0] - current[1]:
        return Applied(after, note, Effect.REPAIRED | Effect.FREED)
    unchanged = current[0] == current[1] and shop.calendar == old.calendar and after.plan == state.plan
    return Applied(after, note, Effect.NONE if unchanged else Effect.REPAIRED)


def _calendar(change: Configure) -> Calendar | None:
    if change.start is None:
        return None
    hours, offset = change.hours, change.start.replace(tzinfo=change.start.tzinfo or UTC).utcoffset()
    era = Era(0, (hours and hours.timezone) or (str(int(offset.total_seconds())) if offset else "UTC"))
    try:
        start = instant_of(localised(change.start, era.timezone))
    except ValueError as error:
        raise refusal("start", str(error)) from None
    if hours:
        era = replace(era, week=hours.week, holidays=hours.holidays)
    return Calendar(start, (replace(era, since=start),))


def _next_calendar(state: State, change: Configure) -> Calendar | None:
    old, new = state.shop.calendar, _calendar(change)
    if old is None or new is None or state.now == 0:
        return new or old
    if new.start != old.start:
        since = old.local(old.start).isoformat()
        raise refusal("start", f"cannot change once the shop is running, as all its hours count from {since}")
    return old.continued(new, old.instant(state.now) if state.now_instant is None else state.now_instant)


def _shop(change: Configure, clock: Clock, reader: TimeReader) -> Shop:
    shop = Shop(change.id, change.stages, {}, (), reader.calendar, clock, change.policy, change.solver)
    if len(shop.stage_of) > limits.MACHINES:
        raise refusal("stages", f"a shop takes at most {limits.MACHINES:,} machines")
    if change.hours and not change.start:
        reader.fault("calendar", "needs the shop to have a `start`")
    if reader.horizon == 0:
        raise refusal("calendar.shifts", "has no working time; give at least one shift")
    if max(change.policy.cycle or 0, change.policy.repair) > reader.horizon:
        reader.fault("policy", f"cycle_hours and repair_hours may be at most {reader.horizon // HOUR:,} in this shop")
    if clock == "wall" and min(change.policy.cycle or SECOND, change.policy.repair) < SECOND:
        reader.fault("policy", "on the wall clock, cycle_hours and repair_hours must be a second or more")
    _check_stages(change, reader)
    downtime = []
    for index, (machine, begin, until) in enumerate(change.downtime):
        field = f"downtime[{index}]"
        if machine not in shop.stage_of:
            reader.fault(f"{field}.machine", f"there is no machine '{machine}'{reader.hint(machine, shop.stage_of)}")
        start, end = reader.read(f"{field}.from", begin), reader.read(f"{field}.until", until)
        if start and end:
            downtime.append(Stop(machine, start, end))
            if fault := ends_before_start(start, end):
                reader.fault(f"{field}.until", fault)
    return add_products(replace(shop, downtime=tuple(downtime)), change.products, reader)


def _check_stages(change: Configure, reader: TimeReader) -> None:
    stages: Counter[str] = Counter()
    machines: Counter[str] = Counter()
    families = set()
    for index, stage in enumerate(change.stages):
        stages[stage.id] += 1
        if stages[stage.id] > 1:
            reader.fault(f"stages[{index}].id", f"stage '{stage.id}' is listed twice")
        for place, machine in enumerate(stage.machines):
            machines[machine] += 1
            if machines[machine] > 1:
                reader.fault(f"stages[{index}].machines[{place}]", f"machine '{machine}' is listed twice")
        families |= {family for was, row in stage.changeover.items() for family in (was, *row)}
    if len(families) > limits.FAMILIES_WITH_CHANGEOVERS:
        found = counted(len(families), "name")
        reader.fault("stages", f"changeovers may name at most {limits.FAMILIES_WITH_CHANGEOVERS} families, not {found}")


def _check_nothing_stranded(state: State, shop: Shop) -> None:
    reader = TimeReader(None)
    stranded: dict[str, list[str]] = {}
    for order in state.orders.values():
        ahead = [op for op in state.operations(order) if not state.done(op)]
        if (ahead or order.id in state.backlog) and (
            order.product not in shop.products or not shop.route(order.product)
        ):
            stranded.setdefault(f"product '{order.product}' is missing", []).append(order.id)
            continue
        stages = {op.stage for op in ahead if not state.begun(op)}
        if order.id in state.backlog:
            stages = {stage for batch in order.wanted for stage in batch.route}
        for stage in sorted(stages):
            if stage in shop.stage and not _has_machine(shop, order.product, stage):
                stranded.setdefault(f"no machine at '{stage}' can make '{order.product}'", []).append(order.id)
        for op in ahead:
            if state.begun(op) and shop.stage_of.get(op.machine) != op.stage:
                reader.fault("stages", f"{op.machine} must stay at '{op.stage}' while it runs order {op.order}")
    for problem, orders in stranded.items():
        reader.fault("products", f"{problem}, which would strand {orders_named(orders, 20)}")
    if reader.faults:
        raise InputError(reader.faults)


def _has_machine(shop: Shop, product: str, stage: str) -> bool:
    """A time of 0 says that the stage is to be skipped; no time at all is more likely an oversight."""
    keys = shop.products[product].seconds_per_piece.keys() | shop.products[product].seconds_per_batch.keys()
    return bool(keys & {stage, *shop.stage[stage].machines})


def _settled(state: State, shop: Shop) -> State:
    """Once machines have gone or changed places, the past can no longer be worked out again, so it is taken as fact."""
    old = state.shop
    kept = [pair for pair in shop.stage_of.items() if pair[0] in old.stage_of]
    if dict(kept) == old.stage_of and [stage for _, stage in kept] == list(old.stage_of.values()):
        whole = all(order.product in shop.products for order in state.retired.orders.values())
        return state if whole else replace(state, retired=Retired())
    settled = {
        key: state.reports.get(key, Report.NONE) | (Report.DONE if state.done(op) else Report.SETTLED)
        for key, op in state.plan.items()
        if state.begun(op)
    }
    last_retired = {machine: last for machine, last in state.last_retired.items() if machine in shop.stage_of}
    return replace(state, reports=settled, retired=Retired(), last_retired=last_retired)


def _on_calendar(state: State, old: Calendar | None) -> State:
    """Under new working hours, dates and pins keep their instants; all else keeps its working time."""
    new = state.shop.calendar
    if old is None or new is None or new == old:
        return state
    orders = {
        name: replace(
            order,
            release=order.release.on(new),
            batches=tuple(batch._replace(due=batch.due and batch.due.on(new)) for batch in order.batches),
        )
        for name, order in state.orders.items()
    }
    pins = {
        key: op.at(max(new.time(old.instant(op.start, starting=True)), state.now), 0)
        for key, op in state.plan.items()
        if op.pinned and not state.begun(op)
    }
    outages = tuple(replace(stop, start=stop.start.on(new), end=stop.end.on(new)) for stop in state.outages)
    return replace(state, orders=orders, plan=state.plan | pins, outages=outages)

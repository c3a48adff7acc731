"""From a shop as it was given to its master data, with every name in it checked."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC

from domain import limits
from domain.faults import refusal
from domain.handlers.conflicts import check_changeover_crews, check_route
from domain.model.changes import Configure, Period, WorkingHours
from domain.model.master_data import Machine, Needs, Overtime, Product, Resource, Stage, Step, Stop
from domain.model.shop import Clock, Shop
from domain.time.calendar import Calendar, Era, instant_of, localised
from domain.time.moments import Moment, TimeReader
from domain.time.units import HOUR, SECOND
from domain.wording import counted


def calendar_of(change: Configure) -> Calendar | None:
    if change.start is None:
        return None
    hours, offset = change.hours, change.start.replace(tzinfo=change.start.tzinfo or UTC).utcoffset()
    era = Era(0, (hours and hours.timezone) or (str(int(offset.total_seconds())) if offset else "UTC"))
    try:
        start = instant_of(localised(change.start, era.timezone))
    except ValueError as error:
        raise refusal("start", str(error)) from None
    return _with_hours(start, era.zone, hours)


def shop_of(change: Configure, clock: Clock, reader: TimeReader) -> Shop:
    """What is wrong is left with the `reader`, whose calendar becomes the shop's."""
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
    _check_names(change, shop, reader)
    shop = replace(
        shop,
        downtime=tuple(
            Stop(given.machine or "", *period, pause=given.pause)
            for given, period in _periods(shop, "downtime", change.downtime, reader)
        ),
        overtime=tuple(
            Overtime(given.machine, *period) for given, period in _periods(shop, "overtime", change.overtime, reader)
        ),
        machines=change.machines,
        calendars=_named_calendars(change, reader),
        resources={resource.id: resource for resource in change.resources},
        columns=change.columns,
    )
    if not reader.faults:
        check_changeover_crews(shop, reader)
    return add_products(shop, change.products, reader)


def add_products(shop: Shop, products: Sequence[Product], reader: TimeReader) -> Shop:
    if not products:
        return shop
    known, places = dict(shop.products), {**shop.stage_of, **shop.stage}
    for index, product in enumerate(products):
        field = f"products[{index}]"
        if known.setdefault(product.id, product) != product:
            advice = "send the whole shop to change it" if product.id in shop.products else "give each its own id"
            reader.fault(f"{field}.id", f"product '{product.id}' is already defined, differently; {advice}")
        if product.steps:
            _check_steps(shop, field, product, places, reader)
        elif not any(_times(field, product, places, reader)):
            reader.fault(field, f"product '{product.id}' visits no stage; give it a time above 0 on some machine")
    if len(known) > limits.PRODUCTS:
        reader.fault("products", f"a shop takes at most {limits.PRODUCTS:,} products")
    shop = replace(shop, products=known)
    if not reader.faults and (shop.resources or shop.limits_waits):
        for index, product in enumerate(products):
            check_route(shop, f"products[{index}]", product, reader)
    return shop


def _with_hours(start: int, zone: str, hours: WorkingHours | None) -> Calendar:
    return Calendar(start, (Era(start, zone, hours.week, hours.holidays) if hours else Era(start, zone),))


def _named_calendars(change: Configure, reader: TimeReader) -> dict[str, Calendar]:
    own = reader.calendar
    if own is None:
        if change.calendars:
            reader.fault("calendars", "need the shop to have a `start`")
        return {}
    calendars = {name: _with_hours(own.start, own.eras[-1].zone, hours) for name, hours in change.calendars.items()}
    for name, calendar in calendars.items():
        if calendar.horizon == 0:
            reader.fault(f"calendars.{name}.shifts", "has no working time; give at least one shift")
    return calendars


def _periods(
    shop: Shop, table: str, periods: Sequence[Period], reader: TimeReader
) -> Iterable[tuple[Period, tuple[Moment, Moment]]]:
    for index, given in enumerate(periods):
        reader.known(f"{table}[{index}].machine", "machine", given.machine, shop.stage_of)
        if period := reader.period(f"{table}[{index}].", given.start, given.until, table.replace("downtime", "stop")):
            yield given, period


def _check_names(change: Configure, shop: Shop, reader: TimeReader) -> None:
    _check_unique("stage", [(f"stages[{i}].id", stage.id) for i, stage in enumerate(change.stages)], reader)
    listed = [(f"stages[{i}].machines[{j}]", m) for i, s in enumerate(change.stages) for j, m in enumerate(s.machines)]
    _check_unique("machine", listed, reader)
    _check_unique("machine", [(f"machines[{i}].id", each.id) for i, each in enumerate(change.machines)], reader)
    _check_unique("resource", [(f"resources[{i}].id", each.id) for i, each in enumerate(change.resources)], reader)
    tables: dict[str, Sequence[Stage | Machine | Resource]] = {
        "stages": change.stages,
        "machines": change.machines,
        "resources": change.resources,
    }
    for table, rows in tables.items():
        for index, row in enumerate(rows):
            reader.known(f"{table}[{index}].calendar", "calendar", row.calendar, change.calendars)
    for index, machine in enumerate(change.machines):
        reader.known(f"machines[{index}].id", "machine", machine.id, shop.stage_of)
    resources = {resource.id for resource in change.resources}
    for index, stage in enumerate(change.stages):
        _check_needs(f"stages[{index}].needs", stage.needs, resources, reader)
        _check_needs(f"stages[{index}].changeover_needs", stage.changeover_needs, resources, reader)
    if len(shop.changeover_families) > limits.FAMILIES_WITH_CHANGEOVERS:
        found = counted(len(shop.changeover_families), "name")
        reader.fault("stages", f"changeovers may name at most {limits.FAMILIES_WITH_CHANGEOVERS} families, not {found}")


def _check_unique(kind: str, names: Iterable[tuple[str, str]], reader: TimeReader) -> None:
    seen = set()
    for field, name in names:
        if name in seen:
            reader.fault(field, f"{kind} '{name}' is listed twice")
        seen.add(name)


def _check_needs(field: str, needs: Needs, resources: Iterable[str], reader: TimeReader) -> None:
    for name, _ in needs:
        reader.known(f"{field}.{name}", "resource", name, resources)


def _check_steps(shop: Shop, field: str, product: Product, places: Iterable[str], reader: TimeReader) -> None:
    if product.seconds_per_piece or product.seconds_per_batch:
        reader.fault(field, f"product '{product.id}' has both `steps` and times of its own; put the times in its steps")
    _check_unique("step", [(f"{field}.steps[{i}].id", step.id) for i, step in enumerate(product.steps)], reader)
    for index, step in enumerate(product.steps):
        _check_needs(f"{field}.steps[{index}].needs", step.needs or (), shop.resources, reader)
        if not _times(f"{field}.steps[{index}]", step, places, reader):
            reader.fault(
                f"{field}.steps[{index}]", f"step '{step.id}' has no time; give it one on a machine or a stage"
            )


def _times(field: str, owner: Product | Step, places: Iterable[str], reader: TimeReader) -> list[float]:
    """All that the two tables hold. A key that is no machine or stage is a fault."""
    tables = {"seconds_per_piece": owner.seconds_per_piece, "seconds_per_batch": owner.seconds_per_batch}
    for table, times in tables.items():
        for name in times:
            if name not in places:
                reader.known(f"{field}.{table}.{name}", "machine or stage", name, places)
    return [seconds for times in tables.values() for seconds in times.values()]

"""Overtime, and changes to the number of operators or tools."""

from dataclasses import replace

from domain import limits
from domain.faults import refusal
from domain.handlers.configure import check_nothing_stranded
from domain.model.availability import Availability
from domain.model.changes import ChangeOvertime, ChangeResource
from domain.model.master_data import WHOLE, Overtime, ResourceChange
from domain.model.state import State
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.left_shift import left_shift
from domain.repair.mend import mend
from domain.repair.new_hours import with_shop
from domain.time.moments import Moment, TimeReader
from domain.time.spans import intersection
from domain.wording import machine_named


def change_overtime(state: State, change: ChangeOvertime, when: Moment) -> Applied:
    shop, machine, reader = state.shop, change.period.machine, TimeReader(state.shop.calendar)
    reader.known("machine", "machine", machine, shop.stage_of)
    period = reader.period("", change.period.start, change.period.until, "overtime")
    if len(shop.overtime) >= limits.STOPS:
        reader.fault("from", f"a shop takes at most {limits.STOPS:,} periods of overtime")
    reader.finish()
    assert period
    (start, end), who = period, machine_named(machine) if machine else "the whole shop"
    during = f"from {state.say(start)} until {state.say(end)}"
    shop = replace(shop, overtime=(*shop.overtime, Overtime(machine, start, end, change.removed, from_event=True)))
    if not change.removed:
        after, pins = mend(with_shop(state, shop))
        note = f"{who} works overtime {during}{lifted(pins)}"
        return Applied(_using_room(after), note, Effect.REPAIRED | Effect.FREED)
    extra = Availability(state.shop, ()).overtime
    if not any(
        intersection(extra(each), [(start.time, end.time)]) for each in ([machine] if machine else shop.stage_of)
    ):
        raise refusal("from", f"{who} has no overtime {during} to call off")
    after, pins = mend(with_shop(state, shop))
    return Applied(after, f"the overtime of {who} {during} is called off{lifted(pins)}", Effect.REPAIRED)


def change_resource(state: State, change: ChangeResource, when: Moment) -> Applied:
    shop, name, reader = state.shop, change.resource, TimeReader(state.shop.calendar)
    reader.known("resource", "resource", name, shop.resources)
    start, end = (
        reader.read("from", change.start, starting=True) or Moment(state.now),
        reader.read("until", change.until),
    )
    if end and end.time <= start.time:
        reader.fault("until", f"must be after the start of the change, {state.say(start)}")
    if len(shop.resource_changes) >= limits.STOPS:
        reader.fault("resource", f"a shop takes at most {limits.STOPS:,} changes to its resources")
    reader.finish()
    shop = replace(shop, resource_changes=(*shop.resource_changes, ResourceChange(name, change.count, start, end)))
    unfinished = []
    if end is None:
        for stage in shop.stages:
            if stage.changeover and (conflict := shop.conflict(stage.machines[0], stage.changeover_needs)):
                raise refusal("count", f"no changeover could be made at '{stage.id}': {conflict}; give an `until`")
        check_nothing_stranded(state, shop, "count")
        unfinished = list(dict.fromkeys(op.order for op in state.plan.values() if not state.begun(op)))
    after, pins = mend(replace(state, shop=shop), unfinished)
    note = f"the count of {name} is {change.count / WHOLE:g} from {state.say(start)}"
    note += (f" until {state.say(end)}" if end else "") + lifted(pins)
    counts = state.shop.counts(name)
    before = [count for time, count in counts if time <= start.time][-1:]
    before += [count for time, count in counts if start.time < time and (end is None or time < end.time)]
    if change.count > min(before):
        return Applied(_using_room(after), note, Effect.REPAIRED | Effect.FREED)
    return Applied(after, note, Effect.REPAIRED)


def _using_room(state: State) -> State:
    """The planner who adds hours or hands means them to be used."""
    return replace(state, plan=left_shift(state))

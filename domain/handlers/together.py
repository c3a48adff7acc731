"""Several changes as one, with the plan that a preview of them showed."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from domain.faults import Fault, InputError, refusal
from domain.feasibility import forbidden_moves, violations
from domain.handlers.clock import time_of
from domain.handlers.lookup import find_key
from domain.model.changes import ApplyChanges, Event, Placement
from domain.model.plan import Key, Plan
from domain.model.state import State
from domain.policy.cycle import end_cycle
from domain.policy.effects import Applied, Effect
from domain.repair.mend import mend, respecting_work_begun
from domain.repair.placements import with_placements
from domain.time.moments import Moment, TimeReader
from domain.time.units import SECOND

ROUNDING = SECOND  # times that were copied from a message as hours are a few milliseconds out, which adds up


def apply_together(
    state: State, change: ApplyChanges, when: Moment, apply: Callable[[State, Event, Moment], Applied]
) -> Applied:
    """`apply` is the engine's way with a single event."""
    if change.version is not None and (change.version != state.version or state.plan != state.published):
        raise refusal("version", f"the shop has moved on from version {change.version}; look at the changes again")
    # On a wall clock the preview was made a moment ago, and is judged as of then.
    rewound = change.plan is not None and state.shop.clock == "wall"
    after, effect = replace(state, now=min(state.now, when.time)) if rewound else state, Effect.NONE
    notes: list[str] = []
    synced = None
    for index, event in enumerate(change.events):
        try:
            after, note, more, found = apply(after, event, _own_time(after, event, when))
        except InputError as error:
            place = f"events[{index}]."
            raise InputError(Fault(f"{place}data.{f.field}".rstrip("."), f.message) for f in error.faults) from None
        notes, effect, synced = [*notes, note], effect | more, found or synced
    if change.plan is None:
        return Applied(after, "; ".join(notes) or "nothing is changed", effect, synced)
    after = _with_plan(end_cycle(after) if Effect.CYCLE_ENDED in effect else after, change.plan)
    if after.now < state.now:
        after = respecting_work_begun(replace(after, now=state.now), state.plan)
    return Applied(after, "; ".join([*notes, "the plan is the one that was previewed"]), Effect.ADOPTED, synced)


def _own_time(state: State, event: Event, when: Moment) -> Moment:
    """A report may tell of an earlier time. A later one would move the clock past timers that have not run."""
    own = when if event.at is None else time_of(state, event)
    if own.time > max(when.time, state.now):
        raise refusal("at", f"is still to come; it is now {state.say(state.now)}")
    return own


def _with_plan(state: State, placements: Sequence[Placement]) -> State:
    plan = _placed(state, placements)
    planned = {key[0] for key in plan}
    after = replace(state, plan=plan, backlog=tuple(name for name in state.backlog if name not in planned))
    if (faults := violations(after, plan)) and all(key in plan for key in _wanted(after)):
        exact = mend(after)[0]
        if all(
            op.start - plan[key].start <= ROUNDING and op.pinned == plan[key].pinned for key, op in exact.plan.items()
        ):
            after, faults = exact, violations(exact, exact.plan)
    if faults := faults or list(forbidden_moves(state, after.plan)):
        raise refusal("plan", f"is not possible: {faults[0]}")
    return after if after.plan == state.plan else replace(after, expedited=(), load=0.0)


def _wanted(state: State) -> list[Key]:
    orders = (order for order in state.orders.values() if order.id not in state.backlog)
    return [(order.id, batch.number, step) for order in orders for batch in order.batches for step in batch.route]


def _placed(state: State, placements: Sequence[Placement]) -> Plan:
    reader, rows, changeovers = TimeReader(state.shop.calendar), [], {}
    for index, (name, machine, given, changeover) in enumerate(placements):
        field = f"plan[{index}]"
        try:
            key = find_key(state, name)
        except InputError as error:
            raise refusal(f"{field}.{error.faults[0].field}", error.faults[0].message) from None
        old, start = state.plan.get(key), reader.read(f"{field}.start", given, starting=True)
        if old and start and old.machine == machine and abs(old.start - start.time) <= 2:
            start = Moment(old.start)
        elif machine not in state.standard_work(key):
            reader.fault(f"{field}.machine", f"{machine} cannot do order {key[0]} at {key[2]}")
        if start:
            rows.append((key, machine, start.time))
        if begin := reader.read(f"{field}.changeover_start", changeover, starting=True):
            changeovers[key] = begin.time
    reader.finish()
    return with_placements(state, rows, changeovers)

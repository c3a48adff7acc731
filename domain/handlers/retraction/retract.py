"""The handler of `event.retracted`, and the list of what it can take back."""

from dataclasses import replace

from domain import limits
from domain.faults import refusal
from domain.feasibility import violations
from domain.handlers.configure import check_nothing_stranded
from domain.handlers.overdue import keep_open
from domain.handlers.retraction import topics
from domain.handlers.retraction.restoring import with_old_hours, with_old_orders, with_old_plan
from domain.model.changes import Retract
from domain.model.journal import Entry, Undo
from domain.model.plan import Plan
from domain.model.state import State
from domain.policy.cycle import reopen, retire
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.left_shift import left_shift
from domain.time.moments import Moment
from domain.wording import orders_named


def retractable(state: State) -> list[tuple[Entry, Entry | None]]:
    """Oldest first, each with a later event that rests on it, if there is one."""
    found = zip(state.journal, topics.resting_on(state.journal), strict=True)
    return [pair for pair in found if topics.MASTER_DATA not in pair[0].changes]


def retract(state: State, change: Retract, when: Moment) -> Applied:
    entry = _find(state, change)
    note, undo = f"event {entry.id} is taken back ({entry.summary.partition(';')[0]})", entry.undo
    if undo is None:
        return Applied(_forgetting(state, entry, state.plan_before), f"{note}; it had changed nothing")
    later = [each for each in state.journal if each.undo and each.number > entry.number]
    returns = not later and state.plan_before is not None
    same_cycle = returns and (undo.cycle_end is None or undo.cycle_end > state.now or entry.time == state.now)

    present, reopened = _with_orders_back(state, entry, undo)
    present = with_old_hours(present, undo)
    after = with_old_orders(present, entry, undo)
    if undo.resource_changes:
        check_nothing_stranded(after, after.shop, "id")
    spoken_for = {topic for each in later for topic in each.changes}
    saved = {
        key: op
        for key, op in ((state.plan_before or {}) | undo.plan if returns else undo.plan).items()
        if not later or spoken_for.isdisjoint((topics.of_batch(*key[:2]), topics.of_pin(key)))
    }
    held = set(undo.backlog) if same_cycle else set(undo.backlog).intersection(undo.removed)
    after, pins = with_old_plan(after, present, entry, saved, held)
    if faults := violations(after, after.plan):
        raise refusal("id", f"event {entry.id} does not fit what has happened since: without it, {faults[0]}")
    after = _with_old_load(after, undo, same_cycle)
    shown = {key[0] for key in saved} - set(undo.reopened) if entry.time == state.now else set()
    after = retire(after, [name for name in {*reopened, *undo.reopened} - shown if name in after.orders])
    after, _, pushed, _ = keep_open(after)
    exact = returns and not pushed and all(saved.get(key) == op for key, op in after.plan.items())
    if not returns and (undo.outages or undo.overtime or undo.resource_changes):
        after = replace(after, plan=left_shift(after))

    after = _forgetting(after, entry, _plan_before_previous(state, entry) if returns else None)
    note += (", and the plan before it returns" if exact else "") + lifted(pins)
    only_held = all(name in state.backlog or name in after.backlog for name in (*undo.orders, *undo.inserted))
    if only_held and after.plan == state.published and after.stops == state.stops and after.shop is state.shop:
        return Applied(after, note)
    return Applied(after, note, Effect.ADOPTED if exact else Effect.REPAIRED | Effect.FREED)


def _find(state: State, change: Retract) -> Entry:
    found = [pair for pair in retractable(state) if pair[0].id == change.id and change.source in (None, pair[0].source)]
    if not found:
        kinds = "reports and order, machine, overtime and pin events"
        among = f"the last {limits.EVENTS_RETRACTABLE} {kinds} that this shop has accepted and not taken back"
        raise refusal("id", f"there is no event '{change.id}' among {among}")
    if len({entry.source for entry, _ in found}) > 1:
        raise refusal("source", f"several sources have sent an event '{change.id}'; give the `source`")
    entry, later = found[-1]
    if later and topics.MASTER_DATA in later.changes:
        raise refusal("id", f"event {later.id} ({later.types[0]}) has since changed the master data that it rests on")
    if later:
        raise refusal("id", f"the later event {later.id} ({later.types[0]}) rests on it; retract that first")
    return entry


def _with_orders_back(state: State, entry: Entry, undo: Undo) -> tuple[State, list[str]]:
    """Orders may have left the plan on the strength of the event."""
    names = {*undo.orders, *undo.inserted, *(key[0] for key in undo.plan)}
    state, reopened = reopen(state, entry.time)
    for name in names.intersection(state.retired.orders):
        state, more = reopen(state, state.now, name)
        reopened += more
    if gone := sorted(undo.orders.keys() - state.orders.keys() - set(undo.removed)):
        raise refusal("id", f"{orders_named(gone)} left the shop too long ago")
    return state, reopened


def _with_old_load(state: State, undo: Undo, same_cycle: bool) -> State:
    waiting = (
        undo.expedited
        if same_cycle
        else (key for key in state.expedited if key in undo.expedited or key[0] not in undo.orders)
    )
    wanted = {(name, batch.number) for name, order in state.orders.items() for batch in order.wanted}
    state = replace(state, expedited=tuple(key for key in waiting if key in wanted and key[0] not in state.backlog))
    if same_cycle:
        return replace(state, load=undo.load, cycle_end=undo.cycle_end)
    return replace(state, load=max(state.load - max(undo.added_load, 0), 0))


def _plan_before_previous(state: State, entry: Entry) -> Plan | None:
    """So that events can be taken back one after another, each with its plan."""
    previous = [each for each in state.journal if each.undo and each.number < entry.number]
    moved = previous[-1].moved if previous else None
    return None if moved is None or state.plan_before is None else state.plan_before | moved


def _forgetting(state: State, entry: Entry, plan_before: Plan | None) -> State:
    kept = [each for each in state.journal if each is not entry]
    if plan_before is None:  # the plans that are kept were made with the event, or lead back to one that is not kept
        kept = [each if each.moved is None else replace(each, moved=None) for each in kept]
    return replace(state, journal=tuple(kept), plan_before=plan_before)

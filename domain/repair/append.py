"""Adding work behind all that is planned, without the solver."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from domain.model.orders import Batch, Order, inputs_first
from domain.model.plan import Key, Operation, Plan, last_of
from domain.model.state import State
from domain.repair.right_shift import FIRST_TRIES, MOST_TRIES
from domain.repair.timeline import Timeline
from domain.time.units import FOREVER


def append(state: State, orders: Iterable[str], earliest: int = 0) -> Plan:
    """Add the orders' missing operations after all other work: by due date, each on the machine that ends it first."""
    plan = dict(state.plan)
    if batches := append_order(state, orders):
        earliest = max(state.now, earliest)
        timeline = Timeline(state, plan, (op for op in plan.values() if op.end > earliest))
        last: dict[str, Operation | None] = {}
        for op in plan.values():
            if (other := last.get(op.machine)) is None or op.end >= other.end:
                last[op.machine] = last_of(other, op)
        for order, batch in batches:
            keys = [key for step in batch.route if (key := (order.id, batch.number, step)) not in plan]
            _append_steps(timeline, last, keys, earliest)
    return plan


def append_order(state: State, orders: Iterable[str]) -> list[tuple[Order, Batch]]:
    """The orders' batches that the plan lacks in whole or in part, in the order in which `append` places them."""
    missing = (
        (order, batch)
        for order in inputs_first(state.orders, orders)
        for batch in order.wanted
        if batch.route and (order.id, batch.number, batch.route[-1]) not in state.plan
    )
    return sorted(missing, key=_urgency)


def _urgency(pair: tuple[Order, Batch]) -> tuple[bool, bool, float]:
    """Orders that wait for others come last, and keep the order that they were given in."""
    order, batch = pair
    return (True, True, 0) if order.after else (False, not batch.expedited, batch.due.time if batch.due else math.inf)


def _append_steps(timeline: Timeline, last: dict[str, Operation | None], keys: list[Key], earliest: int) -> None:
    """Place one batch. A step that would wait too long sends the one before it later.

    If no delay meets a limit, the batch starts again, and misses that limit by the least that it was first missed by.
    """
    state, starts = timeline.state, dict.fromkeys(keys, earliest)
    tolerated: dict[Key, int] = {}
    misses: dict[Key, list[int]] = defaultdict(list)
    placed: list[tuple[Operation, Operation | None]] = []  # each with the work before it on its machine

    def take_back() -> Operation:
        op, last[op.machine] = placed.pop()
        timeline.hold([op], -1)
        return op

    while len(placed) < len(keys):
        key, options = keys[len(placed)], []
        for machine in state.standard_work(key):
            run, before = [state.new_operation(key, machine, earliest)], last.get(machine)
            start, free = max(starts[key], timeline.ready(run)), max(earliest, before.end if before else 0)
            options += timeline.earliest(run, start, free, state.family_after(machine, before))
        deadline = timeline.arrival(key).deadline
        op = min(options, key=lambda option: (max(option.start, deadline), option.end))
        if not placed or (excess := op.start - deadline) <= tolerated.get(key, 0):
            placed.append((op, last.get(op.machine)))
            timeline.plan[key], last[op.machine] = op, last_of(last.get(op.machine), op)
            timeline.hold([op])
        elif len(misses[key]) < MOST_TRIES:
            misses[key].append(excess)
            previous = take_back()
            starts[previous.key] = timeline.start_to_end_from(previous, previous.end + excess)
        else:
            tolerated[key] = FOREVER if key in tolerated else min(misses[key][:FIRST_TRIES])
            starts, misses = dict.fromkeys(keys, earliest), defaultdict(list)
            while placed:
                take_back()


def planned(state: State, names: list[str]) -> State:
    """Take those of the orders that are held into the plan, with the held orders that they come after."""
    if not (chosen := set(names).intersection(state.backlog)):
        return state
    for order in reversed(inputs_first(state.orders, state.backlog)):
        chosen.update(order.after if order.id in chosen else ())
    plan = append(state, [each for each in state.backlog if each in chosen])
    return replace(state, plan=plan, backlog=tuple(each for each in state.backlog if each not in chosen))

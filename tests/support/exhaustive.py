"""Exhaustive search over the plans of a tiny plant whose times are all whole hours.

It tries every machine and every hour for each operation, and takes the plant's meaning from the audit, so it shares
nothing with the product. Each order is one batch.
"""

import math
from collections import Counter, defaultdict
from itertools import product
from typing import NamedTuple

from tests.support.audit.hours import HOUR


class Slot(NamedTuple):
    machine: str
    start: int
    end: int
    family: str
    needs: dict
    load: float
    exact: bool  # it takes its own time, and not that of a longer member of its run


def optimum(plant, orders, cost, limit, horizon):
    """The least `cost` up to `limit`, or infinity. `cost` takes the orders' ends, and never falls as they get later."""
    operations = [(order, step) for order in orders for step in plant.route(order["product"]).values()]
    slots = [sorted(_slots(plant, operations, *each, horizon), key=lambda slot: slot.end) for each in operations]
    rest = [  # the least time from each operation's end to that of its order, but for overlaps
        sum(
            min(later.work(machine, order["quantity"]) for machine in later.seconds)
            for (own, later), (_, earlier) in zip(operations[index + 1 :], operations[index:], strict=False)
            if own is order and not earlier.overlap
        )
        for index, (order, _) in enumerate(operations)
    ]
    best = math.inf

    def extend(placed, ends):
        nonlocal best
        index = len(placed)
        if index == len(operations):
            best = cost(ends) if _is_complete(plant, placed) else best
            return
        order, step = operations[index]
        for slot in slots[index]:
            least = cost(ends | {order["id"]: slot.end + rest[index]})
            if least > limit or least >= best:
                break
            if order["id"] in ends:
                arrives = _follows(plant, order, operations[index - 1][1], placed[-1], step, slot)
            else:
                arrives = all(ends[name] <= slot.start for name in order.get("after", []))
            if arrives and all(_can_coexist(plant, slot, other) for other in placed):
                extend([*placed, slot], ends | {order["id"]: slot.end})

    extend([], {})
    return best


def _slots(plant, operations, order, step, horizon):
    quantity = order["quantity"]
    for machine in step.seconds:
        needs, works = plant.needs(step, machine), {own := step.work(machine, quantity)}
        if plant.setting(machine, "capacity"):
            mates = (s.work(machine, o["quantity"]) for o, s in operations if machine in s.seconds)
            works |= {work for work in mates if work > own}
        starting, working = (hours(machine, frozenset(needs)) for hours in (plant.starting, plant.working))
        for start, work in product(range(plant.given(order.get("release", 0)), horizon, HOUR), works):
            end = round(working.after(start, work))
            if starting.is_open(start) and not plant.stops(machine).between(start, end):
                load = quantity * step.load_per_piece if step.load_per_piece else 1
                yield Slot(machine, start, end, step.family, needs, load, work == own)


def _follows(plant, order, earlier, before, step, slot):
    def arrival(left):
        return max(plant.hours.after(left, earlier.transfer), left + earlier.min_wait)

    first_left = before.end
    if earlier.overlap and earlier.overlap < order["quantity"]:
        making, then = (plant.working(each.machine, frozenset(each.needs)) for each in (before, slot))
        first_left = making.after(before.start, earlier.work(before.machine, earlier.overlap))
        if slot.end < then.after(arrival(before.end), 1000 * earlier.overlap * step.seconds[slot.machine][1]):
            return False
    return arrival(first_left) <= slot.start and (
        earlier.max_wait is None or slot.start - before.end <= earlier.max_wait
    )


def _can_coexist(plant, slot, other):
    if slot.machine != other.machine or slot.end <= other.start or other.end <= slot.start:
        return True
    return slot[:4] == other[:4] and plant.setting(slot.machine, "capacity")


def _is_complete(plant, placed):
    """Whether the runs are sound, and changeovers and resources can be fitted in."""
    runs, held, changeovers, last = defaultdict(list), Counter(), [], {}
    for slot in sorted(placed, key=lambda slot: slot.start):
        runs[slot[:4]].append(slot)
    for (machine, start, end, family), run in runs.items():
        too_much = sum(slot.load for slot in run) > (plant.setting(machine, "capacity") or math.inf)
        if too_much or not any(slot.exact for slot in run):
            return False
        needs = {name: max(each.needs.get(name, 0) for each in run) for slot in run for name in slot.needs}
        held += _holding(needs, start, end)
        free, was = last.get(machine, (0, plant.setting(machine, "set_up_for")))
        if length := plant.changeover(machine, was, family):
            changeovers.append(list(_changeovers(plant, machine, length, free, start)))
        last[machine] = end, family
    return any(
        all(amount <= plant.resources[name]["count"] for (name, _), amount in sum(chosen, held).items())
        for chosen in product(*changeovers)
    )


def _changeovers(plant, machine, length, free, start):
    """What a changeover holds, at each time at which it can be made."""
    crew = plant.stage[machine].get("changeover_needs", {})
    hours = plant.starting(machine, frozenset(crew))
    for begin in range(free, start, HOUR):
        end = hours.after(begin, length)
        # One that needs no crew lies directly before its work.
        if end <= start and hours.is_open(begin) and not plant.stops(machine).between(begin, end if crew else start):
            yield _holding(crew, begin, end)


def _holding(needs, start, end):
    return Counter({(name, hour): amount for name, amount in needs.items() for hour in range(start, end, HOUR)})

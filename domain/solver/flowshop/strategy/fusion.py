"""The best child of two plans, in which each operation has its machine and start from one or the other.

An operation taken from the second plan brings with it all those that it would clash with in the first. Scheme deviation
is a sum over operations and tardiness over deliveries, so the best set to take is a `closure`. Changeovers and the
other objectives are left out of account: the child is a proposal, to be timed and scored like any other.
"""

import math
from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.scalarisation import Aim
from domain.solver.flowshop.strategy.closure import best_closure
from domain.solver.flowshop.strategy.local_search import Plan
from domain.solver.problem import NONE, Floats, Ints
from domain.solver.scores import EXPEDITED, HOUR, MACHINE_CHANGE, SCHEME, TARDINESS

WORTHWHILE = 1e-7  # energy

Arcs = tuple[Ints, Ints]


class _Parent(NamedTuple):
    """Operations are listed batch by batch, and stage by stage within a batch."""

    machine: Ints
    start: Ints
    end: Ints
    energy: Floats  # [operations + deliveries]


def fuse(context: SearchContext, aim: Aim, first: Plan, second: Plan) -> Plan | None:
    """None if nothing of the second plan would improve the first."""
    batch, stage = np.nonzero(first.machine.T != NONE)
    ours, theirs = (_parent(context, aim, plan, stage, batch) for plan in (first, second))
    earlier = np.flatnonzero(batch[:-1] == batch[1:])
    later, lag = earlier + 1, context.instance.lag[stage[earlier], batch[earlier]]
    overtaken, overtaking = theirs.end[earlier] + lag > ours.start[later], ours.end[earlier] + lag > theirs.start[later]
    last = np.flatnonzero(np.append(batch[:-1] != batch[1:], True))
    delivery = len(batch) + context.targets.delivery[batch[last]]
    arcs = [
        _overlaps(ours, theirs),
        (earlier[overtaken], later[overtaken]),
        (later[overtaking], earlier[overtaking]),
        (last, delivery),  # A delivery's last operations all come from one plan, whose lateness it then has.
        (delivery, last),
    ]
    gain = ours.energy - theirs.energy
    chosen = best_closure(gain, *(np.concatenate(ends) for ends in zip(*arcs, strict=True)))
    if gain[chosen].sum() < WORTHWHILE:
        return None
    taken = np.zeros(first.machine.shape, np.bool_)
    taken[stage, batch] = chosen[: len(batch)]
    return Plan(math.inf, np.where(taken, second.machine, first.machine), np.where(taken, second.start, first.start))


def _parent(context: SearchContext, aim: Aim, plan: Plan, stage: Ints, batch: Ints) -> _Parent:
    targets, machine, start = context.targets, plan.machine[stage, batch], plan.start[stage, batch]
    end, was_on = start + context.instance.duration[batch, machine], targets.previous_machine[stage, batch]
    moved = abs(start - targets.previous_start[stage, batch]) / HOUR + MACHINE_CHANGE * (was_on != machine)
    finish = targets.fixed_completion.copy()
    np.maximum.at(finish, targets.delivery[batch], end)
    late = np.maximum(0, finish - targets.due) / HOUR * targets.weight
    price = aim.weights[TARDINESS] + aim.weights[EXPEDITED] * targets.expedited
    return _Parent(machine, start, end, np.concatenate((aim.weights[SCHEME] * moved * (was_on != NONE), price * late)))


def _overlaps(ours: _Parent, theirs: _Parent) -> Arcs:
    """From each of their operations to each of ours that is on its machine at the same time."""
    times, ranks = np.unique([ours.start, ours.end, theirs.start, theirs.end], return_inverse=True)
    machines = np.array([ours.machine, ours.machine, theirs.machine, theirs.machine])
    our_start, our_end, their_start, their_end = machines * len(times) + ranks.reshape(machines.shape)  # on one axis
    listed = our_start.argsort()
    lowest = our_end[listed].searchsorted(their_start, "right")
    counts = our_start[listed].searchsorted(their_end) - lowest
    places = np.arange(counts.sum()) + np.repeat(lowest - (counts.cumsum() - counts), counts)
    return np.repeat(np.arange(len(counts)), counts), listed[places]

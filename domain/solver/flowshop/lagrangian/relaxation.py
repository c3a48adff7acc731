"""The time-indexed model of the Lagrangian relaxation.

Time is cut into slots, and each slot of each machine has a price, which is its Lagrange multiplier. The rule that a
machine does one thing at a time is relaxed, so each batch can find its cheapest way through the shop alone. A batch
pays the price of each slot that it uses, and a penalty for each one that it shares, which is the augmentation.

The prices settle which batches should give way to which, over the whole plan at once, and that is what small moves are
slowest to find. Slots are too coarse for a finished plan, so only machines and sequences are taken from here.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.instance import END, START, Instance, integers
from domain.solver.flowshop.lagrangian.changeovers import Costs, Marks, marked_families, new_marks, usual_changeovers
from domain.solver.flowshop.scalarisation import Scalarisation, usual_weight
from domain.solver.imogwo.archive import BEST
from domain.solver.problem import NONE, Floats, Ints, Problem
from domain.solver.scores import EXPEDITED, MACHINE_CHANGE, MAKESPAN, SCHEME, TARDINESS
from domain.time.units import HOUR

FINENESS = (8, 6, 4, 3, 2, 1.5)  # slots in a mean duration
FEWEST_ROUNDS = 8
ENOUGH_ROUNDS = (25, 250)  # one for each batch, within these limits
MOST_SLOTS = 2_000_000  # over all machines, for memory's sake
REACH = 8  # how far a batch may move in one round, in mean durations
MOST_UNLIMITED = 32  # new and expedited batches that may move any distance
CELLS = 15  # An evaluation takes as long as weighing so many slots for each operation.
MARK_CELLS = 10  # Marking an operation for one family takes as long as weighing so many slots.

# Costs for each slot, where a slot by which a start is shifted costs 1.
CLOSED = 300.0  # in a window
LATENESS = 30.0  # at most, for an order of the usual weight
URGENCY = 5.0  # and so many times more for an expedited one
SHIFT_FOR_DATES = 0.1  # the cost of a shift when only the dates count


class Relaxation(NamedTuple):
    """Times are in slots from the first moment at which any work can start."""

    length: Ints  # [batches, machines]; 0 where the machine is not eligible
    shortest: Ints  # [stages, batches]; 0 where the stage is skipped
    head: Ints  # [stages + 1, batches]; the earliest arrival. The last row is the earliest completion
    previous: Floats  # [stages, batches]; the start in the running plan, or for new work in the best one
    sibling: Ints  # [batches]; the next batch of the same delivery, and for the last the first
    reach: Ints  # [batches]; how far it may move in one round
    machine_change: float  # as a shift of so many slots
    closed: Costs  # [machines, slots]; CLOSED or 0
    price: Costs  # [machines, slots]
    users: Costs  # [machines, slots]; how many batches use the slot
    cumulative: Costs  # [machines, slots + 1]; what one more user would pay for all slots before this one
    machine: Ints  # [stages, batches]; what each batch has chosen, or NONE
    start: Ints  # [stages, batches]
    completion: Ints  # [batches]
    turns: Ints  # [batches]; the order in which their subproblems are solved
    cheapest: Costs  # [stages + 1, slots + 1]; to reach the stage at most so many slots after `head`
    starting: Costs  # [stages, slots + 1]; the same with the cost of starting just then
    marks: Marks
    origin: int  # in milliseconds
    slot: float  # in milliseconds
    round_cost: int  # in evaluations, of a round, in which each subproblem is solved once


class CostRates(NamedTuple):
    """The objective of the subproblems. Times are in slots, and costs are for each slot."""

    due: Floats  # [batches]
    lateness: Floats  # [batches]; the cost of ending after `due`
    horizon: float  # when the whole plan should end
    overrun: float  # the cost of ending after `horizon`
    shift: float  # the cost of leaving the previous start


def cost_rates(context: SearchContext, relaxation: Relaxation, scalarisation: Scalarisation) -> CostRates:
    """The scalarisation's weights, drawn closer together, since prices would take too long to rise to the real ones."""
    targets, weights = context.targets, scalarisation.weights
    for_deviation = scalarisation.focus == SCHEME
    dearest = LATENESS / usual_weight(context)
    ordinary = min(dearest, weights[TARDINESS] / weights[SCHEME]) if for_deviation else dearest
    if scalarisation.focus == EXPEDITED:
        ordinary /= URGENCY
    urgent = max(ordinary, URGENCY * LATENESS / usual_weight(context, expedited=True))
    lateness = targets.weight * np.where(targets.expedited > 0, urgent, ordinary)
    return CostRates(
        due=((np.maximum(targets.due, targets.fixed_completion) - relaxation.origin) / relaxation.slot)[
            targets.delivery
        ],
        lateness=lateness[targets.delivery],
        horizon=(scalarisation.allowance[MAKESPAN] * HOUR - relaxation.origin) / relaxation.slot,
        overrun=LATENESS * bool(scalarisation.allowance[MAKESPAN]),
        shift=1.0 if for_deviation else SHIFT_FOR_DATES,
    )


def new_relaxation(problem: Problem, context: SearchContext, evaluations: float) -> Relaxation | None:
    """Use the finest slots at which `evaluations` pay for enough rounds. Returns None if no slots do."""
    instance, targets, origin = context.instance, context.targets, int(problem.ready.min())
    known = targets.previous_machine != NONE
    starts = context.archive.start[BEST] * (instance.shortest > 0)
    span = int(max(starts.max(), targets.previous_start.max(), origin) + 2 * instance.duration.max()) - origin
    unlimited = (~known.any(axis=0) & targets.rescheduling) | (targets.expedited[targets.delivery] > 0)
    unlimited &= unlimited.cumsum() <= MOST_UNLIMITED
    whole = float(np.gcd.reduce(instance.duration.ravel()))  # Finer slots than these would tell no more.
    enough = np.clip(len(problem.ready), *ENOUGH_ROUNDS)
    for fineness in FINENESS:
        slot = max(whole, instance.mean_duration / fineness)
        cost = _round_cost(instance, span / slot, REACH * instance.mean_duration / slot, unlimited)
        fits = span / slot * len(instance.machine_ready) <= MOST_SLOTS
        if fits and cost * enough <= evaluations:
            break
    if not fits or cost * FEWEST_ROUNDS > evaluations:
        return None
    marked = marked_families(instance, span / slot) > 0
    length = np.where(
        instance.duration > 0, _in_slots(instance.duration + usual_changeovers(instance, marked), slot).clip(1), 0
    )
    least = np.minimum.reduceat(np.where(length > 0, length, length.max()), instance.stage_first[:-1], axis=1).T
    shortest = integers(least * (instance.shortest > 0))
    head = np.vstack((_in_slots(problem.ready - origin, slot), shortest + _in_slots(instance.lag, slot))).cumsum(axis=0)
    closed = _closed(instance, origin, slot, int(max(span / slot, head.max() + length.max())) + 1)
    (stages, batches), (machines, slots) = shortest.shape, closed.shape
    return Relaxation(
        length=integers(length),
        shortest=shortest,
        head=integers(head),
        previous=(np.where(known, targets.previous_start, starts) - origin) / slot,
        sibling=_rings(targets.delivery),
        reach=np.where(unlimited, slots, math.ceil(REACH * instance.mean_duration / slot)),
        machine_change=MACHINE_CHANGE * HOUR / slot,
        closed=closed,
        price=np.zeros_like(closed),
        users=np.zeros_like(closed),
        cumulative=np.zeros((machines, slots + 1), np.float32),
        machine=np.full((stages, batches), NONE, np.int64),
        start=np.zeros((stages, batches), np.int64),
        completion=np.zeros(batches, np.int64),
        turns=np.arange(batches),
        cheapest=np.zeros((stages + 1, slots + 1), np.float32),
        starting=np.zeros((stages, slots + 1), np.float32),
        marks=new_marks(instance, marked, slot, slots),
        origin=origin,
        slot=slot,
        round_cost=cost,
    )


def reset(relaxation: Relaxation) -> None:
    """Forget the prices, and what the batches have chosen."""
    relaxation.price[:], relaxation.users[:], relaxation.machine[:], relaxation.completion[:] = 0, 0, NONE, 0
    relaxation.marks.at_start[:], relaxation.marks.at_end[:] = 0, 0


def _round_cost(instance: Instance, slots: float, reach: float, unlimited: NDArray[np.bool_]) -> int:
    """Each batch weighs the slots within reach and updates the sums after its own, and all prices are set anew."""
    operations = np.count_nonzero(instance.shortest)
    weighed = np.count_nonzero(instance.duration, axis=1) @ np.where(unlimited, slots, min(slots, 2.5 * reach))
    marking = MARK_CELLS * marked_families(instance, slots) * operations
    return 6 + int(
        (weighed + marking + operations * slots / 8 + 4 * len(instance.machine_ready) * slots) / (CELLS * operations)
    )


def _in_slots(times: Ints | Floats, slot: float) -> Ints:
    return np.round(times / slot).astype(np.int64).clip(0)


def _closed(instance: Instance, origin: int, slot: float, slots: int) -> Costs:
    closed = np.zeros((len(instance.machine_ready), slots), np.float32)
    windows = _in_slots(instance.windows[:, [START, END]] - origin, slot).tolist()
    for machine, ready in enumerate(_in_slots(instance.machine_ready - origin, slot)):
        closed[machine, :ready] = CLOSED
        for start, end in windows[instance.window_first[machine] : instance.window_first[machine + 1]]:
            closed[machine, start:end] = CLOSED
    return closed


def _rings(group: Ints) -> Ints:
    """For each member, the next of its group; and for the last, the first."""
    listed = group.argsort(kind="stable")
    groups, ring = group[listed], np.empty(len(group), np.int64)
    goes_on = groups == np.append(groups[1:], NONE)
    ring[listed] = np.where(goes_on, np.roll(listed, -1), listed[groups.searchsorted(groups)])
    return ring

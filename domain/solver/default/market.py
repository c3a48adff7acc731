"""A market for machine time, in which each batch buys its cheapest way through the shop.

Time is cut into slots, and each slot of each machine has a price. Batches may overlap, at a fine, and a slot's price
rises for as long as they do. This is an augmented Lagrangian relaxation of machine capacity. It settles which batches
should give way to which, over the whole plan at once, and that is what small moves are slowest to find. Slots are too
coarse for a finished plan: only machines and sequences are taken from here.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.solver.archive import BEST
from domain.solver.default.aim import Aim, usual_weight
from domain.solver.floor import END, START, Floor
from domain.solver.ground import Ground
from domain.solver.objectives import EXPEDITED, HOUR, MACHINE_CHANGE, MAKESPAN, SCHEME, TARDINESS
from domain.solver.problem import NONE, Floats, Ints, Problem

Costs = NDArray[np.float32]  # Half the width of a float is twice the speed.

FINEST, COARSEST = 8, 2  # slots in a mean duration
CLOSED = 300.0  # the price of a slot in a window
LATENESS = 30.0  # the most that a slot of lateness costs, where a slot of shift costs 1
URGENCY = 5.0  # and so many times more for an expedited delivery
HINT = 0.1  # what a slot of shift costs when only the dates count
CELLS = 15  # An evaluation takes as long as pricing so many slots for each operation.


class Market(NamedTuple):
    """Times are in slots from the first moment at which any work can start."""

    length: Ints  # [batches, machines]; 0 where the machine is not eligible
    shortest: Ints  # [stages, batches]; 0 where the stage is skipped
    head: Ints  # [stages + 1, batches]; the earliest arrival. The last row is the earliest completion
    previous: Floats  # [stages, batches]; the start in the running plan
    machine_change: float  # as a shift of so many slots
    closed: Costs  # [machines, slots]; CLOSED or 0
    price: Costs  # [machines, slots]
    users: Costs  # [machines, slots]
    toll: Costs  # [machines, slots + 1]; what one more user would pay for all slots before this one
    machine: Ints  # [stages, batches]; what each batch has bought, or NONE
    start: Ints  # [stages, batches]
    completion: Ints  # [batches]
    turns: Ints  # [batches]; the order in which they bid
    cheapest: Costs  # [stages + 1, slots + 1]; to reach the stage at most so many slots after `head`
    starting: Costs  # [stages, slots + 1]; the same with the cost of starting just then
    origin: int  # in milliseconds
    slot: float  # in milliseconds


class Terms(NamedTuple):
    """What the batches mind, as costs for each slot."""

    due: Floats  # [batches]
    lateness: Floats  # [batches]
    horizon: float  # the end of the plan
    overrun: float  # past it
    shift: float  # from the previous start


def terms_for(ground: Ground, market: Market, aim: Aim) -> Terms:
    """The aim's weights, drawn closer together: prices would take too many rounds to rise to the real ones."""
    targets, weights = ground.targets, aim.weights
    steadying = aim.focus == SCHEME
    dearest = LATENESS / usual_weight(ground)
    ordinary = min(dearest, weights[TARDINESS] / weights[SCHEME]) if steadying else dearest
    if aim.focus == EXPEDITED:
        ordinary /= URGENCY
    lateness = targets.weight * np.where(targets.expedited > 0, URGENCY * dearest, ordinary)
    return Terms(
        due=((np.maximum(targets.due, targets.fixed_completion) - market.origin) / market.slot)[targets.delivery],
        lateness=lateness[targets.delivery],
        horizon=(aim.allowance[MAKESPAN] * HOUR - market.origin) / market.slot,
        overrun=LATENESS * bool(aim.allowance[MAKESPAN]),
        shift=1.0 if steadying else HINT,
    )


def round_cost(market: Market) -> int:
    """In evaluations, of a round in which each batch bids once."""
    widths = market.price.shape[1] - market.head[-1]
    return 4 + int((market.length > 0).sum(axis=1) @ widths / (CELLS * np.count_nonzero(market.shortest)))


def open_market(problem: Problem, ground: Ground, evaluations: float) -> Market | None:
    """With the finest slots at which a round takes at most about `evaluations`; None if even coarse ones take more."""
    floor, origin = ground.floor, int(problem.ready.min())
    best, previous = ground.archive.start[BEST] * (floor.shortest > 0), ground.targets.previous_start
    span = int(max(best.max(), previous.max(), origin) + 2 * floor.duration.max()) - origin
    choices = np.count_nonzero(floor.duration) / np.count_nonzero(floor.shortest)
    slot = max(floor.mean_duration / FINEST, span * choices / (CELLS * max(evaluations, 1)))
    if slot > floor.mean_duration / COARSEST:
        return None
    slot = max(slot, float(np.gcd.reduce(floor.duration.ravel())))

    def slots(times: Ints | Floats) -> Ints:
        return np.round(times / slot).astype(np.int64).clip(0)

    length = np.where(floor.duration > 0, slots(floor.duration + _usual_changeovers(floor)).clip(1), 0)
    least = np.minimum.reduceat(np.where(length > 0, length, length.max()), floor.stage_first[:-1], axis=1).T
    shortest = np.ascontiguousarray(least * (floor.shortest > 0))
    head = np.vstack((slots(problem.ready - origin), shortest + slots(floor.lag))).cumsum(axis=0)
    count = int(max(span / slot, head.max() + length.max())) + 1
    closed = np.zeros((len(floor.machine_ready), count), np.float32)
    for machine, ready in enumerate(slots(floor.machine_ready - origin)):
        closed[machine, :ready] = CLOSED
        for window in slots(floor.windows[floor.window_first[machine] : floor.window_first[machine + 1]] - origin):
            closed[machine, window[START] : window[END]] = CLOSED
    stages, batches = shortest.shape
    return Market(
        length=length,
        shortest=shortest,
        head=head,
        previous=(ground.targets.previous_start - origin) / slot,
        machine_change=MACHINE_CHANGE * HOUR / slot,
        closed=closed,
        price=np.zeros_like(closed),
        users=np.zeros_like(closed),
        toll=np.zeros((len(closed), count + 1), np.float32),
        machine=np.full((stages, batches), NONE, np.int64),
        start=np.zeros((stages, batches), np.int64),
        completion=np.zeros(batches, np.int64),
        turns=np.arange(batches),
        cheapest=np.zeros((stages + 1, count + 1), np.float32),
        starting=np.zeros((stages, count + 1), np.float32),
        origin=origin,
        slot=slot,
    )


def _usual_changeovers(floor: Floor) -> Floats:
    """[batches, machines]; half the mean changeover to the batch's family, since good sequences avoid the long ones."""
    present = np.bincount(floor.family, minlength=floor.changeover.shape[1]) / len(floor.family)
    by_stage = 0.5 * (present @ floor.changeover)[:, floor.family]
    return np.repeat(by_stage.T, np.diff(floor.stage_first), axis=1)

"""The random changes that annealing tries."""

from domain.solver.chance import Random, below, near, uniform
from domain.solver.default.reinsertion import reinsert
from domain.solver.default.sequences import list_at, position_of, shift
from domain.solver.floor import Floor
from domain.solver.jit import inlined, routine
from domain.solver.objectives import Targets
from domain.solver.problem import NONE, Ints
from domain.solver.wolf import Wolf

# The kinds of change to the sequences, as upper ends of their shares of [0, 1). The rest are shifts.
EXCHANGE_TAILS, REASSIGN, REINSERT, RESTORE, SWAP = 0.2, 0.27, 0.52, 0.67, 0.87
FAR = 0.15  # the share of them that reach beyond a batch's neighbours in time
TO_THE_END = 0.45  # the chance that one extends to the first stage, and the chance that it extends to the last


@inlined
def change_order(order: Ints, random: Random) -> None:
    """Move a batch in the first-stage order, or swap two; near by or anywhere."""
    one = below(random, len(order))
    other = near(random, one, len(order) if uniform(random) < 0.5 else 6, len(order))
    if uniform(random) < 0.5:
        shift(order, one, other)
    else:
        order[one], order[other] = order[other], order[one]


@routine
def change_sequences(floor: Floor, targets: Targets, wolf: Wolf, random: Random) -> int:
    """Change one stage or a run of stages, and return the first of them."""
    stages, batches = wolf.sequence.shape
    stage, position = below(random, stages), below(random, batches)
    reach = batches if uniform(random) < FAR else 2 * (floor.stage_first[stage + 1] - floor.stage_first[stage])
    place = near(random, position, reach, batches)
    batch, other = wolf.sequence[stage, position], wolf.sequence[stage, place]
    kind, variant = uniform(random), below(random, 3)
    if kind < REASSIGN:
        machine = _other_machine(floor, wolf, random, stage, batch)
        if kind < EXCHANGE_TAILS:
            _exchange_tails(
                floor,
                wolf,
                stage,
                position,
                batches if variant else position + 1 + below(random, batches // 2),
                machine,
            )
        else:
            wolf.choice[stage, batch] = machine
            shift(wolf.sequence[stage], position, position if variant else place)
        return stage
    first = 0 if uniform(random) < TO_THE_END else stage
    if kind < REINSERT:
        reinsert(floor, targets, wolf, random, batch, first, wolf.start[first, other] if variant else 0)
        return first
    for index in range(first, stages if uniform(random) < TO_THE_END else stage + 1):
        if kind < RESTORE and targets.rescheduling:
            _restore(floor, targets, wolf, index, batch)
        elif wolf.machine[index, batch] == NONE or wolf.machine[index, other] == NONE:
            continue
        elif kind < SWAP:
            _swap(floor, wolf, index, batch, other)
        else:
            _pass(floor, wolf, index, batch, other, place > position, variant)
    return first


@inlined
def _other_machine(floor: Floor, wolf: Wolf, random: Random, stage: int, batch: int) -> int:
    """NONE if the one drawn is not eligible."""
    first = floor.stage_first[stage]
    count = floor.stage_first[stage + 1] - first
    machine = first + near(random, max(0, wolf.machine[stage, batch] - first), count, count)
    return machine if floor.duration[batch, machine] > 0 else NONE


@inlined
def _exchange_tails(floor: Floor, wolf: Wolf, stage: int, position: int, end: int, theirs: int) -> None:
    """The machine at `position` and another exchange all their work from there up to `end`."""
    ours = wolf.machine[stage, wolf.sequence[stage, position]]
    if ours != NONE and theirs != NONE:
        for batch in wolf.sequence[stage, position:end]:
            machine = wolf.machine[stage, batch]
            opposite = theirs if machine == ours else ours if machine == theirs else NONE
            if opposite != NONE and floor.duration[batch, opposite] > 0:
                wolf.choice[stage, batch] = opposite


@inlined
def _restore(floor: Floor, targets: Targets, wolf: Wolf, stage: int, batch: int) -> None:
    """Put an operation back on its previous machine, at the place of its previous start."""
    machine = targets.previous_machine[stage, batch]
    if machine != NONE and floor.duration[batch, machine] > 0:
        wolf.choice[stage, batch] = machine
        list_at(wolf, stage, batch, targets.previous_start[stage, batch])


@inlined
def _swap(floor: Floor, wolf: Wolf, stage: int, batch: int, other: int) -> None:
    """The two take each other's places, and machines if they can."""
    sequence, ours, theirs = wolf.sequence[stage], wolf.machine[stage, batch], wolf.machine[stage, other]
    one, two = position_of(sequence, batch), position_of(sequence, other)
    sequence[one], sequence[two] = other, batch
    if floor.duration[batch, theirs] > 0 and floor.duration[other, ours] > 0:
        wolf.choice[stage, batch], wolf.choice[stage, other] = theirs, ours


@inlined
def _pass(floor: Floor, wolf: Wolf, stage: int, batch: int, other: int, later: bool, variant: int) -> None:
    """List the batch just beyond the other. By `variant` it takes the quickest machine, the other's, or its own."""
    sequence = wolf.sequence[stage]
    source, target = position_of(sequence, batch), position_of(sequence, other)
    if (target > source) == later:
        shift(sequence, source, target)
    if variant == 0:
        wolf.choice[stage, batch] = NONE
    elif variant == 1 and floor.duration[batch, wolf.machine[stage, other]] > 0:
        wolf.choice[stage, batch] = wolf.machine[stage, other]

"""Random changes to a wolf. Each returns the first stage that has to be placed again."""

from domain.solver.chance import Random, below, near, uniform
from domain.solver.floor import Floor
from domain.solver.jit import inlined, routine
from domain.solver.objectives import Targets
from domain.solver.problem import NONE, Ints
from domain.solver.wolf import Wolf


@inlined
def shift(sequence: Ints, source: int, target: int) -> None:
    batch, step = sequence[source], 1 if target > source else -1
    while source != target:
        sequence[source] = sequence[source + step]
        source += step
    sequence[target] = batch


@inlined
def _position_of(sequence: Ints, batch: int) -> int:
    position = 0
    while sequence[position] != batch:
        position += 1
    return position


@routine
def change_order(wolf: Wolf, random: Random) -> int:
    """Move a batch in the first-stage order, or swap two."""
    order = wolf.sequence[0]
    one = below(random, len(order))
    other = near(random, one, len(order) if uniform(random) < 0.5 else 6, len(order))
    for stage in range(len(wolf.sequence)):  # They were made for the batch's old neighbours.
        wolf.choice[stage, order[one]], wolf.bias[stage, order[one]] = NONE, 0
    if uniform(random) < 0.5:
        shift(order, one, other)
    else:
        order[one], order[other] = order[other], order[one]
    return 0


@routine
def override_rule(floor: Floor, wolf: Wolf, random: Random) -> int:
    """Make one exception to the dispatching rule, or take one back."""
    stages, batches = wolf.sequence.shape
    stage, position = below(random, stages), below(random, batches)
    batch = wolf.sequence[stage, position]
    if wolf.choice[stage, batch] != NONE or wolf.bias[stage, batch] != 0:
        wolf.choice[stage, batch], wolf.bias[stage, batch] = NONE, 0
    elif stage == 0 or uniform(random) < (0.1 if floor.identical[stage] else 0.5):
        wolf.choice[stage, batch] = _other_machine(floor, wolf, random, stage, batch)
    else:
        place = near(random, position, 2, batches)
        other = wolf.sequence[stage, place]
        gap = wolf.arrival[stage, other] + wolf.bias[stage, other] - wolf.arrival[stage, batch]
        wolf.bias[stage, batch] = gap + (1 if place > position else -1) * (1 + floor.mean_duration // 16)
    return stage


@inlined
def _other_machine(floor: Floor, wolf: Wolf, random: Random, stage: int, batch: int) -> int:
    first = floor.stage_first[stage]
    count = floor.stage_first[stage + 1] - first
    machine = first + near(random, max(0, wolf.machine[stage, batch] - first), count, count)
    return machine if floor.duration[batch, machine] > 0 else NONE


@routine
def change_sequences(floor: Floor, targets: Targets, wolf: Wolf, random: Random) -> int:
    """Move one batch, or swap two, at one stage or over a run of stages."""
    stages, batches = wolf.sequence.shape
    stage, position = below(random, stages), below(random, batches)
    reach = batches if uniform(random) < 0.15 else 2 * (floor.stage_first[stage + 1] - floor.stage_first[stage])
    place = near(random, position, reach, batches)
    batch, other = wolf.sequence[stage, position], wolf.sequence[stage, place]
    first = 0 if uniform(random) < 0.35 else stage
    last = stages if uniform(random) < 0.35 else stage + 1
    kind = uniform(random)
    if kind < 0.1:
        _exchange_tails(floor, wolf, stage, position, _other_machine(floor, wolf, random, stage, batch))
        return stage
    if kind < 0.2:
        wolf.choice[stage, batch] = _other_machine(floor, wolf, random, stage, batch)
        if uniform(random) < 0.5:
            shift(wolf.sequence[stage], position, place)
        return stage
    machines = below(random, 3)
    for stage in range(first, last):
        sequence = wolf.sequence[stage]
        if kind < 0.3 and targets.rescheduling:
            _restore(floor, targets, wolf, stage, batch)
        elif kind < 0.65:
            _swap(floor, wolf, stage, batch, other)
        elif wolf.machine[stage, other] != NONE:
            source, target = _position_of(sequence, batch), _position_of(sequence, other)
            if (target > source) == (place > position):
                shift(sequence, source, target)
            if machines == 0:
                wolf.choice[stage, batch] = NONE
            elif machines == 1 and floor.duration[batch, wolf.machine[stage, other]] > 0:
                wolf.choice[stage, batch] = wolf.machine[stage, other]
    return first


@inlined
def _swap(floor: Floor, wolf: Wolf, stage: int, batch: int, other: int) -> None:
    """The two take each other's places, and machines if they can."""
    sequence, ours, theirs = wolf.sequence[stage], wolf.machine[stage, batch], wolf.machine[stage, other]
    if ours != NONE and theirs != NONE:
        one, two = _position_of(sequence, batch), _position_of(sequence, other)
        sequence[one], sequence[two] = other, batch
        if floor.duration[batch, theirs] > 0 and floor.duration[other, ours] > 0:
            wolf.choice[stage, batch], wolf.choice[stage, other] = theirs, ours


@inlined
def _exchange_tails(floor: Floor, wolf: Wolf, stage: int, position: int, theirs: int) -> None:
    """The machine at `position` and another exchange all their work from there on."""
    ours = wolf.machine[stage, wolf.sequence[stage, position]]
    if ours != NONE and theirs != NONE:
        for batch in wolf.sequence[stage, position:]:
            machine = wolf.machine[stage, batch]
            if (machine in (ours, theirs)) and floor.duration[batch, ours + theirs - machine] > 0:
                wolf.choice[stage, batch] = ours + theirs - machine


@inlined
def _restore(floor: Floor, targets: Targets, wolf: Wolf, stage: int, batch: int) -> None:
    """Put an operation back on its previous machine, at the place of its previous start."""
    machine, sequence = targets.previous_machine[stage, batch], wolf.sequence[stage]
    if machine != NONE and floor.duration[batch, machine] > 0:
        wolf.choice[stage, batch] = machine
        earlier = 0
        for other in sequence:
            earlier += other != batch and wolf.start[stage, other] < targets.previous_start[stage, batch]
        shift(sequence, _position_of(sequence, batch), earlier)

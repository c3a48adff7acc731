"""Moving a batch within one stage's sequence."""

from domain.solver.jit import inlined, routine
from domain.solver.problem import Ints
from domain.solver.wolf import Wolf


@routine
def shift(sequence: Ints, source: int, target: int) -> None:
    batch, step = sequence[source], 1 if target > source else -1
    while source != target:
        sequence[source] = sequence[source + step]
        source += step
    sequence[target] = batch


@inlined
def position_of(sequence: Ints, batch: int) -> int:
    position = 0
    while sequence[position] != batch:
        position += 1
    return position


@inlined
def list_at(wolf: Wolf, stage: int, batch: int, time: int) -> None:
    """List the batch after all that start before `time`, in a sequence that is in order of start."""
    sequence, earlier = wolf.sequence[stage], 0
    for other in range(len(sequence)):
        earlier += (other != batch) & (wolf.start[stage, other] < time)
    shift(sequence, position_of(sequence, batch), earlier)

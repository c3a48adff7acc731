"""The random changes to the machines' queues that annealing tries."""

from domain.solver.chance import below, near, uniform
from domain.solver.default.queues import Queues, position_at, position_of, relocate, span
from domain.solver.default.reinsertion import reinsert
from domain.solver.floor import NEVER, Floor
from domain.solver.ground import Ground
from domain.solver.jit import copy_rows, inlined, natural
from domain.solver.problem import NONE, Ints

# The kinds of change, as upper ends of their shares of [0, 1). The rest let one batch pass another.
EXCHANGE_RUNS, REASSIGN, RELOCATE, REINSERT, RESTORE, SWAP = 0.17, 0.25, 0.33, 0.5, 0.6, 0.88
FAR = 0.15  # the share of them that reach beyond a batch's neighbours in time
TO_THE_END, NO_FURTHER = 0.4, 0.85  # how far one extends over the stages, each way; the rest go part of the way
LONGEST_RUN = 4.0  # in mean durations, unless it goes on to the end of the queue


@inlined
def change_queues(ground: Ground, queues: Queues) -> tuple[int, int]:
    """Change a run of stages. Returns its first and one past its last, which are equal if nothing was changed."""
    floor, random, wolf = ground.floor, ground.random, queues.wolf
    stages, batches = wolf.sequence.shape
    stage, batch = natural(below(random, stages)), natural(below(random, batches))
    ours = wolf.machine[stage, batch]
    if ours == NONE:
        return stage, stage
    kind, lowest, time = uniform(random), floor.stage_first[stage], wolf.start[stage, batch]
    count = floor.stage_first[stage + 1] - lowest
    if kind < REASSIGN and count > 1:
        theirs = natural(lowest + near(random, ours - lowest, count, count))
        if floor.duration[batch, theirs] == 0:
            return stage, stage
        if kind < EXCHANGE_RUNS:
            _exchange_runs(ground, queues, stage, batch, theirs)
        else:
            relocate(queues, stage, batch, theirs, position_at(queues, stage, theirs, time + below(random, 2)))
        return stage, stage + 1
    other = _neighbour(ground, queues, stage, batch, natural(lowest + below(random, count)))
    if other == NONE:
        return stage, stage
    later = wolf.start[stage, other] > time
    if kind < RELOCATE:
        _pass(floor, queues, stage, batch, other, later, True)
        return stage, stage + 1
    first = stage - _extent(ground, stage)
    if kind < REINSERT:
        reinsert(ground, queues, batch, first, wolf.start[first, other] if below(random, 3) else 0)
        return first, stages
    last, joining = stage + 1 + _extent(ground, stages - 1 - stage), below(random, 3) == 0
    for index in range(natural(first), last):
        if wolf.machine[index, batch] == NONE:
            continue
        if kind < RESTORE and ground.targets.rescheduling:
            _restore(ground, queues, index, batch)
        elif wolf.machine[index, other] == NONE:
            continue
        elif kind < SWAP:
            _swap(floor, queues, index, batch, other)
        else:
            _pass(floor, queues, index, batch, other, later, joining)
    return first, last


@inlined
def _extent(ground: Ground, most: int) -> int:
    draw = uniform(ground.random)
    return most if draw < TO_THE_END else 0 if draw < NO_FURTHER else below(ground.random, most + 1)


@inlined
def _neighbour(ground: Ground, queues: Queues, stage: int, batch: int, machine: int) -> int:
    """Another batch in the machine's queue, most often one of the four that are nearest in time; or NONE."""
    begin, end = span(queues, stage, machine)
    own = queues.wolf.machine[stage, batch] == machine
    if end - begin == own:
        return NONE
    middle = position_at(queues, stage, machine, queues.wolf.start[stage, batch])
    if uniform(ground.random) >= FAR:
        begin, end = max(begin, middle - 2), min(end, middle + 2 + own)
    position = begin + below(ground.random, end - begin - own)
    return natural(queues.wolf.sequence[stage, natural(position + (own & (position >= middle)))])


@inlined
def _exchange_runs(ground: Ground, queues: Queues, stage: int, batch: int, theirs: int) -> None:
    """The batch's machine and another exchange their work from about its start on, for a while or to the end."""
    floor, wolf, random = ground.floor, queues.wolf, ground.random
    ours, time = wolf.machine[stage, batch], wolf.start[stage, batch]
    until = NEVER if below(random, 2) else time + 1 + int(uniform(random) * LONGEST_RUN * floor.mean_duration)
    since = time - int((uniform(random) - 0.25) * floor.mean_duration)
    own = _run(floor, queues, stage, ours, theirs, position_of(queues, stage, batch), until)
    other = _run(floor, queues, stage, theirs, ours, position_at(queues, stage, theirs, since), until)
    (left, left_end), (right, right_end) = (own, other) if ours < theirs else (other, own)
    sequence, was = wolf.sequence[stage], ground.scratch.per_batch
    copy_rows(sequence, was, left, right_end)
    position = _append(sequence, left, was, right, right_end)
    _append(sequence, _append(sequence, position, was, left_end, right), was, left, left_end)
    for moved in was[own[0] : own[1]]:
        wolf.machine[stage, natural(moved)] = theirs
    for moved in was[other[0] : other[1]]:
        wolf.machine[stage, natural(moved)] = ours
    for between in range(natural(min(ours, theirs) + stage + 1), natural(max(ours, theirs) + stage + 1)):
        queues.first[between] += right_end - right - (left_end - left)


@inlined
def _run(floor: Floor, queues: Queues, stage: int, machine: int, taker: int, begin: int, until: int) -> tuple[int, int]:
    """The positions from `begin` on of batches that start before `until`, up to the first that `taker` cannot run."""
    end, last = begin, span(queues, stage, machine)[1]
    while end < last:
        batch = natural(queues.wolf.sequence[stage, natural(end)])
        if queues.wolf.start[stage, batch] >= until or floor.duration[batch, natural(taker)] == 0:
            break
        end += 1
    return begin, end


@inlined
def _append(sequence: Ints, position: int, source: Ints, begin: int, end: int) -> int:
    for offset in range(end - begin):
        sequence[natural(position + offset)] = source[natural(begin + offset)]
    return position + end - begin


@inlined
def _restore(ground: Ground, queues: Queues, stage: int, batch: int) -> None:
    """Put an operation back on its previous machine, at the place of its previous start."""
    machine, start = ground.targets.previous_machine[stage, batch], ground.targets.previous_start[stage, batch]
    if machine != NONE and ground.floor.duration[batch, machine] > 0:
        relocate(queues, stage, batch, machine, position_at(queues, stage, machine, start))


@inlined
def _swap(floor: Floor, queues: Queues, stage: int, batch: int, other: int) -> None:
    """The two take each other's places; or only each other's times, if one cannot run on the other's machine."""
    wolf = queues.wolf
    ours, theirs = natural(wolf.machine[stage, batch]), natural(wolf.machine[stage, other])
    if floor.duration[batch, theirs] > 0 and floor.duration[other, ours] > 0:
        one, two = position_of(queues, stage, batch), position_of(queues, stage, other)
        wolf.sequence[stage, one], wolf.sequence[stage, two] = other, batch
        wolf.machine[stage, batch], wolf.machine[stage, other] = theirs, ours
    else:
        relocate(queues, stage, batch, ours, position_at(queues, stage, ours, wolf.start[stage, other]))
        relocate(queues, stage, other, theirs, position_at(queues, stage, theirs, wolf.start[stage, batch]))


@inlined
def _pass(floor: Floor, queues: Queues, stage: int, batch: int, other: int, later: bool, joining: bool) -> None:
    """Move the batch just beyond the other in time: on its own machine or, if `joining`, on the other's."""
    wolf = queues.wolf
    machine, time = natural(wolf.machine[stage, other]), wolf.start[stage, other]
    if not joining or floor.duration[batch, machine] == 0:
        machine = natural(wolf.machine[stage, batch])
    if (time >= wolf.start[stage, batch]) != later:
        time = wolf.start[stage, batch]
    relocate(queues, stage, batch, machine, position_at(queues, stage, machine, time + later))

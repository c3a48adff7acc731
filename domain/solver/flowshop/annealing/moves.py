"""The neighbourhood of sequence annealing: random changes to the machines' queues."""

from domain.solver.flowshop.annealing.reinsertion import reinsert
from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.instance import NEVER, Instance
from domain.solver.flowshop.queues import Queues, position_at, position_of, relocate, span
from domain.solver.jit import copy_rows, inlined, natural
from domain.solver.problem import NONE, Ints
from domain.solver.random_numbers import below, near, uniform

# The kinds of change, as upper ends of their shares of [0, 1). The rest let one batch pass another.
EXCHANGE_RUNS, REASSIGN, RELOCATE, REINSERT, RESTORE, SWAP = 0.17, 0.25, 0.33, 0.5, 0.6, 0.88
FAR = 0.15  # the share of them that reach beyond a batch's neighbours in time
TO_THE_END, NO_FURTHER = 0.4, 0.85  # how far one extends over the stages, each way; the rest go part of the way
LONGEST_RUN = 4.0  # in mean durations, unless it goes on to the end of the queue


@inlined
def change_queues(context: SearchContext, queues: Queues) -> tuple[int, int]:
    """Change a run of stages. Returns its first and one past its last, which are equal if nothing was changed."""
    instance, random, solution = context.instance, context.random, queues.solution
    stages, batches = solution.sequence.shape
    stage, batch = natural(below(random, stages)), natural(below(random, batches))
    ours = solution.machine[stage, batch]
    if ours == NONE:
        return stage, stage
    kind, lowest, time = uniform(random), instance.stage_first[stage], solution.start[stage, batch]
    count = instance.stage_first[stage + 1] - lowest
    if kind < REASSIGN and count > 1:
        theirs = natural(lowest + near(random, ours - lowest, count, count))
        if instance.duration[batch, theirs] == 0:
            return stage, stage
        if kind < EXCHANGE_RUNS:
            _exchange_runs(context, queues, stage, batch, theirs)
        else:
            relocate(queues, stage, batch, theirs, position_at(queues, stage, theirs, time + below(random, 2)))
        return stage, stage + 1
    other = _neighbour(context, queues, stage, batch, natural(lowest + below(random, count)))
    if other == NONE:
        return stage, stage
    later = solution.start[stage, other] > time
    if kind < RELOCATE:
        _pass(instance, queues, stage, batch, other, later, True)
        return stage, stage + 1
    first = stage - _extent(context, stage)
    if kind < REINSERT:
        reinsert(context, queues, batch, first, solution.start[first, other] if below(random, 3) else 0)
        return first, stages
    last, joining = stage + 1 + _extent(context, stages - 1 - stage), below(random, 3) == 0
    for index in range(natural(first), last):
        if solution.machine[index, batch] == NONE:
            continue
        if kind < RESTORE and context.targets.rescheduling:
            _restore(context, queues, index, batch)
        elif solution.machine[index, other] == NONE:
            continue
        elif kind < SWAP:
            _swap(instance, queues, index, batch, other)
        else:
            _pass(instance, queues, index, batch, other, later, joining)
    return first, last


@inlined
def _extent(context: SearchContext, most: int) -> int:
    draw = uniform(context.random)
    return most if draw < TO_THE_END else 0 if draw < NO_FURTHER else below(context.random, most + 1)


@inlined
def _neighbour(context: SearchContext, queues: Queues, stage: int, batch: int, machine: int) -> int:
    """Another batch in the machine's queue, most often one of the four that are nearest in time; or NONE."""
    begin, end = span(queues, stage, machine)
    own = queues.solution.machine[stage, batch] == machine
    if end - begin == own:
        return NONE
    middle = position_at(queues, stage, machine, queues.solution.start[stage, batch])
    if uniform(context.random) >= FAR:
        begin, end = max(begin, middle - 2), min(end, middle + 2 + own)
    position = begin + below(context.random, end - begin - own)
    return natural(queues.solution.sequence[stage, natural(position + (own & (position >= middle)))])


@inlined
def _exchange_runs(context: SearchContext, queues: Queues, stage: int, batch: int, theirs: int) -> None:
    """The batch's machine and another exchange their work from about its start on, for a while or to the end."""
    instance, solution, random = context.instance, queues.solution, context.random
    ours, time = solution.machine[stage, batch], solution.start[stage, batch]
    until = NEVER if below(random, 2) else time + 1 + int(uniform(random) * LONGEST_RUN * instance.mean_duration)
    since = time - int((uniform(random) - 0.25) * instance.mean_duration)
    own = _run(instance, queues, stage, ours, theirs, position_of(queues, stage, batch), until)
    other = _run(instance, queues, stage, theirs, ours, position_at(queues, stage, theirs, since), until)
    (left, left_end), (right, right_end) = (own, other) if ours < theirs else (other, own)
    sequence, was = solution.sequence[stage], context.scratch.per_batch
    copy_rows(sequence, was, left, right_end)
    position = _append(sequence, left, was, right, right_end)
    _append(sequence, _append(sequence, position, was, left_end, right), was, left, left_end)
    for moved in was[own[0] : own[1]]:
        solution.machine[stage, natural(moved)] = theirs
    for moved in was[other[0] : other[1]]:
        solution.machine[stage, natural(moved)] = ours
    for between in range(natural(min(ours, theirs) + stage + 1), natural(max(ours, theirs) + stage + 1)):
        queues.first[between] += right_end - right - (left_end - left)


@inlined
def _run(
    instance: Instance, queues: Queues, stage: int, machine: int, taker: int, begin: int, until: int
) -> tuple[int, int]:
    """The positions from `begin` on of batches that start before `until`, up to the first that `taker` cannot run."""
    end, last = begin, span(queues, stage, machine)[1]
    while end < last:
        batch = natural(queues.solution.sequence[stage, natural(end)])
        if queues.solution.start[stage, batch] >= until or instance.duration[batch, natural(taker)] == 0:
            break
        end += 1
    return begin, end


@inlined
def _append(sequence: Ints, position: int, source: Ints, begin: int, end: int) -> int:
    for offset in range(end - begin):
        sequence[natural(position + offset)] = source[natural(begin + offset)]
    return position + end - begin


@inlined
def _restore(context: SearchContext, queues: Queues, stage: int, batch: int) -> None:
    """Put an operation back on its previous machine, at the place of its previous start."""
    machine, start = context.targets.previous_machine[stage, batch], context.targets.previous_start[stage, batch]
    if machine != NONE and context.instance.duration[batch, machine] > 0:
        relocate(queues, stage, batch, machine, position_at(queues, stage, machine, start))


@inlined
def _swap(instance: Instance, queues: Queues, stage: int, batch: int, other: int) -> None:
    """The two take each other's places; or only each other's times, if one cannot run on the other's machine."""
    solution = queues.solution
    ours, theirs = natural(solution.machine[stage, batch]), natural(solution.machine[stage, other])
    if instance.duration[batch, theirs] > 0 and instance.duration[other, ours] > 0:
        one, two = position_of(queues, stage, batch), position_of(queues, stage, other)
        solution.sequence[stage, one], solution.sequence[stage, two] = other, batch
        solution.machine[stage, batch], solution.machine[stage, other] = theirs, ours
    else:
        relocate(queues, stage, batch, ours, position_at(queues, stage, ours, solution.start[stage, other]))
        relocate(queues, stage, other, theirs, position_at(queues, stage, theirs, solution.start[stage, batch]))


@inlined
def _pass(instance: Instance, queues: Queues, stage: int, batch: int, other: int, later: bool, joining: bool) -> None:
    """Move the batch just beyond the other in time: on its own machine or, if `joining`, on the other's."""
    solution = queues.solution
    machine, time = natural(solution.machine[stage, other]), solution.start[stage, other]
    if not joining or instance.duration[batch, machine] == 0:
        machine = natural(solution.machine[stage, batch])
    if (time >= solution.start[stage, batch]) != later:
        time = solution.start[stage, batch]
    relocate(queues, stage, batch, machine, position_at(queues, stage, machine, time + later))

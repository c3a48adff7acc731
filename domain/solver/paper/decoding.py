"""The time-driven two-stage decoding (section 4.2.1)."""

import numpy as np

from domain.solver.archive import offer
from domain.solver.floor import NEVER, Floor, integers, machines_of
from domain.solver.ground import Ground, new_ground
from domain.solver.jit import copy_rows, inlined, kernel, natural
from domain.solver.objectives import SCHEME, scheme_deviation, score_completions
from domain.solver.paper.encoding import JOBS, MACHINES, Genes, genes_of, machine_of
from domain.solver.placement import AS_GIVEN, place
from domain.solver.problem import NONE, Floats, Ints, Problem, Search
from domain.solver.wolf import Scratch, Wolf

LOOK_AHEAD = 300  # operations of one machine; it keeps the cost linear in a very large shop
OFFSET_BITS = LOOK_AHEAD.bit_length()


class Decoder:
    """The paper's decoder on its own, so that other algorithms can be compared on it."""

    def __init__(self, problem: Problem) -> None:
        self._ground = new_ground(problem, Search(front_size=1))
        self._genes = genes_of(self._ground.floor)
        self.batches = self._genes.batch  # [operations]; a job layer is any permutation of this
        self.options = np.diff(self._genes.option_first)  # [operations]; a machine gene is in [0, options)

    def score(self, jobs: Ints, machines: Ints) -> Floats:
        """Scores [codes, 6], in the order of `Scores`, of the two layers, each [codes, operations]."""
        if (np.sort(jobs) != self.batches).any() or (machines < 0).any() or (machines >= self.options).any():
            raise ValueError("a job layer must be a permutation of `batches`, and a machine gene below `options`")
        scores = np.empty((len(jobs), 6))
        evaluate(self._ground, self._genes, integers(np.stack((jobs, machines), axis=1)), scores)
        return scores


@kernel
def evaluate(ground: Ground, genes: Genes, codes: Ints, scores: Floats) -> None:
    """Decode `codes` [wolves, 2, operations] into `scores` [wolves, 6], and offer each plan to the archive."""
    floor, wolf, scratch = ground.floor, ground.wolf, ground.scratch
    for row in range(len(codes)):
        _read_code(floor, genes, codes[row], wolf, scratch)
        for stage in range(len(wolf.sequence)):
            if stage > 0:
                _shortest_completion_first(floor, wolf, scratch, stage)
            place(floor, wolf, scratch, stage, stage + 1, AS_GIVEN, 0)
        score_completions(ground.targets, wolf.arrival[-1], scratch.per_delivery, wolf.scores)
        wolf.scores[SCHEME] = scheme_deviation(ground.targets, wolf)
        copy_rows(wolf.scores, scores[row], 0, len(wolf.scores))
        offer(ground.archive, wolf)


@inlined
def _read_code(floor: Floor, genes: Genes, code: Ints, wolf: Wolf, scratch: Scratch) -> None:
    """The first stage of decoding: each operation's machine, and the basic order at each stage."""
    listed, next_operation = scratch.free, scratch.per_batch  # There are no fewer machines than stages.
    copy_rows(genes.batch_first, next_operation, 0, len(next_operation))
    for stage in range(len(wolf.sequence)):
        listed[stage] = 0
    for gene in code[JOBS]:
        batch = natural(gene)
        operation = natural(next_operation[batch])
        stage = natural(genes.stage[operation])
        wolf.choice[stage, batch] = machine_of(genes, operation, code[MACHINES, operation])
        wolf.sequence[stage, natural(listed[stage])] = batch
        next_operation[batch] += 1
        listed[stage] += 1
    for stage in range(len(wolf.sequence)):
        for batch in range(len(next_operation)):
            if floor.shortest[stage, batch] == 0:
                wolf.sequence[stage, listed[stage]], wolf.choice[stage, batch] = batch, NONE
                listed[stage] += 1


@inlined
def _shortest_completion_first(floor: Floor, wolf: Wolf, scratch: Scratch, stage: int) -> None:
    """The second stage of decoding, which reorders each machine's queue.

    When the next operation in the basic order could start, the one that would be complete first goes instead, of all
    that have arrived by then.
    """
    queue, arrival, duration = scratch.target[stage], scratch.per_batch, scratch.rank
    last = 0
    for machine in machines_of(floor, stage):
        first, free = last, floor.machine_ready[machine]
        last = _gather(wolf, stage, machine, queue, first)
        for position in range(natural(first), last):
            batch = natural(queue[position])
            arrival[position], duration[position] = wolf.arrival[stage, batch], floor.duration[batch, machine]
        for position in range(natural(first), last):
            now, least = max(free, arrival[position]), NEVER
            for offset in range(min(last - position, LOOK_AHEAD)):  # with no branch, so that it is vectorised
                other = natural(position + offset)
                least = min(least, duration[other] << OFFSET_BITS | offset if arrival[other] <= now else NEVER)
            pick = natural(position + (least & (1 << OFFSET_BITS) - 1))
            batch, free = queue[pick], max(free, arrival[pick]) + duration[pick]
            for step in range(pick - position):
                to, source = natural(pick - step), natural(pick - step - 1)
                queue[to], arrival[to], duration[to] = queue[source], arrival[source], duration[source]
            queue[position] = batch
    copy_rows(queue, wolf.sequence[stage], 0, last)


@inlined
def _gather(wolf: Wolf, stage: int, machine: int, queue: Ints, end: int) -> int:
    """List the machine's batches in `queue` from `end` on, and return the new end."""
    for batch in wolf.sequence[stage]:
        if end < len(queue):
            queue[natural(end)] = batch
        end += wolf.choice[stage, natural(batch)] == machine
    return end

"""The time-driven two-stage decoding (section 4.2.1)."""

import numpy as np

from domain.solver.flowshop.context import SearchContext, new_context, offer_solution
from domain.solver.flowshop.instance import NEVER, Instance, integers, machines_of
from domain.solver.flowshop.objectives import scheme_deviation, score_completions
from domain.solver.flowshop.placement import AS_GIVEN, place
from domain.solver.flowshop.solution import Scratch, Solution
from domain.solver.imogwo.encoding import JOBS, MACHINES, Genes, machine_of
from domain.solver.imogwo.vns import Walk, draw_neighbour, judge_neighbour
from domain.solver.jit import copy_rows, inlined, kernel, natural
from domain.solver.problem import NONE, Floats, Ints, Problem, Search
from domain.solver.scores import SCHEME

LOOK_AHEAD = 300  # operations of one machine; it keeps the cost linear in a very large shop
OFFSET_BITS = LOOK_AHEAD.bit_length()


class FlowShopDecoder:
    """The pack's `Decoder` for a flow shop."""

    def __init__(self, context: SearchContext) -> None:
        instance = context.instance
        self._context, self.archive, self.random = context, context.archive, context.random
        # The decoder looks through a queue for each operation, so it is slower in a large shop.
        self.cost = 1 + min(len(instance.duration), 2 * LOOK_AHEAD) / 100
        batch, stage = map(integers, np.nonzero(instance.shortest.T))
        eligible, firsts = instance.duration > 0, instance.stage_first[:-1]
        counts = np.add.reduceat(eligible, firsts, axis=1, dtype=np.int64)[batch, stage]
        self.genes = Genes(
            batch=batch,
            batch_first=integers(np.searchsorted(batch, np.arange(len(eligible) + 1))),
            option_first=integers(np.concatenate(([0], counts.cumsum()))),
            options=integers(np.nonzero(eligible)[1]),
            work=instance.duration[eligible],
        )
        self._stage = stage  # [operations]
        before = eligible.cumsum(axis=1) - eligible
        self._gene_for = before - before[:, firsts.repeat(np.diff(instance.stage_first))]  # [batches, machines]

    def evaluate(self, codes: Ints, scores: Floats) -> None:
        _evaluate(self._context, self.genes, self._stage, codes, scores)

    def encode(self, rows: Ints) -> Ints:
        batch, stage = self.genes.batch, self._stage
        codes = np.empty((len(rows), 2, len(batch)), np.int64)
        codes[:, JOBS] = batch[self.archive.start[rows][:, stage, batch].argsort(axis=1, kind="stable")]
        codes[:, MACHINES] = self._gene_for[batch, self.archive.machine[rows][:, stage, batch]]
        return codes

    def search_neighbourhoods(self, walk: Walk, level: int, first: int, last: int) -> int:
        return _search_neighbourhoods(self._context, self.genes, self._stage, walk, level, first, last)


class CodeScorer:
    """The paper's decoder on its own, so that other algorithms can be compared on it."""

    def __init__(self, problem: Problem) -> None:
        self._decoder = FlowShopDecoder(new_context(problem, Search(front_size=1)))
        self.batches = self._decoder.genes.batch  # [operations]; a job layer is any permutation of this
        self.options = np.diff(self._decoder.genes.option_first)  # [operations]; a machine gene is in [0, options)

    def score(self, jobs: Ints, machines: Ints) -> Floats:
        """Scores [codes, 6], in the order of `Scores`, of the two layers, each [codes, operations]."""
        if (np.sort(jobs) != self.batches).any() or (machines < 0).any() or (machines >= self.options).any():
            raise ValueError("a job layer must be a permutation of `batches`, and a machine gene below `options`")
        scores = np.empty((len(jobs), 6))
        self._decoder.evaluate(integers(np.stack((jobs, machines), axis=1)), scores)
        return scores


@kernel
def _search_neighbourhoods(
    context: SearchContext, genes: Genes, stage_of: Ints, walk: Walk, level: int, first: int, last: int
) -> int:
    for step in range(first, last):
        leader, level = step // walk.steps, level if step % walk.steps else 0
        draw_neighbour(genes, context.random, walk, leader, level, context.scratch.free)
        _evaluate(context, genes, stage_of, walk.codes[-1:], walk.scores[-1:])
        level = judge_neighbour(walk, leader, level, context.archive.axes)
    return level


@kernel
def _evaluate(context: SearchContext, genes: Genes, stage_of: Ints, codes: Ints, scores: Floats) -> None:
    """Decode `codes` [wolves, 2, operations] into `scores` [wolves, 6], and offer each plan to the archive."""
    instance, solution, scratch = context.instance, context.solution, context.scratch
    for row in range(len(codes)):
        _read_code(instance, genes, stage_of, codes[row], solution, scratch)
        for stage in range(len(solution.sequence)):
            if stage > 0:
                _shortest_completion_first(instance, solution, scratch, stage)
            place(instance, solution, scratch, stage, stage + 1, AS_GIVEN, 0)
        score_completions(context.targets, solution.arrival[-1], scratch.per_delivery, solution.scores)
        solution.scores[SCHEME] = scheme_deviation(context.targets, solution)
        copy_rows(solution.scores, scores[row], 0, len(solution.scores))
        offer_solution(context, solution)


@inlined
def _read_code(
    instance: Instance, genes: Genes, stage_of: Ints, code: Ints, solution: Solution, scratch: Scratch
) -> None:
    """The first stage of decoding: each operation's machine, and the basic order at each stage."""
    listed, next_operation = scratch.free, scratch.per_batch  # There are no fewer machines than stages.
    copy_rows(genes.batch_first, next_operation, 0, len(next_operation))
    for stage in range(len(solution.sequence)):
        listed[stage] = 0
    for gene in code[JOBS]:
        batch = natural(gene)
        operation = natural(next_operation[batch])
        stage = natural(stage_of[operation])
        solution.choice[stage, batch] = machine_of(genes, operation, code[MACHINES, operation])
        solution.sequence[stage, natural(listed[stage])] = batch
        next_operation[batch] += 1
        listed[stage] += 1
    for stage in range(len(solution.sequence)):
        for batch in range(len(next_operation)):
            if instance.shortest[stage, batch] == 0:
                solution.sequence[stage, listed[stage]], solution.choice[stage, batch] = batch, NONE
                listed[stage] += 1


@inlined
def _shortest_completion_first(instance: Instance, solution: Solution, scratch: Scratch, stage: int) -> None:
    """The second stage of decoding, which reorders each machine's queue.

    When the next operation in the basic order could start, the one that would be complete first goes instead, of all
    that have arrived by then.
    """
    queue, arrival, duration = scratch.target[stage], scratch.per_batch, scratch.rank
    last = 0
    for machine in machines_of(instance, stage):
        first, free = last, instance.machine_ready[machine]
        last = _gather(solution, stage, machine, queue, first)
        for position in range(natural(first), last):
            batch = natural(queue[position])
            arrival[position], duration[position] = solution.arrival[stage, batch], instance.duration[batch, machine]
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
    copy_rows(queue, solution.sequence[stage], 0, last)


@inlined
def _gather(solution: Solution, stage: int, machine: int, queue: Ints, end: int) -> int:
    """List the machine's batches in `queue` from `end` on, and return the new end."""
    for batch in solution.sequence[stage]:
        if end < len(queue):
            queue[natural(end)] = batch
        end += solution.choice[stage, natural(batch)] == machine
    return end

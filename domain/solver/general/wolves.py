"""The paper's two-layer code on the general kernel: operations are placed in the job layer's order."""

import math
from functools import cache as once

import numpy as np

from domain.solver import cache
from domain.solver.budget import Budget
from domain.solver.general.decoding import decode
from domain.solver.general.jit import kernel
from domain.solver.general.scoring import BREACH, Context, new_context
from domain.solver.general.warming import small_problem
from domain.solver.imogwo.archive import BEST
from domain.solver.imogwo.encoding import JOBS, MACHINES, Genes
from domain.solver.imogwo.pack import Pack
from domain.solver.imogwo.vns import Walk, draw_neighbour, judge_neighbour
from domain.solver.problem import Floats, Ints, Search
from domain.solver.random_numbers import Random
from domain.solver.scores import LATE_ORDERS
from domain.time.units import FOREVER

BREACH_PENALTY = 1000.0  # hours of each objective for each hour of breach beyond the least so far


def run_pack(context: Context, without: frozenset[str], budget: Budget) -> None:
    """`imogwo-paper`. It offers its plans to the context's archive."""
    Pack(GeneralDecoder(context), without).run(budget, lambda: False)


@once
def warm_up() -> None:
    """Compile or load the pack's kernels, which the default algorithm does not use."""
    with cache.compiling("general.wolves"):
        run_pack(new_context(small_problem(), Search()), frozenset(), Budget(300, math.inf, 1e6, None))


class GeneralDecoder:
    """The pack's `Decoder` for any shop."""

    cost = 1.0

    def __init__(self, context: Context) -> None:
        layout, problem = context.layout, context.layout.problem
        self._context, self.archive, self.random = context, context.archive, context.random
        self.genes = Genes(
            layout.batch, problem.batch_first, problem.mode_first, problem.mode_machine, problem.mode_work
        )
        self._load = np.zeros(layout.machines, np.int64)

    def evaluate(self, codes: Ints, scores: Floats) -> None:
        context, layout = self._context, self._context.layout
        layout.not_before[:], order = -FOREVER, np.empty(layout.operations, np.int64)
        for code, row in zip(codes, scores, strict=True):
            order[code[JOBS].argsort(kind="stable")] = np.arange(layout.operations)
            layout.choice[:] = self.genes.option_first[:-1] + code[MACHINES]
            decode(context, order, True)
            row[:] = context.scores[: len(row)]
            row[:LATE_ORDERS] += BREACH_PENALTY * (context.scores[BREACH] - self.archive.scores[BEST, BREACH])

    def encode(self, rows: Ints) -> Ints:
        codes = np.empty((len(rows), 2, len(self.genes.batch)), np.int64)
        codes[:, JOBS] = self.genes.batch[self.archive.start[rows, 0].argsort(axis=1, kind="stable")]
        codes[:, MACHINES] = self.archive.machine[rows, 0] - self.genes.option_first[:-1]
        return codes

    def search_neighbourhoods(self, walk: Walk, level: int, first: int, last: int) -> int:
        for step in range(first, last):
            leader, level = step // walk.steps, level if step % walk.steps else 0
            _draw(self.genes, self.random, walk, leader, level, self._load)
            self.evaluate(walk.codes[-1:], walk.scores[-1:])
            level = _judge(walk, leader, level, self.archive.axes)
        return level


@kernel
def _draw(genes: Genes, random: Random, walk: Walk, leader: int, level: int, load: Ints) -> None:
    draw_neighbour(genes, random, walk, leader, level, load)


@kernel
def _judge(walk: Walk, leader: int, level: int, axes: Ints) -> int:
    return judge_neighbour(walk, leader, level, axes)
